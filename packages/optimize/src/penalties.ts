// The nonsmooth terms that FISTA takes, and the common ones.
import { InputError } from "@ao/core";
import { checkLength, checkOptions, describe } from "@ao/core/internal";
import type { InnerProduct } from "./api.js";
import { isDiagonal } from "./metric.js";

/** A convex function h, known by its value and its proximal map. */
export interface Penalty {
  /** h(x), which is Infinity where x is not allowed. */
  value(x: Float64Array): number;
  /** Overwrites `out` with the u that minimises h(u) + ‖u − x‖² / (2 step), in the norm of the run's inner product. */
  proximal(x: Float64Array, step: number, out: Float64Array, innerProduct?: InnerProduct): void;
}

/** Limits on the unknowns: one number for all, or one each. They may be infinite, as they are by default, or equal. */
export interface Bounds {
  /** The least values allowed. */
  readonly lower?: number | ArrayLike<number>;
  /** The greatest values allowed. */
  readonly upper?: number | ArrayLike<number>;
}

/** One number for all unknowns or one for each. Entry i is `data[i * stride]`. */
class Entries {
  readonly data: Float64Array;
  readonly stride: number;
  private readonly name: string;

  constructor(name: string, source: number | ArrayLike<number>, expected: string, isValid: (entry: number) => boolean) {
    const isList = typeof source === "object" && source?.length !== undefined;
    const entries: unknown[] = isList ? Array.from(source) : [source];
    const at = entries.findIndex((entry) => typeof entry !== "number" || !isValid(entry));
    if (at >= 0) {
      const received = isList ? `holds ${describe(entries[at])} at index ${at}` : `is ${describe(source)}`;
      throw new InputError(`${name} ${received}, expected ${expected}.`);
    }
    this.name = name;
    this.data = Float64Array.from(entries as number[]);
    this.stride = isList ? 1 : 0;
  }

  checkSize(size: number): void {
    if (this.stride === 1) checkLength(this.name, this.data, size);
  }
}

function readBounds(bounds: Bounds): [Entries, Entries] {
  if (typeof bounds !== "object" || bounds === null || "length" in bounds) {
    throw new InputError(`bounds is ${describe(bounds)}, expected { lower, upper }.`);
  }
  checkOptions(bounds, ["lower", "upper"]);
  const lower = new Entries("lower", bounds.lower ?? -Infinity, "a number below Infinity", (at) => at < Infinity);
  const upper = new Entries("upper", bounds.upper ?? Infinity, "a number above -Infinity", (at) => at > -Infinity);
  const size = (lower.stride === 1 ? lower : upper).data.length;
  upper.checkSize(size);
  for (let i = 0; i < size; i++) {
    const [low, high] = [lower.data[i * lower.stride], upper.data[i * upper.stride]];
    if (low > high) throw new InputError(`lower is ${low} at index ${i}, expected at most upper, which is ${high}.`);
  }
  return [lower, upper];
}

/** h(x) = Σ weightᵢ |xᵢ|, within bounds if there are any. For λ ∫|x| on a mesh, pass λ times the lumped mass. */
export function l1Norm(weight: number | ArrayLike<number>, bounds: Bounds = {}): Penalty {
  const weights = new Entries("weight", weight, "a finite number of at least 0", (at) => at >= 0 && at < Infinity);
  const [lower, upper] = readBounds(bounds);
  const checkSizes = (size: number): void => [weights, lower, upper].forEach((entries) => entries.checkSize(size));
  return {
    value(x) {
      checkSizes(x.length);
      let total = 0;
      for (let i = 0; i < x.length; i++) {
        if (x[i] < lower.data[i * lower.stride] || x[i] > upper.data[i * upper.stride]) return Infinity;
        total += weights.data[i * weights.stride] * Math.abs(x[i]);
      }
      return total;
    },
    proximal(x, step, out, innerProduct) {
      checkSizes(x.length);
      checkLength("out", out, x.length);
      if (innerProduct !== undefined && !isDiagonal(innerProduct)) {
        throw new InputError("innerProduct is a matrix, expected weights (a lumped mass) for l1Norm and box.");
      }
      if (innerProduct) checkLength("innerProduct", innerProduct, x.length);
      for (let i = 0; i < x.length; i++) {
        const threshold = (step * weights.data[i * weights.stride]) / (innerProduct ? innerProduct[i] : 1);
        const shrunk = x[i] - Math.min(Math.max(x[i], -threshold), threshold);
        out[i] = Math.min(Math.max(shrunk, lower.data[i * lower.stride]), upper.data[i * upper.stride]);
      }
    },
  };
}

/** The constraint lower ≤ x ≤ upper: h is zero inside and Infinity outside. */
export function box(bounds: Bounds = {}): Penalty {
  return l1Norm(0, bounds);
}
