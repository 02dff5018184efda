import { InputError } from "@ao/core";
import { createSimulation, type LoopSettings, type Method, type System } from "@ao/optics";
import { geometryOf } from "@ao/optics/internal";
import { filterSettlingFrames } from "@ao/tomography/internal";
import { ConvergenceError } from "../failure.js";
import { filesNamedBy } from "../files/input.js";
import { checkOutput, writeTogether } from "../files/output.js";
import { readSystem } from "../files/system.js";
import { checkSettlingFrames, withLoopFlags } from "../loop-flags.js";
import type { GlobalOptions } from "../options.js";
import { printJson, printLines, showProgress, tell } from "../terminal.js";
import { runApart } from "./apart.js";
import { entriesOf } from "./entries.js";
import { type Comparison, comparisonJson, comparisonLines, entryText, type Failure, type Run } from "./report.js";
import type { Trial } from "./trial.js";

export interface CompareOptions extends GlobalOptions, LoopSettings {
  methods?: Method[];
  iterations?: number[];
  frames?: number;
  settlingFrames?: number;
  seed?: number;
  threads?: number;
  plot?: string;
}

/** All methods see the same sky, so a short exposure tells their differences better than it tells each error. */
const exposureFor = (slopes: number): number => (slopes <= 2000 ? 1000 : slopes <= 5000 ? 300 : 100);

async function runAll(system: System, options: CompareOptions): Promise<Comparison> {
  const { seed = 0, threads } = options;
  const simulation = createSimulation(system, { seed });
  const { slopeCount, removedModes } = simulation;
  const { entries, omitted } = entriesOf(system, options);
  const model = geometryOf(system);
  const filterFrames = Math.max(...entries.map(({ settings }) => filterSettlingFrames(settings, model)));
  const settlingNeeded = simulation.settlingFrames + filterFrames;
  const { frames = (options.settlingFrames ?? settlingNeeded) + exposureFor(slopeCount) } = options;
  const { settlingFrames = options.frames ? Math.min(settlingNeeded, Math.floor(frames / 2)) : settlingNeeded } =
    options;
  checkSettlingFrames(settlingFrames, frames);
  const common: Omit<Trial, "system"> = { frames, settlingFrames, seed, threads, slopes: simulation.step().slopes };

  const runs: Run[] = [];
  const failures: Failure[] = [];
  for (const [index, entry] of entries.entries()) {
    const { settings, isOwn } = entry;
    if (!isOwn && omitted.some(({ method }) => method === settings.method)) continue;
    showProgress(`Run ${index + 1} of ${entries.length}: ${entryText(entry)}`);
    const outcome = await runApart({ ...common, system: { ...system, reconstructor: settings } });
    if ("figures" in outcome) runs.push({ ...entry, ...outcome.figures });
    else if ("failed" in outcome) failures.push({ ...entry, reason: outcome.failed });
    else if (isOwn || !settings.method) failures.push({ ...entry, reason: outcome.refused });
    else omitted.push({ method: settings.method, reason: outcome.refused });
  }
  if (runs.length === 0 && failures.length > 0) {
    throw new ConvergenceError(`No method finished; with ${entryText(failures[0])}: ${failures[0].reason}`);
  }
  if (runs.length === 0) throw new InputError(omitted[omitted.length - 1].reason);
  const unsettled = `The slowest method takes about ${settlingNeeded} frames to settle, so its start is in the figures.`;
  const warnings = settlingFrames < settlingNeeded && options.settlingFrames === undefined ? [unsettled] : [];
  return { frames, settlingFrames, seed, slopes: slopeCount, removedModes, runs, failures, omitted, warnings };
}

export async function compare(systemPath: string, options: CompareOptions): Promise<void> {
  const system = withLoopFlags(await readSystem(systemPath), options);
  const plot =
    options.plot === undefined ? undefined : checkOutput(options.plot, [systemPath, ...filesNamedBy(systemPath)]);
  const comparison = await runAll(system, options);
  if (plot) {
    const { drawComparison } = await import("./plot.js");
    const picture = await drawComparison(comparison);
    await writeTogether((open) => open(plot)(picture));
  }

  const { runs, omitted, failures, warnings } = comparison;
  for (const note of new Set(runs.flatMap(({ notes }) => notes))) {
    const methods = new Set(runs.filter(({ notes }) => notes.includes(note)).map(({ method }) => method));
    tell(`note on ${[...methods].join(", ")}: ${note}`);
  }
  for (const { method, reason } of omitted) tell(`note: ${method} is left out. ${reason}`);
  for (const failure of failures) tell(`warning: no result with ${entryText(failure)}. ${failure.reason}`);
  for (const warning of warnings) tell(`warning: ${warning}`);
  if (options.json) printJson({ ...comparisonJson(comparison), plot: options.plot });
  else printLines(comparisonLines(comparison));
}
