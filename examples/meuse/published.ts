import { fromDense, identity } from "@ao/core";
import { type LeaveOneOut, leaveOneOut } from "@ao/inverse";
import type { Prior } from "@ao/priors";

/** The spherical variogram that gstat's tests fit to ln zinc. The range is in metres. */
const VARIOGRAM = { nugget: 0.05066243, partialSill: 0.5906078, range: 897.0209 };

/** Ordinary kriging needs the field only at the samples, so a dense matrix serves as its prior. */
export function publishedKriging(sites: readonly number[][], data: Float64Array): LeaveOneOut {
  const { nugget, partialSill, range } = VARIOGRAM;
  const size = sites.length;
  const spherical = (h: number): number => (h < 1 ? partialSill * (1 - 1.5 * h + 0.5 * h ** 3) : 0);
  const entries = sites.flatMap(([x, y]) => sites.map(([u, v]) => spherical(Math.hypot(x - u, y - v) / range)));
  const prior: Prior = {
    size,
    mean: new Float64Array(size),
    covariance: fromDense({ data: Float64Array.from(entries), shape: [size, size] }),
    variance: () => new Float64Array(size).fill(partialSill),
    sample() {
      throw new Error("Cross-validation draws no samples.");
    },
  };
  return leaveOneOut({ forward: identity(size), data, prior, noise: Math.sqrt(nugget), drift: "constant" });
}
