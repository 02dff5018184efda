import { InputError, type Precision } from "@ao/core";
import { lazy } from "@ao/core/internal";
import type { DistributedKalman, DistributedKalmanOptions, ShiftInvariantModel } from "./api.js";
import type { Design } from "./design.js";
import { createFilter, type Recursion } from "./filter.js";
import { createStencil } from "./stencil.js";
import type { Field, Workspace } from "./workspace.js";

function add(first: Field, second: Field, to: Field): void {
  const a = first.values();
  const b = second.values();
  const sum = to.values();
  for (let i = 0; i < sum.length; i++) sum[i] = a[i] + b[i];
}

function spatialRecursion(workspace: Workspace, design: Design): Recursion {
  const { exports, grid, layout } = workspace;
  const { shape, window, states, outputs, channels, freezesCarrier } = layout;
  const { flow, hasFlow } = design;
  if (hasFlow && flow.isRamp) {
    throw new InputError('shift is "ramp", expected "bilinear": in space, a ramp joins every cell to every other.');
  }
  const impulses = design.impulses();
  const tiling = exports.createTiling(grid, Math.max(states, outputs));
  const observation = createStencil(workspace, tiling, outputs, states);
  const gain = createStencil(workspace, tiling, states, outputs, layout.reach);
  const transition = createStencil(workspace, tiling, states, states, hasFlow ? 0 : Infinity);
  const carrier = freezesCarrier ? createStencil(workspace, tiling, states, states, 0) : undefined;
  const readout = design.readout ? createStencil(workspace, tiling, channels, states) : undefined;
  const [predicted, filtered, spare] = [0, 1, 2].map(() => workspace.createField(states, shape));
  const result = workspace.createField(channels, shape);
  const cells = shape[0] * shape[1];
  const resultChannels = lazy(() =>
    Array.from({ length: channels }, (_, channel) => result.values().subarray(channel * cells, (channel + 1) * cells)),
  );

  return {
    model: (to) => observation.apply(predicted, to),
    advance(innovation) {
      if (innovation) gain.apply(innovation, spare);
      else spare.values().fill(0);
      add(predicted, spare, filtered);
      if (!carrier) return transition.apply(filtered, predicted);
      transition.apply(predicted, predicted);
      carrier.apply(spare, spare);
      add(predicted, spare, predicted);
    },
    explain(innovation) {
      gain.apply(innovation, spare);
      observation.apply(spare, innovation);
    },
    estimate(ahead, channel) {
      if (!Number.isInteger(ahead))
        throw new InputError(`ahead is ${ahead}, expected a whole number for a filter in space.`);
      let state = ahead === 0 ? filtered : predicted;
      for (let left = ahead - 1; left > 0; left--, state = spare) transition.apply(state, spare);
      if (readout) readout.apply(state, result);
      else result.values().set(state.values());
      return channel === undefined ? result.values() : resultChannels()[channel];
    },
    onFlow: () => transition.setFlow(flow),
    onGain() {
      observation.setResponse(design.observation, impulses);
      gain.setResponse(design.gain, impulses);
      if (design.readout) readout?.setResponse(design.readout, impulses);
      if (hasFlow) transition.setFlow(flow);
      else transition.setResponse(design.transition, impulses);
      carrier?.setFlow(flow);
    },
    reset() {
      predicted.values().fill(0);
      filtered.values().fill(0);
    },
    multiplyAdds: () =>
      window[0] * window[1] * observation.taps() +
      cells * (gain.taps() + transition.taps() + (carrier?.taps() ?? 0) + (readout?.taps() ?? 0)),
  };
}

/**
 * The filter of {@link distributedKalman}, run by direct convolutions with no FFT (Massioni, Gilles and Ellerbroek 2015,
 * Eqs. 14 and 21). A flow must be "bilinear". The cost grows with the area of each kernel, so give the gain a `reach`.
 */
export function spatialKalman<P extends Precision = "float64">(
  model: ShiftInvariantModel,
  options: DistributedKalmanOptions<P> = {},
): DistributedKalman<P> {
  return createFilter(model, options, spatialRecursion);
}
