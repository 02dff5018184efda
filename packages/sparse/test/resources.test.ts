import { ResourceError } from "@ao/core";
import { analyze, cholesky, diagonalMatrix, multigrid, sparseMatrix } from "@ao/sparse";
import { expect, test } from "vitest";
import { bytesPerCall, randomVector, relativeError, runScript } from "../../../tooling/test/helpers.js";
import { laplacian, product } from "./support.js";

const prelude = `
  import { cholesky, combine, incompleteLu, ldl, lu, multigrid, sparseMatrix } from "@ao/sparse";
  const band = (size) => {
    const rowIndices = Array.from({ length: 3 * size }, (_, t) => Math.floor(t / 3));
    const columnIndices = rowIndices.map((i, t) => (i + (t % 3) - 1 + size) % size);
    return sparseMatrix({ shape: [size, size], rowIndices, columnIndices, values: rowIndices.map((_, t) => (t % 3 === 1 ? 2.1 : -1)) });
  };`;

test("products, solves and cycles allocate nothing", () => {
  const setup = `${prelude}
    const A = band(20);
    const [factor, refined] = [cholesky(A), lu(A, { refine: true })];
    const complex = ldl(combine([{ re: 1, im: 1 }, band(10)]), { refine: true });
    const operators = [A, factor.inverse, factor.root, refined.inverse, complex.inverse, incompleteLu(A), multigrid(A, { coarseSize: 3 })];
    const [b, out] = [new Float64Array(20).fill(0.7), new Float64Array(20)];
    const call = () => {
      factor.solve(b, out);
      for (let k = 0; k < operators.length; k++) { operators[k].apply(b, out); operators[k].applyAdjoint(b, out); }
    };`;
  expect(bytesPerCall(setup, 3000)).toBeLessThan(1);
});

test("a synchronous loop that drops 10,000 small factors and 6 large ones does not keep them", () => {
  const growth = runScript(
    `${prelude}
    for (const [size, count] of [[12, 10_000], [100_000, 6]]) {
      const [A, b] = [band(size), new Float64Array(size)];
      const { analysis } = cholesky(A);
      const settle = () => { gc(); gc(); return process.memoryUsage(); };
      const before = settle();
      for (let i = 0; i < count; i++) cholesky(A, { analysis }).solve(b);
      const after = settle();
      console.log(after.heapUsed + after.external - before.heapUsed - before.external);
    }`,
    { flags: ["--expose-gc"] },
  );
  // Keeping them would take over 50 MB each time.
  for (const bytes of growth.trim().split("\n")) expect(Number(bytes)).toBeLessThan(15e6);
});

test("small objects give the same answers after others have pushed them out of the memory they share", () => {
  const A = laplacian([30, 30]);
  const operators = [A, cholesky(A).inverse, multigrid(A)];
  const b = randomVector(900, 1);
  const first = operators.map((operator) => product(operator, b));
  // Each takes 7 MB there, for its vector.
  const x = new Float64Array(900_000).fill(NaN);
  const wide = sparseMatrix({ shape: [1, x.length], rowIndices: [0], columnIndices: [0], values: [1] });
  for (let round = 0; round < 12; round++) {
    product(wide.withValues([1]), x);
    if (round % 3 === 0) expect(operators.map((operator) => product(operator, b))).toEqual(first);
  }
});

test("a factor too large for WebAssembly memory is refused", () => {
  // With its hub first, a star fills in completely.
  const size = 40_000;
  const leaves = Array.from({ length: size }, (_, i) => i);
  const hubs = leaves.map(() => 0);
  const values = [...leaves.map(() => 1), ...hubs, ...hubs];
  const star = sparseMatrix({
    shape: [size, size],
    rowIndices: [...leaves, ...leaves, ...hubs],
    columnIndices: [...leaves, ...hubs, ...leaves],
    values,
  });
  const analysis = analyze(star, { ordering: "natural" });
  expect(analysis.factorEntries).toBe((size * (size + 1)) / 2);
  expect(() => cholesky(star, { analysis })).toThrow(ResourceError);
});

test("a recycled factor gives its memory to a smaller or larger one, and says so if it is used again", () => {
  let recycle = cholesky(laplacian([4, 3]));
  for (const size of [5, 30, 100_000, 90_000, 110_000, 7]) {
    const A = diagonalMatrix(new Float64Array(size).map((_, i) => i + 2));
    const factor = cholesky(A, { recycle });
    const x = new Float64Array(size).map((_, i) => Math.sin(i + 1));
    expect(relativeError(factor.solve(product(A, x)), x)).toBeLessThan(1e-15);
    expect(() => recycle.solve(new Float64Array(recycle.size))).toThrow("was recycled");
    const stale = new Float64Array(recycle.size);
    for (const operator of [recycle.inverse, recycle.root, recycle.inverseRoot]) {
      for (const adjoint of [false, true]) expect(() => product(operator, stale, adjoint)).toThrow("was recycled");
    }
    expect(() => recycle.solveMatrix({ data: stale, shape: [stale.length, 1] })).toThrow("was recycled");
    recycle = factor;
  }
  expect(() => cholesky(laplacian([2]), { recycle: {} })).toThrow("recycle is an object");
});
