import {
  checkBoolean,
  checkChoice,
  checkFunction,
  checkInteger,
  checkOptions,
  checkPositive,
  checkSignal,
} from "@ao/core/internal";
import type { System } from "@ao/optics";
import { ARCSEC, coneFactor, DEFAULT_FRAME_RATE, geometryOf, withSensors } from "@ao/optics/internal";
import type { ProfileEstimate, ProfileOptions, Telemetry } from "./api.js";
import { blocksOf } from "./curvature.js";
import { createKernels } from "./kernel.js";
import { totalOf } from "./layers.js";
import { measure } from "./measure.js";
import { PROFILE_METHODS } from "./methods.js";
import { idleSensorNotes, meansNotes, mirrorNotes, sightNotes } from "./notes.js";
import { Residual, type Sheet, sheetAt } from "./residual.js";
import { layersOf, responseOf } from "./result.js";
import { centredRun, FEWEST_FRAMES, packedRun, runsOf } from "./runs.js";
import { checkBaselines, profilingSensors, sightOf } from "./sight.js";
import { sensorStrengths, shareInMeans } from "./strength.js";
import { fitWinds, windDelays } from "./winds.js";

const MAX_ALTITUDE = 25_000;
/** By default it pools as many frames as hold this many slopes. */
const SLOPES_POOLED = 5e7;
/** The most of a layer that is taken to have gone with the means. */
const MOST_IN_MEANS = 0.6;
/** In m/s, as is usual near the ground. */
const SLOW_WIND = [8, 0];

function checkProfileOptions(options: ProfileOptions): void {
  checkOptions(options, ["method", "maxAltitude", "frameRate", "frames", "keepMeans", "signal", "onProgress"]);
  const { method, maxAltitude, frameRate, frames, keepMeans, signal, onProgress } = options;
  if (method !== undefined) checkChoice("method", method, Object.keys(PROFILE_METHODS));
  if (maxAltitude !== undefined) checkPositive("maxAltitude", maxAltitude);
  if (frameRate !== undefined) checkPositive("frameRate", frameRate);
  if (frames !== undefined) checkInteger("frames", frames, FEWEST_FRAMES);
  if (keepMeans !== undefined) checkBoolean("keepMeans", keepMeans);
  if (onProgress !== undefined) checkFunction("onProgress", onProgress);
  checkSignal(signal);
}

/**
 * Estimates r0, the layers and their winds from open-loop slopes of two or more sensors. Of the system's atmosphere only
 * the outer scale is used, and that hardly matters. Noise, and each sensor's tip, tilt and focus, do not enter the fit.
 */
export function estimateProfile(system: System, telemetry: Telemetry, options: ProfileOptions = {}): ProfileEstimate {
  checkProfileOptions(options);
  const whole = geometryOf(system);
  const { method = "covariance", maxAltitude = MAX_ALTITUDE, keepMeans = false } = options;
  const frameRate = options.frameRate ?? system.loop?.frameRate ?? DEFAULT_FRAME_RATE;
  const progressOf = (stage: string) => (share: number) => {
    options.signal?.throwIfAborted();
    options.onProgress?.(stage, share);
  };
  const fine = profilingSensors(whole);
  const geometry = withSensors(whole, fine);
  const { sensors, slopeCount, diameter, outerScale, cosZenith } = geometry;
  checkBaselines(sensors);

  const packed = runsOf(telemetry, whole).map((run) => packedRun(run, whole, fine));
  const runs = keepMeans ? packed : packed.map((run) => centredRun(run, slopeCount, progressOf("means")));
  const finest = sensors.reduce((best, sensor) => (sensor.pitch < best.pitch ? sensor : best));
  const { powers, simultaneous, delayed, frames } = measure(sensors.map(blocksOf), runs, {
    mostFrames: options.frames ?? Math.ceil(SLOPES_POOLED / slopeCount),
    delays: windDelays(finest.pitch, frameRate, Math.max(...runs.map((run) => run.frames))),
    frameRate,
    onProgress: progressOf("covariances"),
  });

  progressOf("layers")(0);
  const kernels = createKernels(geometry);
  const strengths = sensorStrengths(powers, kernels);
  const live = strengths.map(({ sensor }) => sensor);
  const sight = sightOf(diameter, live, maxAltitude / cosZenith);
  const residuals = simultaneous.map((map) => new Residual(map, kernels));
  // A run's mean holds the part of a layer that the wind was too slow to carry past.
  function lostWithMeans(sheet: Sheet): number {
    const step = sheet.wind.map((speed) => speed / frameRate / (coneFactor(finest, sheet) * finest.pitch));
    return keepMeans ? 0 : Math.min(MOST_IN_MEANS, shareInMeans(kernels(finest, finest, 1), step, runs));
  }
  const slack = lostWithMeans({ ...sheetAt(0), wind: SLOW_WIND });
  const limits = { frames: options.frames, signal: options.signal, onProgress: progressOf("layers") };
  const finding = PROFILE_METHODS[method]({ geometry, runs, sight, strengths, residuals, slack, ...limits });
  const { sheets, unresolved, converged } = finding;
  const winds = fitWinds(delayed, kernels, sheets, unresolved, progressOf("winds"));

  const inMeans = sheets.map((sheet, l) => (winds[l] ? lostWithMeans({ ...sheet, wind: winds[l].velocity }) : 0));
  const { layers, measured, total } = layersOf(finding, winds, inMeans, cosZenith);
  const noiseArcsec = whole.sensors.map(
    (own) => (strengths.find(({ sensor }) => sensor === sensors[fine.indexOf(own)])?.noise ?? NaN) / ARCSEC,
  );
  const estimate = {
    method,
    atmosphere: { r0: system.atmosphere.r0 * total ** (-3 / 5), outerScale, layers },
    layers: measured,
    resolution: sight.resolutionAt(0) * cosZenith,
    maxAltitude: sight.top * cosZenith,
    unresolvedFraction: totalOf(measured.filter(({ isResolved }) => !isResolved)),
    noiseArcsec,
    response: responseOf(residuals, finding, sight, cosZenith),
    frames: finding.frames ?? frames,
    converged,
  };
  const isRateAssumed = (options.frameRate ?? system.loop?.frameRate) === undefined;
  const notes = [
    ...idleSensorNotes(
      fine.map((sensor) => whole.sensors.indexOf(sensor)),
      noiseArcsec,
    ),
    ...mirrorNotes(residuals, sight, totalOf(sheets)),
    ...sightNotes(estimate, sight),
    ...meansNotes(inMeans),
    ...finding.notes,
    ...(isRateAssumed ? [`The winds assume ${DEFAULT_FRAME_RATE} frames a second, as no frame rate is given.`] : []),
  ];
  return { ...estimate, notes };
}
