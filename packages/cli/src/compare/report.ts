// A comparison as JSON and as a table.
import { rounded } from "@ao/core/internal";
import type { ReconstructorSettings } from "@ao/optics";
import { counted, grouped, listed, numberTable, strehlText } from "../wording.js";
import type { Entry, Omission } from "./entries.js";
import type { Figures } from "./trial.js";

export type Run = Entry & Figures;

export interface Failure extends Entry {
  /** A sentence. */
  readonly reason: string;
}

export interface Comparison {
  readonly frames: number;
  readonly settlingFrames: number;
  readonly seed: number;
  readonly slopes: number;
  readonly removedModes: readonly string[];
  /** There is at least one. */
  readonly runs: readonly Run[];
  readonly failures: readonly Failure[];
  readonly omitted: readonly Omission[];
  readonly warnings: readonly string[];
}

/** Such as "8 iterations" or "known winds". */
function variantText({ iterations, winds }: ReconstructorSettings): string {
  return iterations ? counted(iterations, "iteration") : winds ? `${winds} winds` : "";
}

export function entryText({ settings, isOwn }: Entry): string {
  return isOwn ? "the system's own settings" : [settings.method, variantText(settings)].filter(Boolean).join(", ");
}

export const leastError = (runs: readonly Run[]): number => Math.min(...runs.map(({ errorNm }) => errorNm));

/** Fitting and delay are much the same for all, so what a method adds shows best in quadrature. */
const excessOf = ({ errorNm }: Run, runs: readonly Run[]): number => Math.sqrt(errorNm ** 2 - leastError(runs) ** 2);

export function comparisonJson({ runs, ...rest }: Comparison): object {
  return { ...rest, runs: runs.map((run) => ({ ...run, excessNm: excessOf(run, runs) })) };
}

/** Prediction is worth more than most differences between methods, so it must not pass unseen. */
export const predictUnequally = (runs: readonly Run[]): boolean => new Set(runs.map((run) => run.predicts)).size > 1;

export function comparisonLines({ runs, frames, settlingFrames, seed, removedModes }: Comparison): string[] {
  const names = [
    ["Method", "Settings"],
    ...runs.map(({ method, settings, isOwn }) => [method, isOwn ? "as in the file" : variantText(settings)]),
  ];
  const widths = [0, 1].map((k) => Math.max(...names.map((row) => row[k].length)));
  const numbers = [
    ["Error (nm)", "Excess (nm)", "Strehl", "Frame (ms)", "Set-up (s)", "Memory (MB)"],
    ...runs.map((run) => [
      run.errorNm.toFixed(1),
      excessOf(run, runs).toFixed(0),
      strehlText(run.strehl),
      run.frameMs.median.toFixed(2),
      (run.setupMs / 1000).toFixed(2),
      run.memoryMb.toFixed(0),
    ]),
  ];
  const threads = Math.max(...runs.map((run) => run.threads));
  const exposure = `the last ${grouped(frames - settlingFrames)} of ${counted(frames, "frame")}, seed ${seed}`;
  return [
    `Errors in nm rms, without ${listed(removedModes, "and")}, over ${exposure}:`,
    ...numberTable(names.map((row, i) => [...row.map((cell, k) => cell.padEnd(widths[k])), ...numbers[i]])),
    "",
    `The uncorrected error is ${grouped(rounded(runs[0].uncorrectedNm, 4))} nm. The excess is over the least error, in quadrature.`,
    `A frame is the median time from slopes to commands, on ${threads > 1 ? "up to " : ""}${counted(threads, "thread")}.`,
    ...(predictUnequally(runs)
      ? ["Only kalman predicts over the loop's lag; --predict lets the others do so, with the system's winds."]
      : []),
  ];
}
