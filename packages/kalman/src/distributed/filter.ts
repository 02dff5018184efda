import { type ArrayOf, type FloatArray, InputError, NumericalError, type Precision } from "@ao/core";
import { checkInteger, checkVector, describe } from "@ao/core/internal";
import type { DistributedKalman, DistributedKalmanOptions, ShiftInvariantModel } from "./api.js";
import { createDesign, type Design } from "./design.js";
import { layoutOf } from "./layout.js";
import { createWorkspace, type Field, type Workspace } from "./workspace.js";

/** The part of a filter that holds the state, in the Fourier domain or in space. */
export interface Recursion {
  /** C x, for the predicted state. */
  model(to: Field): void;
  /** Takes in an innovation, or none, and moves on one frame. */
  advance(innovation: Field | undefined): void;
  /** C L e, in place. */
  explain(innovation: Field): void;
  /** All channels of the estimate, or one. The array is reused. */
  estimate(ahead: number, channel: number | undefined): FloatArray;
  /** Told after each change of the flow, and after each new gain. */
  onFlow(): void;
  onGain(): void;
  reset(): void;
  multiplyAdds(): number;
}

function checkAhead(ahead: number): void {
  if (Number.isFinite(ahead) && ahead >= 0) return;
  throw new InputError(`ahead is ${describe(ahead)}, expected a number of frames of at least 0.`);
}

function checkIndex(name: string, index: number, count: number): void {
  checkInteger(name, index, 0);
  if (index >= count) throw new InputError(`${name} is ${index}, expected less than ${count}.`);
}

export function createFilter<P extends Precision>(
  model: ShiftInvariantModel,
  options: DistributedKalmanOptions<P>,
  createRecursion: (workspace: Workspace, design: Design) => Recursion,
): DistributedKalman<P> {
  const layout = layoutOf(model, options);
  const { shape, window, states, outputs, channels } = layout;
  const workspace = createWorkspace(layout);
  const { exports, single } = workspace;
  const design = createDesign(model, workspace);
  const recursion = createRecursion(workspace, design);
  const measurementLength = outputs * window[0] * window[1];
  const cells = shape[0] * shape[1];
  const measured = workspace.store(measurementLength);
  const gaps = workspace.store(measurementLength);
  const innovation = workspace.createField(outputs, window);
  const explained = workspace.createField(outputs, window);

  const { mask, alterInnovation } = options;
  if (mask) gaps.values().set(Array.from(mask, (isMade) => (isMade ? 0 : NaN)));
  function refreshGain(): void {
    design.solve();
    recursion.onGain();
  }
  refreshGain();

  function checkInnovation(): void {
    if (exports.areFinite(single, innovation.address, measurementLength)) return;
    const index = measured.values().findIndex((value) => Math.abs(value) === Infinity);
    if (index >= 0)
      throw new InputError(`measurements is infinite at index ${index}, expected a finite number or NaN.`);
    const cause = alterInnovation ? "alterInnovation made it so, or the filter" : "the filter";
    throw new NumericalError(`The innovation is not finite: ${cause} has diverged.`);
  }

  function estimate(ahead = 1, out?: FloatArray): FloatArray {
    checkAhead(ahead);
    if (out === undefined) return recursion.estimate(ahead, undefined).slice();
    checkVector("out", out, channels * cells);
    out.set(recursion.estimate(ahead, undefined));
    return out;
  }

  return {
    shape: [...shape],
    states,
    measurementLength,
    estimateLength: channels * cells,
    winds: design.flow.winds,
    damping: design.flow.damping,
    get multiplyAdds() {
      return Math.round(recursion.multiplyAdds());
    },
    bytes: exports.mark() >>> 0,
    step(measurements) {
      if (measurements === undefined) return recursion.advance(undefined);
      checkVector("measurements", measurements, measurementLength);
      measured.values().set(measurements);
      recursion.model(innovation);
      exports.innovate(single, measured.address, gaps.address, innovation.address, measurementLength);
      alterInnovation?.(innovation.values() as ArrayOf<P>, measured.values() as ArrayOf<P>);
      checkInnovation();
      recursion.advance(innovation);
    },
    estimate: estimate as DistributedKalman<P>["estimate"],
    estimateChannel(channel, ahead, out) {
      checkIndex("channel", channel, channels);
      checkAhead(ahead);
      checkVector("out", out, cells);
      out.set(recursion.estimate(ahead, channel));
      return out;
    },
    explain(values, out) {
      checkVector("innovation", values, measurementLength);
      checkVector("out", out, measurementLength);
      explained.values().set(values);
      recursion.explain(explained);
      out.set(explained.values());
      return out;
    },
    setFlow(winds, damping = design.flow.damping) {
      design.setFlow(winds, damping);
      recursion.onFlow();
    },
    refreshGain,
    spectralRadius: (winds) => design.spectralRadius(winds),
    isStable(winds, part = 0, parts = 1) {
      checkInteger("parts", parts, 1);
      checkIndex("part", part, parts);
      // With more parts than frequencies, the later ones are empty.
      const frequencies = layout.half * shape[1];
      return part >= frequencies || design.isStable(winds, part, Math.min(parts, frequencies));
    },
    steadyState: (row, column) => design.steadyState(row, column),
    reset: () => recursion.reset(),
  };
}
