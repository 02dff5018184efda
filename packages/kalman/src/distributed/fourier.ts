import { InputError, type Precision } from "@ao/core";
import type { DistributedKalman, DistributedKalmanOptions, ShiftInvariantModel } from "./api.js";
import type { Design } from "./design.js";
import { createFilter, type Recursion } from "./filter.js";
import { flowResponse } from "./flow.js";
import type { Layout } from "./layout.js";
import type { Workspace } from "./workspace.js";

/** A complex product is four real ones, and a real FFT of N points is taken as N log₂ N. */
function costOf(
  { shape, half, states, outputs, channels, freezesCarrier }: Layout,
  { hasFlow, readout }: Design,
): number {
  const cells = shape[0] * shape[1];
  const transition = hasFlow ? 2 * states * (freezesCarrier ? 3 : 2) : states ** 2;
  const products = 2 * states * outputs + transition + (readout ? channels * states : 0);
  return 4 * products * half * shape[1] + (2 * outputs + channels) * cells * Math.log2(cells);
}

function fourierRecursion(workspace: Workspace, design: Design): Recursion {
  const { exports, grid, layout } = workspace;
  const { shape, states, outputs, channels } = layout;
  const { transition, observation, gain, readout, flow, hasFlow } = design;
  const widest = Math.max(states, outputs, channels);
  const [predicted, filtered] = [0, 1].map(() => exports.createSpectrum(grid, states));
  const [work, spare] = [0, 1].map(() => exports.createSpectrum(grid, widest));
  const recursion = exports.createRecursion(transition, design.carrier, predicted, filtered, spare);
  const all = workspace.createField(channels, shape);
  const one = workspace.createField(1, shape);
  const [identity, leap] = [0, 1].map(() => flowResponse(workspace, flow));
  /** The frames that `leap` is set for. */
  let leapFrames = -1;

  function leapBy(frames: number): number {
    if (frames === 0) return identity.response;
    if (frames !== leapFrames) leap.set(flow.winds, frames);
    leapFrames = frames;
    return leap.response;
  }

  return {
    model: (to) => exports.synthesise(observation, predicted, work, to.field, 0),
    advance(innovation) {
      if (innovation) {
        exports.analyse(grid, innovation.field, work);
        exports.correct(recursion, gain, work);
      } else {
        exports.apply(identity.response, predicted, filtered);
        exports.apply(transition, filtered, predicted);
      }
    },
    explain({ field }) {
      exports.analyse(grid, field, work);
      exports.apply(gain, work, spare);
      exports.synthesise(observation, spare, work, field, 0);
    },
    estimate(ahead, channel) {
      if (!hasFlow && !Number.isInteger(ahead)) {
        throw new InputError(`ahead is ${ahead}, expected a whole number, since the transition is not a flow.`);
      }
      const to = channel === undefined ? all : one;
      const frames = ahead < 1 ? ahead : ahead - 1;
      let state = ahead < 1 ? filtered : predicted;
      let last = readout ?? identity.response;
      if (hasFlow && !readout) last = leapBy(frames);
      else {
        for (let left = hasFlow ? Math.sign(frames) : frames; left > 0; left--) {
          const next = state === spare ? work : spare;
          exports.apply(hasFlow ? leapBy(frames) : transition, state, next);
          state = next;
        }
      }
      exports.synthesise(last, state, state === work ? spare : work, to.field, channel ?? 0);
      return to.values();
    },
    onFlow() {
      leapFrames = -1;
    },
    onGain: () => identity.set(flow.winds, 0),
    reset() {
      exports.clearSpectrum(grid, predicted);
      exports.clearSpectrum(grid, filtered);
    },
    multiplyAdds: () => costOf(layout, design),
  };
}

/**
 * The steady-state Kalman filter of a shift-invariant system (Massioni, Gilles and Ellerbroek 2015). It solves one small
 * Riccati equation for each spatial frequency, and keeps its state in the Fourier domain. Only the innovation is formed
 * in space, where measurements may be missing; the gain takes no account of that.
 */
export function distributedKalman<P extends Precision = "float64">(
  model: ShiftInvariantModel,
  options: DistributedKalmanOptions<P> = {},
): DistributedKalman<P> {
  return createFilter(model, options, fourierRecursion);
}
