// The parts of a controller, which the running one and its static maps share.
import type { OperatorWithAdjoint } from "@ao/core";
import { checked, lazy } from "@ao/core/internal";
import type { System } from "@ao/optics";
import {
  type Correction,
  correctionOf,
  type Geometry,
  geometryOf,
  interactionMatrix,
  isCalm,
  lagOf,
  seenBy,
  type SensorGeometry,
  withSensors,
} from "@ao/optics/internal";
import { slopePrediction } from "../bordered/prediction.js";
import { createFit } from "../fit/fit.js";
import { type Estimator, reconstructorFor, type ReconstructorOptions } from "../reconstructor.js";
import { selection } from "./frames.js";
import { indexOfDirection, type LowOrder, lowOrderOf } from "./low-order.js";
import { type ControllerOptions, mergeOptions } from "./options.js";

/** All but the estimator, which is the costly part. */
export interface Plan {
  readonly geometry: Geometry;
  /** Its loop has the options merged in. */
  readonly correction: Correction;
  /** G, from commands to every sensor's packed slopes, whether or not the loop is closed. */
  readonly interaction: () => OperatorWithAdjoint;
  readonly high: {
    /** The estimator's: its sensors, and the directions, corners and horizon of its output. */
    readonly geometry: Geometry;
    readonly settings: ReconstructorOptions;
    /** Its sensors, with their places among all. */
    readonly sensors: readonly SensorGeometry[];
    /** From its output to commands. */
    readonly fit: OperatorWithAdjoint;
  };
  /** Only under split control. */
  readonly low?: LowOrder & { readonly select: OperatorWithAdjoint };
  readonly notes: readonly string[];
}

export interface Design extends Plan {
  readonly high: Plan["high"] & { readonly estimator: Estimator };
}

/** The sensors of the low-order loop. There is none unless they are natural stars, and the others need them. */
function starsOf({ sensors }: Geometry): SensorGeometry[] {
  const stars = sensors.filter(({ isLowOrder }) => isLowOrder);
  const isSuited = ({ isLowOrder, range, removedModes }: SensorGeometry): boolean =>
    isLowOrder ? range === Infinity : removedModes.includes("tip") && removedModes.includes("tilt");
  return stars.length < sensors.length && sensors.every(isSuited) ? stars : [];
}

/** The same operator on longer vectors, whose ends it ignores. */
function padded(A: OperatorWithAdjoint, columns: number): OperatorWithAdjoint {
  if (columns === A.columns) return A;
  const head = new Float64Array(A.columns);
  return checked({
    rows: A.rows,
    columns,
    apply(x, out) {
      for (let i = 0; i < head.length; i++) head[i] = x[i];
      A.apply(head, out);
    },
    applyAdjoint(y, out) {
      A.applyAdjoint(y, head);
      out.fill(0).set(head);
    },
  });
}

function predictionNotes(geometry: Geometry, { loop }: Correction, { method, winds }: ReconstructorOptions): string[] {
  if (method !== "kalman") {
    return loop.predict && isCalm(geometry) ? ["No layer has a windSpeed, so prediction changes nothing."] : [];
  }
  const isIdle = !loop.predict && winds !== "none";
  return isIdle ? ["Prediction is off, so the filter's winds do not make up for the loop's lag."] : [];
}

function loopNotes({ sensors }: Geometry, { loop }: Correction, isSplit: boolean): string[] {
  const notes: string[] = [];
  if (!isSplit && (loop.lowOrderGain !== loop.gain || sensors.some(({ isLowOrder }) => isLowOrder))) {
    const need = "natural low-order stars beside sensors that are blind to tip and tilt";
    notes.push(`All sensors share one loop and its gain, as split control needs ${need}.`);
  }
  return notes;
}

export function planOf(system: System, options: ControllerOptions): Plan {
  const given = geometryOf(system);
  const { settings, loop } = mergeOptions(system, options);
  // Prediction is what the Kalman filter is for, if it has winds.
  if (settings.method === "kalman") loop.predict = (loop.predict ?? true) && settings.winds !== "none";
  const correction = correctionOf({ ...system, loop }, given);
  const geometry = { ...given, framePeriod: 1 / correction.loop.frameRate };
  const { predict, gain, lowOrderGain } = correction.loop;
  const horizonFor = (share: number): number => (predict ? lagOf(correction.loop, share) : 0);

  const stars = starsOf(geometry);
  const isSplit = stars.length > 0;
  const others = geometry.sensors.filter((sensor) => !stars.includes(sensor));
  const mirrorFit = createFit(geometry, correction);
  const targets = [...mirrorFit.directions];
  for (const { direction } of stars) if (indexOfDirection(targets, direction) < 0) targets.push(direction);
  const sky = { ...geometry, targets, corners: correction.support };
  const low = { ...withSensors(sky, stars), horizon: horizonFor(lowOrderGain) };
  const places = stars.map(({ direction }) => indexOfDirection(targets, direction));
  const predicted = isSplit ? slopePrediction(low, places) : undefined;
  const high: Geometry = {
    ...withSensors(sky, others),
    horizon: horizonFor(gain),
    // Lasers tell something of tip, tilt and focus, and much of how they vary over the field; the stars add the rest.
    ...(predicted && { corners: predicted.corners, unseenModes: [] }),
  };
  const fit = padded(mirrorFit, targets.length * high.corners.size ** 2);

  return {
    geometry,
    correction,
    interaction: lazy(() => interactionMatrix(seenBy(correction), geometry)),
    high: { geometry: high, settings, sensors: others, fit },
    low: predicted && {
      ...lowOrderOf(high, low, mirrorFit.directions, { fit, predicted }),
      select: selection(geometry, stars),
    },
    notes: [...predictionNotes(geometry, correction, settings), ...loopNotes(geometry, correction, isSplit)],
  };
}

export function designOf(system: System, options: ControllerOptions): Design {
  const plan = planOf(system, options);
  const estimator = reconstructorFor(plan.high.geometry, plan.high.settings);
  return { ...plan, high: { ...plan.high, estimator }, notes: [...estimator.notes, ...plan.notes] };
}
