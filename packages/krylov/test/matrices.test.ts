// Matrices of the SuiteSparse collection (Davis and Hu, 2011). Published values are from dense factorisations.
import { readFileSync } from "node:fs";
import { diagonal } from "@ao/core";
import { decodeSparse } from "@ao/io";
import { expect, test } from "vitest";
import { dataFile, randomVector, relativeError } from "../../../tooling/test/helpers.js";
import * as krylov from "../src/index.js";

function load(context, name) {
  const triplets = decodeSparse(readFileSync(dataFile(context, `pde/matrices/${name}.mtx`)));
  const { shape, rowIndices: rows, columnIndices: columns, values, complex = false } = triplets;
  const parts = complex ? 2 : 1;
  const multiply = (to, from, sign) => (x, out) => {
    out.fill(0);
    for (let k = 0; k < to.length; k++) {
      const i = parts * to[k];
      const j = parts * from[k];
      out[i] += values[parts * k] * x[j];
      if (!complex) continue;
      out[i] -= sign * values[2 * k + 1] * x[j + 1];
      out[i + 1] += values[2 * k] * x[j + 1] + sign * values[2 * k + 1] * x[j];
    }
  };
  const [apply, applyAdjoint] = [multiply(rows, columns, 1), multiply(columns, rows, -1)];
  const jacobi = new Float64Array(parts * shape[0]);
  rows.forEach((i, k) => i === columns[k] && jacobi.fill(1 / values[parts * k], parts * i, parts * (i + 1)));
  return { rows: parts * shape[0], columns: parts * shape[1], complex, apply, applyAdjoint, jacobi };
}

function product(A, x) {
  const out = new Float64Array(A.rows);
  A.apply(x, out);
  return out;
}

test.for([
  ["494_bus", "cg", { isScaled: true }],
  ["LFAT5", "cg", {}],
  ["bcsstk13", "cg", { isScaled: true, tolerance: 1e-5 }],
  ["mhd1280b", "cg", { isScaled: true }],
  ["mhd1280b", "minres", { isScaled: true }],
  ["dwt_878", "minres", { tolerance: 1e-5 }],
  ["hangGlider_2", "minres", { tolerance: 1e-3 }],
  ["tumorAntiAngiogenesis_2", "gmres", { restart: Infinity }],
  ["west0067", "gmres", { restart: Infinity }],
  ["west0479", "gmres", { restart: Infinity, tolerance: 1e-5 }],
  ["olm500", "fgmres", { restart: Infinity }],
  ["young1c", "gmres", { tolerance: 1e-4 }],
  ["young1c", "bicgstab", {}],
  ["ash219", "lsqr", {}],
  ["lp_e226", "lsqr", {}],
])("%s by %s", ([name, method, { isScaled, tolerance = 1e-8, ...others }], context) => {
  const A = load(context, name);
  const b = product(A, randomVector(A.columns, 1));
  const { x, stats } = krylov[method](A, b, { tolerance, ...others, preconditioner: isScaled && diagonal(A.jacobi) });
  expect(stats.status).toBe("converged");
  expect(relativeError(product(A, x), b)).toBeLessThan(tolerance);
});

test.for([
  ["494_bus", "largest", 30005.142],
  ["LFAT5", "largest", 21452187],
  ["bcsstk13", "largest", 3.114812e12],
  ["mhd1280b", "largest", 70.322033],
  ["hangGlider_2", "smallest", -2890.7465],
  ["tumorAntiAngiogenesis_2", "smallest", -115.47514],
  ["dwt_878", "smallest", -2.9581111],
  ["dwt_878", "largest", 8.9112947],
])("%s has the published %s eigenvalue", ([name, which, published], context) => {
  const { values, stats } = krylov.lanczos(load(context, name), { which });
  expect(stats.status).toBe("converged");
  expect(Math.abs(values[0] / published - 1)).toBeLessThan(2e-7);
});
