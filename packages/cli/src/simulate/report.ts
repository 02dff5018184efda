// What a run found, as JSON, as a table and as warnings.
import { rounded } from "@ao/core/internal";
import type { System, TargetExposure } from "@ao/optics";
import { type Geometry, isCalm, truthOf } from "@ao/optics/internal";
import type { tomography } from "@ao/toolkit";
import { gainsText, type Summary, timingRows } from "../sequence.js";
import { NM_PER_METRE } from "../wavefront.js";
import { windLines, type Winds, windsOf } from "../winds.js";
import { counted, grouped, listed, micrometres, numberTable, strehlText, table } from "../wording.js";
import type { Loop } from "./loop.js";

export interface TargetResult extends Omit<TargetExposure, "residual" | "uncorrected"> {
  readonly directionArcsec: readonly number[];
  readonly residualNm: number;
  readonly uncorrectedNm: number;
}

export interface Result {
  readonly summary: Summary;
  readonly seed: number;
  readonly settlingFrames: number;
  readonly loop: tomography.Controller["loop"];
  readonly isSplit: boolean;
  readonly targets: readonly TargetResult[];
  readonly winds?: Winds;
  readonly warnings: readonly string[];
}

/** The flags that bear on what is said of a run. */
interface RunFlags {
  readonly seed?: number;
  readonly settlingFrames?: number;
  readonly iterations?: number;
}

export interface FileNames {
  readonly psf?: string;
  readonly telemetry?: string;
  readonly plot?: string;
}

/** In subapertures. An error's variance is known to about one over the root of the number that blow past. */
const SHORTEST_RUN = 4;

function stillSkyWarnings(sky: Geometry, seconds: number): string[] {
  const { layers, corners } = sky;
  const moving = layers.filter(({ wind }) => Math.hypot(...wind) * seconds >= SHORTEST_RUN * corners.pitch);
  if (moving.reduce((sum, { fraction }) => sum + fraction, 0) >= 0.5) return [];
  const advice = isCalm(sky) ? "give the layers a windSpeed" : "run more --frames";
  return [
    `Most of the turbulence hardly moved, so the figures are those of one sky; ${advice}, or try another --seed.`,
  ];
}

/** Mirrors that do nothing for a target still leave its two errors a little apart. */
const HARMFUL_RATIO = 1.01;

function harmWarnings(targets: readonly TargetResult[]): string[] {
  const harmed = targets.flatMap(({ residualNm, uncorrectedNm }, i) =>
    residualNm > HARMFUL_RATIO * uncorrectedNm ? [String(i)] : [],
  );
  if (harmed.length === 0) return [];
  return [
    `The mirrors add more error than they remove for target${harmed.length > 1 ? "s" : ""} ${listed(harmed, "and")}.`,
  ];
}

/** A run that spends this long, with this many iterations a frame, is worth a word on how to shorten it. */
const SLOW = { ms: 5000, iterations: 10 };

function speedNotes({ frames, frameMs, iterations }: Summary, isCapped: boolean): string[] {
  if (isCapped || frames * frameMs.median < SLOW.ms || iterations.mean < SLOW.iterations) return [];
  return [`Solving each frame to tolerance took ${iterations.mean} iterations; a few --iterations are much faster.`];
}

export function resultOf(system: System, run: Loop, options: RunFlags): Result {
  const { seed = 0, iterations = system.reconstructor?.iterations } = options;
  const { simulation, controller, settlingNeeded } = run;
  const { frames, settlingFrames } = simulation;
  const { loop, isSplit } = controller;
  const targets = simulation.exposure().map(({ residual, uncorrected, ...rest }, i) => ({
    directionArcsec: system.targets?.[i].directionArcsec ?? [0, 0],
    residualNm: NM_PER_METRE * residual,
    uncorrectedNm: NM_PER_METRE * uncorrected,
    ...rest,
  }));
  const unsettled = `The loop takes about ${rounded(settlingNeeded)} frames to settle, so its start is in the figures; run more --frames.`;
  const warnings = [
    ...(settlingFrames < settlingNeeded && options.settlingFrames === undefined ? [unsettled] : []),
    ...stillSkyWarnings(truthOf(system), (frames - settlingFrames) / loop.frameRate),
    ...harmWarnings(targets),
  ];
  const summary = run.summary();
  summary.notes = [...summary.notes, ...speedNotes(summary, iterations !== undefined)];
  return { summary, seed, settlingFrames, loop, isSplit, targets, winds: windsOf(controller), warnings };
}

export function resultJson({ summary, targets, ...rest }: Result, files: FileNames): object {
  const { frames, method, threads, slopes, outputShape, iterations, maxResidual, removedModes, notes } = summary;
  const { setupMs, firstFrameMs, frameMs } = summary;
  return {
    frames,
    method,
    threads,
    slopes,
    commands: outputShape[1],
    removedModes,
    targets: targets.map(({ psf, ...target }) => ({ ...target, pixelArcsec: psf?.pixelArcsec })),
    iterations,
    maxResidual,
    setupMs,
    firstFrameMs,
    frameMs,
    notes,
    ...rest,
    ...files,
  };
}

/** Such as "closed, split, 500 Hz, delay 2 frames, gain 0.5". */
export function loopText({ loop, isSplit }: Result): string {
  const { closed, frameRate, delay, predict } = loop;
  const parts = [closed ? "closed" : "open", isSplit && "split", predict && "predictive"];
  return [
    ...parts.filter(Boolean),
    `${frameRate} Hz`,
    `delay ${counted(delay, "frame")}`,
    gainsText({ loop, isSplit }),
  ].join(", ");
}

export function resultLines(result: Result, { psf, telemetry, plot }: FileNames): string[] {
  const { summary, settlingFrames, seed, loop, targets } = result;
  const exposed = summary.frames - settlingFrames;
  const rows = targets.map((target, index) => [
    String(index),
    ...target.directionArcsec.map((angle) => String(rounded(angle, 4))),
    target.uncorrectedNm.toFixed(1),
    target.residualNm.toFixed(1),
    `${strehlText(target.strehl)} at ${micrometres(target.wavelength)}`,
    ...(psf && target.psf ? [`${rounded(1000 * target.psf.pixelArcsec, 4)} mas`] : []),
  ]);
  const files = Object.entries({ PSFs: psf, Telemetry: telemetry, Plot: plot });
  const exposure = `${rounded(exposed / loop.frameRate)} s: the last ${grouped(exposed)} of ${counted(summary.frames, "frame")}`;
  return [
    `Errors of ${counted(targets.length, "target")} in nm rms, without ${listed(summary.removedModes, "and")}:`,
    ...numberTable([
      ["Target", "x″", "y″", "Uncorrected", "Residual", "Strehl", ...(psf ? ["PSF pixel"] : [])],
      ...rows,
    ]),
    "",
    ...table([
      ["Exposure", `${exposure}, seed ${seed}`],
      ["Loop", loopText(result)],
      ...timingRows(summary),
      ...files.flatMap(([label, name]) => (name ? [[label, name]] : [])),
    ]),
    ...windLines(result.winds, loop.frameRate),
  ];
}
