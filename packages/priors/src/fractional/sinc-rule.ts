import { InputError } from "@ao/core";
import { checkOptions, checkPositive, describe } from "@ao/core/internal";
import type { FractionalRule, SincOptions } from "./api.js";

/** Beyond e^±160 a shift acts as zero or infinity on any spectrum, and its square is still far from overflow. */
const MAX_LOG_SHIFT = 160;
/** The step of a mesh size of 2e-22, below which the nodes would only fill memory. */
const MIN_STEP = 0.02;

/** ζ, from checked options. */
export function sincStep(options: SincOptions): number {
  checkOptions(options, ["meshSize", "step"]);
  const { meshSize, step } = options;
  if ((meshSize === undefined) === (step === undefined)) {
    throw new InputError(`sinc has ${step === undefined ? "neither" : "both"} of meshSize and step, expected one.`);
  }
  if (meshSize !== undefined && !(typeof meshSize === "number" && meshSize > 0 && meshSize < 1)) {
    throw new InputError(`meshSize is ${describe(meshSize)}, expected a number between 0 and 1.`);
  }
  const result = step ?? -1 / Math.log(meshSize as number);
  checkPositive("step", result);
  if (result < MIN_STEP) throw new InputError(`step is ${result}, expected at least ${MIN_STEP}.`);
  return result;
}

/** sin(πs) / π, without the cancellation near s = 1. */
export const katoFactor = (s: number): number => Math.sin(Math.PI * Math.min(s, 1 - s)) / Math.PI;

/** Σ e^(−rate · k) over k from 0 to count − 1. */
export const geometricSum = (rate: number, count = Infinity): number => Math.expm1(-rate * count) / Math.expm1(-rate);

/**
 * Equations (4) and (5) of Antil and Saibaba, "Randomized reduced basis methods for parameterized fractional elliptic
 * PDEs" (2022). As s nears 0 or 1 their nodes grow without limit, so those too extreme to tell apart are summed into one.
 */
export function sincRule(s: number, step: number): FractionalRule {
  const [below, above] = [1 - s, s].map((decay) => Math.ceil(Math.PI ** 2 / (4 * decay * step ** 2)));
  const limit = Math.floor(MAX_LOG_SHIFT / step);
  const [first, last] = [-Math.min(below, limit), Math.min(above, limit)];
  const shifts = Float64Array.from({ length: last - first + 1 }, (_, j) => Math.exp((first + j) * step));
  const weights = shifts.map((shift) => step * katoFactor(s) * shift ** (1 - s));
  weights[0] *= geometricSum((1 - s) * step, below + first + 1);
  weights[last - first] *= geometricSum(s * step, above - last + 1);
  return { shifts, weights };
}

/** The value of a rule at one eigenvalue. */
export function evaluateRule({ shifts, weights }: FractionalRule, eigenvalue: number): number {
  let total = 0;
  for (let j = 0; j < shifts.length; j++) total += weights[j] / (eigenvalue + shifts[j]);
  return total;
}
