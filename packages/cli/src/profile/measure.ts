// From files of slopes to a profile.
import { resolve } from "node:path";
import { InputError } from "@ao/core";
import { lazy, rounded } from "@ao/core/internal";
import { correctionOf, geometryOf } from "@ao/optics/internal";
import { type System, tomography } from "@ao/toolkit";
import { openInput } from "../reconstruct/input.js";
import { PAUSE_EVERY_MS } from "../signals.js";
import { groupRuns, statedFrameRate } from "../slopes/runs.js";
import { showProgress } from "../terminal.js";
import type { ProfileOptions } from "./options.js";

/** In metres, with room for a bench. Beyond it, the slopes are in another unit than they were read in. */
const R0_RANGE = [1e-5, 100];
/** Of the noise that the system states. */
const SILENT = 0.01;

export interface Measurement {
  readonly estimate: tomography.ProfileEstimate;
  readonly runs: number;
  /** In all the runs, whether pooled or not. */
  readonly totalFrames: number;
  /** Whether the mirrors' part was put back into any run. */
  readonly isPseudoOpenLoop: boolean;
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

function checkDistinct(paths: readonly string[]): void {
  const twice = paths.find((path, i) => paths.slice(0, i).some((other) => resolve(other) === resolve(path)));
  if (twice !== undefined) throw new InputError(`${twice} is given twice, expected each file of slopes once.`);
}

function checkR0(r0: number, isPseudoOpenLoop: boolean): void {
  if (r0 >= R0_RANGE[0] && r0 <= R0_RANGE[1]) return;
  const advice = `check --slope-unit${isPseudoOpenLoop ? " and --applied-unit" : ""}`;
  throw new InputError(`The slopes give an r0 of ${rounded(r0)} m, expected ${R0_RANGE.join(" to ")} m; ${advice}.`);
}

/** Closed-loop slopes that are read as far too small leave the mirrors' shape, which passes for a sky with no noise. */
function silenceWarnings({ sensors }: System, noises: readonly number[]): string[] {
  const isSilent = noises.every((noise, s) => Number.isNaN(noise) || noise < SILENT * (sensors[s].noiseArcsec ?? 0));
  return isSilent ? ["The slopes show no noise, so this may be the mirrors' shape alone; check --slope-unit."] : [];
}

export function measureProfile(system: System, paths: readonly string[], options: ProfileOptions): Measurement {
  const { method, maxAltitude, frames, keepMeans, frameRate: givenRate, ...reading } = options;
  checkDistinct(paths);
  const geometry = geometryOf(system);
  const subject = { system, geometry, correction: lazy(() => correctionOf(system, geometry)) };
  const groups = groupRuns(paths, geometry, options);
  if (options.applied && groups.length > 1) {
    const expected = "one run with it, or each run's commands in its own file as an array named applied";
    throw new InputError(`--applied names one file for ${groups.length} runs, expected ${expected}.`);
  }
  const inputs = groups.map((files) => openInput(files, subject, reading));
  const frameRate = givenRate ?? statedFrameRate(paths, options);
  const loopRate = system.loop?.frameRate;
  const isOverruled = givenRate === undefined && loopRate !== undefined && (frameRate ?? loopRate) !== loopRate;

  let shownAt = -Infinity;
  function onProgress(stage: string, share: number): void {
    if (performance.now() - shownAt < PAUSE_EVERY_MS) return;
    showProgress(`Profile: ${stage} (${Math.floor(100 * share)}%)`);
    shownAt = performance.now();
  }
  const settings = { method, maxAltitude, frames, keepMeans, frameRate, onProgress };
  const estimate = tomography.estimateProfile(system, inputs, settings);
  const isPseudoOpenLoop = inputs.some(({ applied }) => applied !== undefined);
  checkR0(estimate.atmosphere.r0, isPseudoOpenLoop);
  return {
    estimate,
    runs: inputs.length,
    totalFrames: inputs.reduce((sum, input) => sum + input.frames, 0),
    isPseudoOpenLoop,
    notes: [
      ...inputs.flatMap(({ notes }) => notes),
      ...(isOverruled
        ? [`The winds are for the telemetry's RATE of ${frameRate} Hz, not the loop's ${loopRate}.`]
        : []),
      ...estimate.notes,
    ],
    warnings: [
      ...new Set(inputs.flatMap((input) => input.warnings())),
      ...(isPseudoOpenLoop ? silenceWarnings(system, estimate.noiseArcsec) : []),
    ],
  };
}
