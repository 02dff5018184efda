// The controller as linear maps, for the error budget and the control matrix. With s the pseudo-open-loop slopes, each
// part is filtered as c ← (1 − gain) c + gain · map s, and the commands are the parts' sum.
import { compose, NumericalError, type OperatorWithAdjoint, scale, sum } from "@ao/core";
import { checked } from "@ao/core/internal";
import type { Method, System } from "@ao/optics";
import type { Correction, Geometry } from "@ao/optics/internal";
import { checkStatic } from "../kalman/method.js";
import type { Estimator, ReconstructorOptions } from "../reconstructor.js";
import { designOf } from "./design.js";
import { selection } from "./frames.js";
import { type ControllerOptions, mergeOptions } from "./options.js";

export interface ControlPart {
  /** From all packed slopes to all commands. */
  readonly map: OperatorWithAdjoint;
  readonly gain: number;
}

export interface ControlLaw {
  readonly geometry: Geometry;
  /** Its loop has the options merged in. */
  readonly correction: Correction;
  readonly method: Method;
  readonly notes: readonly string[];
  readonly high: ControlPart;
  /** Only under split control. Its map is shapes · innovation. */
  readonly low?: ControlPart & {
    /** From the low-order sensors' slopes to commands. */
    readonly shapes: OperatorWithAdjoint;
    /** From all slopes to those of the low-order sensors, less what the others predict of them. */
    readonly innovation: OperatorWithAdjoint;
  };
  /** G, from commands to all packed slopes, whether or not the loop is closed. */
  readonly interaction: OperatorWithAdjoint;
  /** The high-order map is fit · estimate · select. The geometry and the settings are the estimator's. */
  readonly stages: {
    readonly geometry: Geometry;
    readonly settings: ReconstructorOptions;
    readonly select: OperatorWithAdjoint;
    readonly estimate: OperatorWithAdjoint;
    readonly fit: OperatorWithAdjoint;
  };
}

/** R, solved to the tolerance from a cold start in either direction. */
function converged(estimator: Estimator): OperatorWithAdjoint {
  return checked({
    rows: estimator.outputLength,
    columns: estimator.slopeCount,
    apply(slopes, out) {
      estimator.reset();
      const { status, iterations, residual } = estimator.step(slopes, out);
      if (status === "converged") return;
      const state = `its residual is ${residual.toExponential(1)} after ${iterations} iterations`;
      throw new NumericalError(`The estimate did not converge (${status}): ${state}.`);
    },
    applyAdjoint: (phase, out) => estimator.transpose(phase, out),
  });
}

export function controlLaw(system: System, options: ControllerOptions = {}): ControlLaw {
  checkStatic(mergeOptions(system, options).settings.method, "an error budget");
  const { geometry, correction, interaction, high, low, notes } = designOf(system, options);
  const { estimator, fit, settings } = high;
  const select = selection(geometry, high.sensors);
  const estimate = converged(estimator);
  const lowPart = (): ControlLaw["low"] => {
    if (!low) return undefined;
    const innovation = sum(low.select, compose(scale(-1, low.predicted), estimate, select));
    return { map: compose(low.shapes, innovation), gain: correction.loop.lowOrderGain, shapes: low.shapes, innovation };
  };
  return {
    geometry,
    correction,
    method: estimator.method,
    notes,
    high: { map: compose(fit, estimate, select), gain: correction.loop.gain },
    low: lowPart(),
    get interaction() {
      return interaction();
    },
    stages: { geometry: high.geometry, settings, select, estimate, fit },
  };
}
