import { InputError } from "@ao/core";
import { rounded } from "@ao/core/internal";
import { geometryOf } from "@ao/optics/internal";
import { tomography } from "@ao/toolkit";
import type { Command } from "commander";
import { ConvergenceError } from "../failure.js";
import { filesNamedBy } from "../files/input.js";
import { checkOutput, writeTogether } from "../files/output.js";
import { verbFor } from "../files/system-output.js";
import { readSystem } from "../files/system.js";
import { printJson, printLines, showProgress, tell } from "../terminal.js";
import { counted } from "../wording.js";
import { measureProfile } from "./measure.js";
import type { ProfileOptions } from "./options.js";
import { layerLines, measurementJson, measurementLines, reductionLines } from "./summary.js";
import { checkSystemName, readSystemText, systemWithProfile } from "./system-text.js";

const ARRAY_NAME = /\.(npy|npz|mat|fits|csv)$/i;
const WITHOUT_SLOPES = ["layers", "output", "plot"];

/** For a command line with no slopes. */
export function refuseIdleFlags(command: Command): void {
  const idle = command.options.find((option) => {
    const key = option.attributeName();
    return !WITHOUT_SLOPES.includes(key) && command.getOptionValueSource(key) === "cli";
  });
  if (idle) throw new InputError(`${idle.long} bears on telemetry, expected files of slopes after the system file.`);
}

export async function profile(systemPath: string, slopePaths: string[], options: ProfileOptions): Promise<void> {
  if (ARRAY_NAME.test(systemPath)) {
    throw new InputError(`The first argument is ${systemPath}, expected the system file before the slopes.`);
  }
  const system = await readSystem(systemPath);
  const inputs = [
    systemPath,
    ...filesNamedBy(systemPath),
    ...slopePaths,
    ...(options.applied ? [options.applied] : []),
  ];
  const output = options.output === undefined ? undefined : checkOutput(checkSystemName(options.output), inputs);
  const plot = options.plot === undefined ? undefined : checkOutput(options.plot, inputs);
  const text = output ? readSystemText(systemPath) : "";

  const started = performance.now();
  const measurement = slopePaths.length > 0 ? measureProfile(system, slopePaths, options) : undefined;
  const estimate = measurement?.estimate;
  const { atmosphere } = estimate ?? system;
  const { r0, outerScale } = atmosphere;
  const layers = estimate?.layers ?? atmosphere.layers ?? [];
  const notes = [...geometryOf(system).notes, ...(measurement?.notes ?? [])];
  const warnings = measurement?.warnings ?? [];
  const facts = { ...(measurement && measurementJson(measurement)), r0, outerScale, layers, notes, warnings };
  if (estimate?.converged === false) {
    const advice = "give more frames, or try the other --method";
    throw new ConvergenceError(`The ${estimate.method} method did not settle on a profile; ${advice}.`, facts);
  }
  if (options.layers) showProgress("Reducing…");
  const reduction = options.layers ? tomography.reduceProfile({ ...system, atmosphere }, options.layers) : undefined;
  const reduced = reduction?.atmosphere.layers;
  if (reduction?.isTuned) notes.push("The reduced fractions suit the reconstructor, and no longer describe the sky.");
  const elapsedMs = Math.round(performance.now() - started);

  const picture = plot && (await (await import("./plot.js")).drawProfile({ r0, layers, estimate, reduced }));
  // The reduced layers are the reconstructor's model. A simulation under them would hide what they lose.
  const isReduced = reduced !== undefined && reduced.length < layers.length;
  const hasTrueLayers = system.truth?.atmosphere?.layers !== undefined;
  const trueLayers = isReduced && !hasTrueLayers ? layers : undefined;
  if (output && trueLayers) notes.push(`The whole profile is kept as the truth of ${output.name}, for simulations.`);
  if (output && hasTrueLayers) notes.push(`The truth of ${output.name} keeps its own layers, which simulations use.`);
  const written = { r0: estimate && r0, layers: reduced ?? layers, trueLayers };
  const file = output && new TextEncoder().encode(systemWithProfile(text, systemPath, output, written));
  await writeTogether((open) => {
    if (output && file) open(output)(file);
    if (plot && picture) open(plot)(picture);
  });

  for (const note of notes) tell(`note: ${note}`);
  for (const warning of warnings) tell(`warning: ${warning}`);
  if (options.json) {
    // `layers` is always what --output holds.
    const outcome = reduction && {
      layers: reduced,
      fullLayers: layers,
      errorRatio: reduction.errorRatio,
      isTuned: reduction.isTuned,
    };
    return printJson({ ...facts, ...outcome, elapsedMs, output: options.output, plot: options.plot });
  }
  const own = [
    `The system has ${counted(layers.length, "layer")}, and an r0 of ${rounded(r0)} m.`,
    ...layerLines(layers),
  ];
  const files = [...(output ? [`${verbFor(output)} ${output.name}.`] : []), ...(plot ? [`Plot: ${plot.name}`] : [])];
  printLines([
    ...(measurement ? measurementLines(measurement) : own),
    ...(reduction ? ["", ...reductionLines(reduction, layers.length)] : []),
    ...(files.length > 0 ? ["", ...files] : []),
  ]);
}
