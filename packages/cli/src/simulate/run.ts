import { InputError } from "@ao/core";
import type { LoopSettings } from "@ao/optics";
import type { tomography } from "@ao/toolkit";
import { filesNamedBy } from "../files/input.js";
import { checkOutput, writeTogether } from "../files/output.js";
import { readSystem } from "../files/system.js";
import { withLoopFlags } from "../loop-flags.js";
import type { GlobalOptions } from "../options.js";
import { idleFlagWarnings, settingsOf } from "../settings.js";
import { letSignalsIn, PAUSE_EVERY_MS } from "../signals.js";
import { printJson, printLines, showProgress, tell } from "../terminal.js";
import { NM_PER_METRE } from "../wavefront.js";
import { writePsfs, writeTelemetry } from "./files.js";
import { createHistory } from "./history.js";
import { type LoopFrame, startLoop } from "./loop.js";
import { type FileNames, resultJson, resultLines, resultOf } from "./report.js";

export interface SimulateOptions extends GlobalOptions, FileNames, LoopSettings, tomography.ReconstructorOptions {
  frames?: number;
  settlingFrames?: number;
  seed?: number;
}

function checkOutputs(systemPath: string, names: FileNames) {
  const inputs = [systemPath, ...filesNamedBy(systemPath)];
  const [psf, telemetry, plot] = [names.psf, names.telemetry, names.plot].map((name) =>
    name === undefined ? undefined : checkOutput(name, inputs),
  );
  if (psf && psf.path === telemetry?.path) {
    throw new InputError(`--psf and --telemetry both name ${psf.name}, expected a file each.`);
  }
  return { psf, telemetry, plot };
}

function* repeat(count: number, step: () => unknown): Iterable<unknown> {
  for (let i = 0; i < count; i++) yield step();
}

/** Runs through some steps, and pauses between them for signals and to show the progress. */
async function runThrough(steps: Iterable<unknown>, progress: () => string): Promise<void> {
  let pausedAt = -Infinity;
  for (const iterator = steps[Symbol.iterator](); !iterator.next().done;) {
    if (performance.now() - pausedAt < PAUSE_EVERY_MS) continue;
    showProgress(progress());
    await letSignalsIn();
    pausedAt = performance.now();
  }
}

export async function simulate(systemPath: string, options: SimulateOptions): Promise<void> {
  const { settlingFrames, seed } = options;
  const names = { psf: options.psf, telemetry: options.telemetry, plot: options.plot };
  const system = withLoopFlags(await readSystem(systemPath), options);
  const { psf, telemetry, plot } = checkOutputs(systemPath, names);

  // No file is open yet, so a signal ends even a long set-up at once.
  const hasPsf = psf !== undefined || plot !== undefined;
  const loop = startLoop(system, {
    frames: options.frames,
    settlingFrames,
    seed,
    hasPsf,
    settings: settingsOf(options),
  });
  const { frames } = loop;
  const history = createHistory(frames, system.targets?.length ?? 1);
  let latestNm = NaN;
  function step(): LoopFrame {
    const frame = loop.step();
    history.add(frame.residual);
    latestNm = NM_PER_METRE * frame.residual[0];
    return frame;
  }
  function progress(): string {
    const done = loop.simulation.frames;
    return `Frame ${done} of ${frames} (${Math.floor((100 * done) / frames)}%): ${Math.round(latestNm)} nm`;
  }

  const result = await writeTogether(async (open) => {
    const steps = telemetry ? writeTelemetry(telemetry, open(telemetry), loop, step) : repeat(frames, step);
    await runThrough(steps, progress);
    const found = resultOf(system, loop, options);
    if (psf) writePsfs(psf, open(psf), found.targets);
    if (plot) {
      showProgress("Drawing…");
      const { drawRun } = await import("./plot.js");
      open(plot)(await drawRun(found, history));
    }
    return found;
  });

  // Only now, so that a failure is one sentence.
  const warnings = [...idleFlagWarnings([result.summary.method], options), ...result.warnings];
  for (const note of result.summary.notes) tell(`note: ${note}`);
  for (const warning of warnings) tell(`warning: ${warning}`);
  if (options.json) printJson(resultJson({ ...result, warnings }, names));
  else printLines(resultLines(result, names));
}
