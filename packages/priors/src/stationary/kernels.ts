import { InputError } from "@ao/core";
import { checkChoice, describe } from "@ao/core/internal";
import { checkSmoothness, maternCorrelation } from "../matern.js";
import type { Kernel } from "./api.js";

/** A correlation as a function of distance over range. */
export interface Correlation {
  at(distance: number): number;
  /** The distance beyond which it is negligible, or Infinity. */
  readonly reach: number;
}

const NEGLIGIBLE = 1e-14;
const MAX_REACH = 1e4;

/** The exponential and the Gaussian are Matérn's for ν = ½ and ν → ∞, and have the same range. */
const FIXED_KERNELS = {
  exponential: (r: number) => Math.exp(-2 * r),
  gaussian: (r: number) => Math.exp(-2 * r * r),
  spherical: (r: number) => (r < 1 ? 1 - 1.5 * r + 0.5 * r * r * r : 0),
};

function checkedKernel(kernel: (distance: number) => number): Correlation["at"] {
  const peak = kernel(0);
  if (!(Math.abs(peak - 1) < 1e-9)) throw new InputError(`kernel is ${describe(peak)} at distance 0, expected 1.`);
  return (distance) => {
    const value = kernel(distance);
    if (typeof value === "number" && Math.abs(value) < 1 + 1e-9) return value;
    throw new InputError(`kernel is ${describe(value)} at distance ${distance}, expected a number from −1 to 1.`);
  };
}

/** Searches inwards, since an oscillating kernel has zeros long before it dies out. */
function reachOf(at: Correlation["at"]): number {
  let reach = Infinity;
  for (let r = MAX_REACH; r > 1 / MAX_REACH && Math.abs(at(r)) < NEGLIGIBLE; r /= 1.05) reach = r;
  return reach;
}

function functionOf(kernel: Kernel, smoothness: number | undefined): Correlation["at"] {
  if (typeof kernel !== "function") checkChoice("kernel", kernel, ["matern", "exponential", "gaussian", "spherical"]);
  if (kernel === "matern") {
    checkSmoothness(smoothness as number);
    return maternCorrelation(smoothness as number);
  }
  if (smoothness !== undefined) {
    throw new InputError(`smoothness is given with ${describe(kernel)} as kernel, expected it only with "matern".`);
  }
  return typeof kernel === "function" ? checkedKernel(kernel) : FIXED_KERNELS[kernel];
}

export function correlationOf(kernel: Kernel, smoothness: number | undefined): Correlation {
  const at = functionOf(kernel, smoothness);
  return { at, reach: reachOf(at) };
}
