// Long vectors take the SIMD kernels. Copies of a short problem, laid end to end, must behave as the short one does.
import { diagonal } from "@ao/core";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { cg, cgWorkspace, fgmres, gmres, gmresWorkspace, lanczos, shiftedGmres } from "../src/index.js";
import { SimdStore } from "../src/simd-store.js";
import { createStore } from "../src/store.js";
import { complexDiagonal, graded } from "./support.js";

const COPIES = 179;
const repeat = (x) => x.constructor.from({ length: COPIES * x.length }, (_, i) => x[i % x.length]);
const entries = Float64Array.from(graded(47, 300));
const weights = entries.map((value) => value ** -0.3);
const b = randomVector(47, 1);

test("the copies are long enough, and end inside a SIMD vector", () => {
  expect(createStore(Float64Array, COPIES * 46, 1)).toBeInstanceOf(SimdStore);
  expect((COPIES * 47) % 2).toBe(1);
});

test.each([Float64Array, Float32Array])("cg in %o", (Type) => {
  for (const isPreconditioned of [false, true]) {
    const run = (copy) =>
      cg(diagonal(copy(entries)), copy(Type.from(b)), {
        maxIterations: 8,
        preconditioner: isPreconditioned ? diagonal(copy(weights)) : undefined,
      });
    const [short, long] = [run((x) => x), run(repeat)];
    expect(relativeError(long.x, repeat(short.x))).toBeLessThan(Type === Float64Array ? 1e-12 : 1e-5);
    expect(long.x.buffer.byteLength).toBe(long.x.byteLength);
  }
});

test.each([gmres, fgmres])("%o, real and complex, on a basis that grows", (solver) => {
  for (const [make, length] of [
    [diagonal, 47],
    [complexDiagonal, 46],
  ]) {
    const run = (copy) => {
      const [A, rhs] = [
        make(copy(entries.slice(0, length).map((value, i) => value * (i % 3 ? 1 : -1)))),
        copy(b.slice(0, length)),
      ];
      return solver(A, rhs, {
        maxIterations: length === 47 ? 35 : 11,
        restart: 33,
        preconditioner: make(copy(weights.slice(0, length))),
      });
    };
    expect(relativeError(run(repeat).x, repeat(run((x) => x).x))).toBeLessThan(1e-9);
  }
});

test("complex shifts on a real basis", () => {
  const inverse = ({ re }) => diagonal(repeat(entries.map((value) => 1 / (value + re))));
  const systems = { K: diagonal(repeat(entries)), shifts: [{ re: 0.1, im: 0.2 }], inverse };
  const exact = Float64Array.from({ length: 94 }, (_, i) => {
    const re = entries[i >> 1] + 0.1;
    return (b[i >> 1] * (i % 2 ? -0.2 : re)) / (re * re + 0.04);
  });
  const { solutions } = shiftedGmres(systems, repeat(b), { taus: [0.05, 0.3] });
  expect(relativeError(solutions.solution(0), repeat(exact))).toBeLessThan(1e-7);
});

test("lanczos", () => {
  const spectrum = repeat(entries).with(5, 7).with(8000, 7);
  expect(relativeError(lanczos(diagonal(spectrum), { count: 2, basisSize: 9 }).values, [7, 7])).toBeLessThan(1e-13);
});

test.each([cgWorkspace, gmresWorkspace])(
  "%o: overflow does not spoil the next solve, and x can be the start",
  (make) => {
    const workspace = make(COPIES * 47);
    const [A, rhs] = [diagonal(repeat(weights)), repeat(b)];
    expect(workspace.solve(diagonal(rhs.map(() => 1e-320)), rhs).status).not.toBe("converged");
    expect(workspace.solve(diagonal(rhs.with(9, NaN)), rhs).status).toBe("non-finite");
    expect(workspace.solve(A, rhs).status).toBe("converged");
    expect(workspace.solve(A, rhs, { start: workspace.x }).iterations).toBe(0);
  },
);
