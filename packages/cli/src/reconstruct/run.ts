import { InputError } from "@ao/core";
import { formatShape } from "@ao/core/internal";
import { type ArrayWriter, createArrayWriter, formatOf, type Header } from "@ao/io";
import { loadSystem } from "@ao/optics";
import { geometryOf } from "@ao/optics/internal";
import type { tomography } from "@ao/toolkit";
import manifest from "../../package.json" with { type: "json" };
import { maskFilesOf } from "../files/input.js";
import { checkOutput, writeTogether } from "../files/output.js";
import type { GlobalOptions } from "../options.js";
import { type Sequence, setUp, startSequence, type Summary, timingRows } from "../sequence.js";
import { letSignalsIn, PAUSE_EVERY_MS } from "../signals.js";
import { slopeWarnings } from "../slopes/checks.js";
import { openSlopes, type SlopeOptions, type SlopeSource } from "../slopes/source.js";
import { printJson, printLines, showProgress, tell } from "../terminal.js";
import { counted, listed, table } from "../wording.js";

export interface ReconstructOptions extends GlobalOptions, SlopeOptions, tomography.ReconstructorOptions {
  output: string;
  plot?: string;
}

const FITS_VERSION = 1;
/** A zero answer leaves a residual of 1. */
const SUSPECT_RESIDUAL = 0.5;

const ITERATIVE = ["completion", "toeplitz"];
/** The flags that only some methods use. */
const METHOD_FLAGS: Record<string, { key: keyof ReconstructOptions; methods: string[] }> = {
  "--iterations": { key: "iterations", methods: ITERATIVE },
  "--tolerance": { key: "tolerance", methods: ITERATIVE },
  "--max-iterations": { key: "maxIterations", methods: ITERATIVE },
  "--oversampling": { key: "oversampling", methods: ITERATIVE },
  "--solver": { key: "solver", methods: ["toeplitz"] },
};

function settingsOf(options: ReconstructOptions): tomography.ReconstructorOptions {
  const { method, iterations, tolerance, maxIterations, oversampling, gradient, solver, threads } = options;
  return { method, iterations, tolerance, maxIterations, oversampling, gradient, solver, threads };
}

function headerOf({ method, removedModes }: tomography.Reconstructor, pitch: number): Header {
  return {
    BUNIT: "m",
    CREATOR: `ao ${manifest.version}`,
    AOFORMAT: FITS_VERSION,
    METHOD: method,
    REMOVED: removedModes.join(","),
    PITCH: pitch,
    COMMENT: "Optical path, as (frames, targets, y, x) in NumPy's order.",
  };
}

/** Leaves the last frame in `wavefront`. */
async function stream(source: SlopeSource, sequence: Sequence, wavefront: Float64Array, writer: ArrayWriter) {
  let pausedAt = -Infinity;
  for (let frame = 0; frame < source.frames; frame++) {
    if (performance.now() - pausedAt > PAUSE_EVERY_MS) {
      showProgress(`Frame ${frame} of ${source.frames} (${Math.floor((100 * frame) / source.frames)}%)`);
      await letSignalsIn();
      pausedAt = performance.now();
    }
    sequence.step(source.read(frame), wavefront);
    writer.write(wavefront);
  }
  writer.finish();
}

function idleFlagWarnings(method: string, options: ReconstructOptions): string[] {
  const flags = Object.entries(METHOD_FLAGS)
    .filter(([, { key, methods }]) => options[key] !== undefined && !methods.includes(method))
    .map(([flag]) => flag);
  return flags.length > 0 ? [`The ${method} method makes no use of ${listed(flags, "or")}.`] : [];
}

function emptyFrameWarnings({ emptyFrames, frames }: Summary): string[] {
  if (emptyFrames === 0) return [];
  return [`Every slope is dropped in ${emptyFrames} of ${counted(frames, "frame")}, where the wavefront is left zero.`];
}

function residualWarnings({ maxResidual }: Summary): string[] {
  if (maxResidual < SUSPECT_RESIDUAL) return [];
  return [`A frame was left far from solved, with a residual of ${maxResidual}; give it more --iterations.`];
}

function printSummary(summary: Summary, { output, plot }: ReconstructOptions): void {
  const { frames, slopes, droppedSlopes, outputShape, removedModes, iterations, maxResidual } = summary;
  const effort = `${iterations.mean} a frame on average, leaving a residual of at most ${maxResidual.toExponential(1)}`;
  const dropped = droppedSlopes > 0 ? `, with ${counted(droppedSlopes, "dropped slope")} in all` : "";
  printLines([
    `Reconstructed ${counted(frames, "frame")} of ${counted(slopes, "slope")}${dropped}.`,
    ...table([
      ...timingRows(summary),
      ...(iterations.max > 0 ? [["Iterations", effort] as const] : []),
      ["Output", `${output}: ${formatShape(outputShape)}, in metres, without ${listed(removedModes, "and")}`],
      ...(plot ? [["Plot", plot] as const] : []),
    ]),
  ]);
}

export async function reconstruct(systemPath: string, slopePaths: string[], options: ReconstructOptions) {
  const format = formatOf(options.output);
  if (format === "mtx")
    throw new InputError(`${options.output} is Matrix Market, which cannot hold the output's four axes.`);
  if (/\.(npy|npz|mat|fits|csv)$/i.test(systemPath)) {
    throw new InputError(`The first argument is ${systemPath}, expected the system file before the slopes.`);
  }
  const system = await loadSystem(systemPath);
  const geometry = geometryOf(system);
  const source = openSlopes(slopePaths, geometry, options);
  const inputs = [systemPath, ...maskFilesOf(systemPath), ...slopePaths];
  const output = checkOutput(options.output, inputs);
  const plot = options.plot === undefined ? undefined : checkOutput(options.plot, inputs);
  const warnings = slopeWarnings(source, geometry, options);

  // No file is open yet, so a signal ends even a long set-up at once.
  const ready = setUp(system, settingsOf(options));
  const { reconstructor } = ready;

  const summary = await writeTogether(async (open) => {
    const writer = createArrayWriter(open(output), {
      format,
      dtype: "float64",
      shape: [source.frames, ...reconstructor.outputShape],
      header: headerOf(reconstructor, geometry.corners.pitch),
    });
    const sequence = startSequence(ready, source.name);
    const wavefront = new Float64Array(reconstructor.outputLength);
    await stream(source, sequence, wavefront, writer);
    if (plot) {
      showProgress("Drawing…");
      const { drawTargets } = await import("../plot/wavefronts.js");
      open(plot)(await drawTargets(geometry, wavefront, source.frames - 1));
    }
    return sequence.summary();
  });

  // Only now, so that a failure is one sentence.
  const notes = [...source.notes, ...summary.notes];
  warnings.push(
    ...idleFlagWarnings(summary.method, options),
    ...emptyFrameWarnings(summary),
    ...residualWarnings(summary),
  );
  for (const note of notes) tell(`note: ${note}`);
  for (const warning of warnings) tell(`warning: ${warning}`);
  if (options.json) printJson({ ...summary, notes, warnings, output: options.output, plot: options.plot });
  else printSummary(summary, options);
}
