// Damping times wind (Massioni, Gilles and Ellerbroek 2015, Eqs. 15 to 20), as a factor along y times one along x.
import { type FloatArray, InputError } from "@ao/core";
import { checkChoice, checkFinite, checkLength, checkOptions, describe, lazy } from "@ao/core/internal";
import type { Flow } from "./api.js";
import { frequenciesOf, type Sampler } from "./sampling.js";
import type { Workspace } from "./workspace.js";

/** A flow's present values, which change in place. */
export interface FlowState {
  readonly damping: Float64Array;
  /** Room for a damping that is not yet checked. */
  readonly proposed: Float64Array;
  readonly winds: Float64Array;
  readonly aliases: ArrayLike<number>;
  readonly isRamp: boolean;
}

/** A flow's transition over some frames, in the kernels' memory. */
export interface FlowResponse {
  readonly response: number;
  /** Allocates nothing. */
  set(winds: ArrayLike<number>, frames: number): void;
  /** Its diagonal matrix, in float64 whatever the filter's precision. */
  readonly sample: Sampler;
}

export function checkWinds(winds: ArrayLike<number>, states: number): void {
  checkLength("winds", winds, 2 * states);
  // The shared check sees every kind of array, and so would box each value.
  for (let i = 0; i < winds.length; i++) if (!Number.isFinite(winds[i])) checkFinite("winds", winds);
}

/** Changes nothing unless all is in order. */
export function changeFlow(flow: FlowState, winds: ArrayLike<number>, damping: number | ArrayLike<number>): void {
  const states = flow.damping.length;
  checkWinds(winds, states);
  const factors = typeof damping === "number" ? flow.proposed.fill(damping) : damping;
  checkLength("damping", factors, states);
  for (let state = 0; state < states; state++) {
    if (Number.isFinite(factors[state]) && factors[state] >= 0 && factors[state] <= 1) continue;
    throw new InputError(`damping holds ${describe(factors[state])}, expected a factor from 0 to 1.`);
  }
  flow.winds.set(winds);
  flow.damping.set(factors);
}

export function flowStateOf(flow: Flow, states: number): FlowState {
  checkOptions(flow, ["damping", "winds", "shift", "aliases"]);
  const zeros = new Float64Array(2 * states);
  const { damping, winds = zeros, shift = "ramp" } = flow;
  checkChoice("shift", shift, ["ramp", "bilinear"]);
  checkLength("aliases", flow.aliases ?? zeros, 2 * states);
  const aliases = Array.from(flow.aliases ?? zeros);
  const stray = aliases.findIndex((alias) => alias !== 0 && alias !== 1);
  if (stray >= 0) throw new InputError(`aliases holds ${describe(aliases[stray])}, expected 0 or 1.`);
  if (shift === "bilinear" && aliases.includes(1))
    throw new InputError('shift is "bilinear", expected "ramp" with aliases.');
  const state = {
    damping: new Float64Array(states),
    proposed: new Float64Array(states),
    winds: zeros.slice(),
    aliases,
    isRamp: shift === "ramp",
  };
  changeFlow(state, winds, damping);
  return state;
}

/** The factors along one axis: a state's real parts start at `start`, and its imaginary ones `padded` later. */
interface Axis {
  frequencies: Float64Array;
  start: number;
  padded: number;
}

export function flowResponse({ exports, view, Type, grid, layout }: Workspace, flow: FlowState): FlowResponse {
  const { shape, half, states } = layout;
  const lanes = 16 / Type.BYTES_PER_ELEMENT;
  // As `Response` in assembly/response.ts lays them out.
  const alongY = {
    frequencies: frequenciesOf(shape[0]).subarray(0, half),
    start: 0,
    padded: Math.ceil(half / lanes) * lanes,
  };
  const alongX = {
    frequencies: frequenciesOf(shape[1]),
    start: 2 * alongY.padded,
    padded: Math.ceil(shape[1] / 4) * 4,
  };
  const stride = alongX.start + 2 * alongX.padded;
  const factors = new Float64Array(states * stride);
  const response = exports.createResponse(grid, states, states, true);
  const stored = lazy((): FloatArray => view(Type, exports.valuesOf(response), factors.length));

  /** Multiplies a state's factors by those of a move of winds[index] × share cells, `power` times over. */
  function move(
    { frequencies, start, padded }: Axis,
    winds: ArrayLike<number>,
    index: number,
    share: number,
    power: number,
  ): void {
    const cells = winds[index] * share;
    const whole = flow.isRamp ? cells : Math.floor(cells);
    const part = cells - whole;
    for (let k = 0, at = (index >> 1) * stride + start; k < frequencies.length; k++, at++) {
      const f = frequencies[k];
      const angle = -2 * Math.PI * (f - flow.aliases[index] * (f >= 0 ? 1 : -1));
      let re = Math.cos(angle * whole);
      let im = Math.sin(angle * whole);
      if (part > 0) {
        re += part * (Math.cos(angle * (whole + 1)) - re);
        im += part * (Math.sin(angle * (whole + 1)) - im);
      }
      // These frequencies are their own opposites, so the mean of the two is real.
      if (f === 0 || f === 0.5) im = 0;
      // The power by squaring.
      for (let left = power; left > 0; left = Math.floor(left / 2)) {
        if (left % 2 === 1) {
          const held = factors[at];
          factors[at] = held * re - factors[at + padded] * im;
          factors[at + padded] = held * im + factors[at + padded] * re;
        }
        const squared = re * re - im * im;
        im *= 2 * re;
        re = squared;
      }
    }
  }

  return {
    response,
    set(winds, frames) {
      const whole = Math.floor(frames);
      factors.fill(0);
      for (let state = 0; state < states; state++) {
        const first = state * stride;
        const fading = flow.damping[state] ** frames;
        for (let row = 0; row < half; row++) factors[first + row] = fading;
        factors.fill(1, first + alongX.start, first + alongX.start + shape[1]);
      }
      for (let index = 0; index < 2 * states; index++) {
        const axis = index % 2 === 0 ? alongX : alongY;
        if (whole > 0) move(axis, winds, index, 1, whole);
        if (frames > whole) move(axis, winds, index, frames - whole, 1);
      }
      stored().set(factors);
    },
    sample(row, column, out) {
      for (let state = 0; state < states; state++) {
        const y = state * stride + row;
        const x = state * stride + alongX.start + column;
        const at = 2 * state * (states + 1);
        out[at] = factors[x] * factors[y] - factors[x + alongX.padded] * factors[y + alongY.padded];
        out[at + 1] = factors[x] * factors[y + alongY.padded] + factors[x + alongX.padded] * factors[y];
      }
    },
  };
}

/**
 * The rule of thumb of Massioni, Gilles and Ellerbroek (2015, Eq. 33): a predictor's gain that was made for no wind has
 * about 60° of phase margin, so it stays stable while |ωx| + |ωy| < ⅓ cell per frame. `winds` holds x, then y, for each
 * state. The rule assumes that all share one wind; a filter's `isStable` assumes nothing.
 */
export function withinPhaseMargin(winds: ArrayLike<number>): boolean {
  checkWinds(winds, Math.ceil((winds?.length ?? 2) / 2));
  for (let i = 0; i < winds.length; i += 2) if (Math.abs(winds[i]) + Math.abs(winds[i + 1]) >= 1 / 3) return false;
  return true;
}
