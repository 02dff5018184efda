import { createRandom } from "@ao/core";
import { dot, norm } from "@ao/core/internal";
import { gridMesh, mapMesh } from "@ao/fem";
import { lu } from "@ao/linalg";
import { combine } from "@ao/sparse";

export const distance = (x, y) => norm(x.map((value, i) => value - y[i])) / norm(y);

export const normal = (seed, length) => createRandom(seed).fillNormal(new Float64Array(length));

/** A grid with no two cells alike. It holds [0.2, 1] x [0, 0.7], and in 3-D the heights from 0.1 to 1. */
export const skewedMesh = (counts) =>
  mapMesh(gridMesh(counts), ([x, y, ...rest]) => [
    x + 0.3 * x * x + 0.2 * y,
    0.7 * y + 0.2 * x * y,
    ...rest.map((z) => z + 0.1 * x * y),
  ]);

export const block = (source, receiver, shifts, rows, seed = 0) => ({
  source,
  receiver,
  shifts: Int32Array.from(shifts),
  rows: Int32Array.from(rows),
  weights: normal(seed + receiver, 2 * shifts.length * rows.length),
});

export function product(A, x, method = "apply") {
  const out = new Float64Array(method === "apply" ? A.rows : A.columns).fill(NaN);
  A[method](x, out);
  return out;
}

/** The data and the fields, by dense LU factorisations with pivoting. */
export function denseResponses(aquifer, { dataCount, shifts, blocks }, m) {
  const { K, M } = aquifer.matrices(m);
  const factors = shifts.map((shift) => lu(combine([1, K], [{ ...shift }, M]).toDense()));
  function sum(source, used, weights) {
    const b = typeof source === "number" ? aquifer.well(source) : product(M, aquifer.restrict(source.initialHead));
    const total = new Float64Array(b.length);
    used.forEach((shift, k) => {
      const x = factors[shift].solve(new Float64Array(2 * b.length).map((_, at) => (at % 2 ? 0 : b[at / 2])));
      total.forEach((_, i) => (total[i] += weights[2 * k] * x[2 * i] - weights[2 * k + 1] * x[2 * i + 1]));
    });
    return total;
  }
  const data = new Float64Array(dataCount);
  for (const { source, receiver, shifts: used, rows, weights } of blocks) {
    rows.forEach((row, k) => {
      data[row] += dot(aquifer.well(receiver), sum(source, used, weights.subarray(2 * k * used.length)));
    });
  }
  return { data, field: (source, weights) => aquifer.extend(sum(source, [...shifts.keys()], weights)) };
}
