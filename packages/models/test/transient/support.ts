// A small lopsided aquifer, and its drawdowns from a dense eigendecomposition.
import { toDense } from "@ao/core";
import {
  bilinearForm,
  byCell,
  dirichlet,
  evaluationMatrix,
  functionSpace,
  gridMesh,
  massMatrix,
  stiffnessMatrix,
} from "@ao/fem";
import { symmetricEigen } from "@ao/linalg";
import { combine } from "@ao/sparse";
import { nodal, rowsOf, times } from "../support.js";

export const mesh = gridMesh([10, 8], {
  bounds: [
    [0, 100],
    [0, 70],
  ],
});
export const wells = [
  [43, 31],
  [71, 52],
  [18, 22],
].map((position) => ({ position }));
export const logT = nodal(mesh, (x, y) => Math.log(1e-4) + 1.5 * Math.sin(x / 23 + y / 41) - y / 60);

/** `responseOf(λ)` is what a mode makes of the load. */
export function modal({
  storativity = 1e-4,
  leakance = 0,
  fixedHead = ["left", "right", "bottom", "top"],
  specificYield = 0,
} = {}) {
  const V = functionSpace(mesh, "P1");
  const bc = dirichlet(V, ...fixedHead.map((on) => ({ on })));
  const T = rowsOf(mesh.cells).map(([a, b, c]) => Math.exp((logT[a] + logT[b] + logT[c]) / 3));
  const table = bilinearForm(V, (u, v) => u.times(v).onBoundary("top")).assemble();
  const K = bc.matrix(combine([1, stiffnessMatrix(V, byCell(T))], [leakance, massMatrix(V)]));
  const M = bc.matrix(combine([storativity, massMatrix(V)], [specificYield, table]));
  const { values, vectors } = symmetricEigen(toDense(K), { B: toDense(M) });
  const modes = Array.from(values, (_, k) => Float64Array.from(values, (_, i) => vectors.data[i * values.length + k]));
  const restrict = (head) => Float64Array.from(bc.free, (node) => head[node]);
  const reader = evaluationMatrix(
    V,
    wells.map(({ position }) => position),
  );
  const loads = rowsOf(toDense(reader)).map(restrict);
  const inner = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
  /** The free unknowns' response to a well's index or to an initial head. */
  const state = (source, responseOf) => {
    const b = typeof source === "number" ? loads[source] : times(M, restrict(source));
    const shares = modes.map((mode, k) => inner(mode, b) * responseOf(Math.max(values[k], 0)));
    return b.map((_, i) => modes.reduce((sum, mode, k) => sum + shares[k] * mode[i], 0));
  };
  const read = (well, source, responseOf) => inner(loads[well], state(source, responseOf));
  return { K, M, loads, restrict, state, read };
}

export const step = (time) => (lambda) => (time <= 0 ? 0 : lambda === 0 ? time : -Math.expm1(-lambda * time) / lambda);
export const decay = (time) => (lambda) => Math.exp(-lambda * time);

/** The response to Re a exp(p t). */
export function exponential([ar, ai], [pr, pi], time) {
  return (lambda) => {
    const [er, ei] = [
      Math.exp(pr * time) * Math.cos(pi * time) - Math.exp(-lambda * time),
      Math.exp(pr * time) * Math.sin(pi * time),
    ];
    const [nr, ni] = [ar * er - ai * ei, ar * ei + ai * er];
    return time <= 0 ? 0 : (nr * (pr + lambda) + ni * pi) / ((pr + lambda) ** 2 + pi * pi);
  };
}

export const logSpaced = (first, last, count) =>
  Array.from({ length: count }, (_, i) => first * (last / first) ** (i / (count - 1)));
