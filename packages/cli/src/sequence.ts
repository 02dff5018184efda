// A reconstructor as the commands use it: each frame is timed, checked and counted.
import { AoError, type FloatArray, InputError } from "@ao/core";
import { rounded } from "@ao/core/internal";
import { createController, createTomography, type System, type tomography } from "@ao/toolkit";
import { ConvergenceError } from "./failure.js";
import { Histogram } from "./histogram.js";
import { showProgress } from "./terminal.js";
import { counted } from "./wording.js";

/** What turns a frame of slopes into one of output: wavefronts, or commands. */
export type Stepper = Pick<
  tomography.Reconstructor,
  "method" | "threads" | "slopeCount" | "outputShape" | "removedModes" | "notes" | "step" | "reset"
>;

export interface SetUp<T extends Stepper = tomography.Reconstructor> {
  readonly reconstructor: T;
  readonly setupMs: number;
}

export interface Summary {
  frames: number;
  method: string;
  threads: number;
  /** In one frame. */
  slopes: number;
  droppedSlopes: number;
  /** Those in which every slope was dropped. */
  emptyFrames: number;
  iterations: { first: number; mean: number; max: number };
  /** The largest relative residual that a frame was left with. */
  maxResidual: number;
  setupMs: number;
  firstFrameMs: number;
  /** Of the frames after the first, if there are any. */
  frameMs: { median: number; p99: number };
  outputShape: number[];
  removedModes: readonly string[];
  notes: readonly string[];
}

export interface Sequence {
  /** Reconstructs the next frame, or throws an error that names it. */
  step(slopes: FloatArray, out: FloatArray): void;
  summary(): Summary;
}

export function timedSetUp<T extends Stepper>(create: () => T): SetUp<T> {
  showProgress("Setting up…");
  const start = performance.now();
  const reconstructor = create();
  return { reconstructor, setupMs: performance.now() - start };
}

export const setUp = (system: System, options: tomography.ReconstructorOptions): SetUp =>
  timedSetUp(() => createTomography(system, options));

export const setUpController = (system: System, options: tomography.ReconstructorOptions) =>
  timedSetUp(() => {
    const controller = createController(system, options);
    return { ...controller, outputShape: [controller.commandCount] };
  });

function unconverged(frame: string, { status, iterations, residual }: tomography.FrameStats): ConvergenceError {
  const state = `its residual is ${residual.toExponential(1)} after ${counted(iterations, "iteration")}`;
  return new ConvergenceError(
    status === "max-iterations"
      ? `${frame} did not converge: ${state}; raise --max-iterations or --tolerance.`
      : `${frame} did not converge (${status}): ${state}; raise --tolerance or noiseArcsec, or try another --method.`,
  );
}

/** Starts a sequence of frames afresh. `name` is what errors call their source, and `units` the flags that scale it. */
export function startSequence(
  { reconstructor, setupMs }: SetUp<Stepper>,
  name: string,
  units = "--slope-unit",
): Sequence {
  reconstructor.reset();
  const laterMs = new Histogram();
  const iterations = { first: 0, total: 0, max: 0 };
  let frames = 0;
  let droppedSlopes = 0;
  let emptyFrames = 0;
  let maxResidual = 0;
  let firstFrameMs = NaN;
  const frameName = (): string => `Frame ${frames} of ${name}`;

  function solve(slopes: FloatArray, out: FloatArray): tomography.FrameStats {
    try {
      return reconstructor.step(slopes, out);
    } catch (error) {
      if (!(error instanceof AoError) || error.code === "resource") throw error;
      // The set-up has accepted the system, so the frame's values are to blame.
      const reason = error.message[0].toLowerCase() + error.message.slice(1).replace(/\.$/, "");
      throw new InputError(`${frameName()} is refused, as ${reason}; check ${units}.`, { cause: error });
    }
  }

  return {
    step(slopes, out) {
      const start = performance.now();
      const stats = solve(slopes, out);
      const elapsed = performance.now() - start;
      if (stats.status !== "converged" && stats.status !== "fixed-iterations") throw unconverged(frameName(), stats);
      if (frames === 0) [firstFrameMs, iterations.first] = [elapsed, stats.iterations];
      else laterMs.add(elapsed);
      iterations.total += stats.iterations;
      iterations.max = Math.max(iterations.max, stats.iterations);
      droppedSlopes += stats.dropped;
      if (stats.dropped === reconstructor.slopeCount) emptyFrames++;
      if (stats.residual > maxResidual) maxResidual = stats.residual;
      frames++;
    },
    summary() {
      const quantile = (fraction: number): number => rounded(frames > 1 ? laterMs.quantile(fraction) : firstFrameMs);
      return {
        frames,
        method: reconstructor.method,
        threads: reconstructor.threads,
        slopes: reconstructor.slopeCount,
        droppedSlopes,
        emptyFrames,
        iterations: { first: iterations.first, mean: rounded(iterations.total / frames), max: iterations.max },
        maxResidual: rounded(maxResidual),
        setupMs: rounded(setupMs),
        firstFrameMs: rounded(firstFrameMs),
        frameMs: { median: quantile(0.5), p99: quantile(0.99) },
        outputShape: [frames, ...reconstructor.outputShape],
        removedModes: reconstructor.removedModes,
        notes: reconstructor.notes,
      };
    },
  };
}

/** "gain 0.5", or both of a split loop's if they differ. */
export function gainsText({ loop, isSplit }: Pick<tomography.Controller, "loop" | "isSplit">): string {
  const { gain, lowOrderGain } = loop;
  return isSplit && lowOrderGain !== gain ? `gains ${gain} and ${lowOrderGain}` : `gain ${gain}`;
}

/** The rows of a table that tell how long the work took. */
export function timingRows(summary: Summary): [label: string, value: string][] {
  const { frames, method, threads, iterations, setupMs, firstFrameMs, frameMs } = summary;
  const effort = iterations.first > 0 ? `, ${counted(iterations.first, "iteration")}` : "";
  const rows: [string, string][] = [
    ["Method", `${method}, on ${counted(threads, "thread")}`],
    ["Set-up", `${setupMs} ms`],
    ["First frame", `${firstFrameMs} ms${effort}`],
    ["Time per frame", `${frameMs.median} ms median, ${frameMs.p99} ms at the 99th percentile`],
  ];
  return frames > 1 ? rows : rows.slice(0, -1);
}
