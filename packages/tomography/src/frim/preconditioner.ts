// A diagonal for the fine sensors, to which the few slopes of coarse ones are added exactly.
import type { Operator } from "@ao/core";
import type { Geometry } from "@ao/optics/internal";
import type { SensorLattice } from "../layered/gradients.js";
import { newVector } from "../layered/kernels.js";
import type { LayeredOperators } from "../layered/operators.js";
import { coarseSensors, type Preconditioner, slopesOf, withExactSlopes } from "../layered/preconditioner.js";
import { type DiagonalKind, exactRowSums, inverseDiagonal, type RowSums, sampledRowSums } from "./diagonals.js";
import type { FractalModel } from "./model.js";

/** Random products for each sum, where it cannot be had exactly. */
const PROBES = 64;

/** The products that the exact sums take grow as the square of the reach. */
const LONGEST_REACH = 12;

/** How many points apart, along an axis, these sensors couple the points of a lone layer. */
export function reachOf({ grids, taps }: FractalModel, lattices: readonly SensorLattice[]): number {
  if (grids.length > 1) return Infinity;
  const reaches = lattices.map(({ sensor, beam }) => {
    if (sensor.removedModes.length > 0) return Infinity;
    const width = sensor.rotation === 0 ? sensor.pitch : Math.SQRT2 * sensor.pitch + 4 * beam.pitch;
    return Math.ceil((width * beam.meet(grids[0].layer).cone) / grids[0].pitch) + taps - 1;
  });
  return Math.max(0, ...reaches);
}

/** The sums for A = I + Hᵀ W H, where W must give weight to these sensors alone. */
export function rowSums(
  { kernels, H, W }: LayeredOperators,
  model: FractalModel,
  lattices: readonly SensorLattice[],
  probes = PROBES,
): RowSums {
  const top = kernels.exports.mark();
  const pointers = [H.columns, H.rows].map((length) => newVector(kernels, length));
  const [unknowns, slopes] = [H.columns, H.rows].map((length, i) => kernels.view(Float64Array, pointers[i], length));
  const A: Operator = {
    rows: H.columns,
    columns: H.columns,
    apply(x, out) {
      unknowns.set(x);
      H.apply(pointers[0], pointers[1]);
      W.weigh(pointers[1], pointers[1]);
      H.applyAdjoint(pointers[1], pointers[0]);
      for (let i = 0; i < out.length; i++) out[i] = x[i] + unknowns[i];
    },
  };
  const R: Operator = {
    rows: H.columns,
    columns: H.rows,
    apply(white, out) {
      slopes.set(white);
      W.applyRoot(slopes);
      H.applyAdjoint(pointers[1], pointers[0]);
      out.set(unknowns);
    },
  };
  const reach = reachOf(model, lattices);
  const sums = reach <= LONGEST_REACH ? exactRowSums(A, model.side, reach) : sampledRowSums(A, R, probes);
  kernels.exports.release(top);
  return sums;
}

export function frimPreconditioner(
  geometry: Geometry,
  operators: LayeredOperators,
  model: FractalModel,
  kind: DiagonalKind | "none",
  probes?: number,
): Preconditioner {
  const { kernels, H, W } = operators;
  if (kind === "none") return { diagonal: kernels.upload(Float64Array, new Float64Array(H.columns).fill(1)) };
  const coarse = coarseSensors(geometry);
  const exact = slopesOf(coarse);
  const isFine = new Uint8Array(H.rows).fill(1);
  for (const index of exact) isFine[index] = 0;
  W.keep(isFine);
  const fine = model.lattices.filter(({ sensor }) => !coarse.includes(sensor));
  const sums = rowSums(operators, model, fine, probes);
  W.keep();
  return withExactSlopes(operators, { diagonal: kernels.upload(Float64Array, inverseDiagonal(kind, sums)) }, exact);
}
