import { diagonal, identity, InputError } from "@ao/core";
import { dot } from "@ao/core/internal";
import fc from "fast-check";
import { EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { lanczos, lanczosWorkspace } from "../src/index.js";
import { complexOperatorOf, graded, interleaved, operatorOf, randomMatrix, times, withSpectrum } from "./support.js";

function columnsOf({ data, shape: [, count], complex }) {
  const parts = complex ? 2 : 1;
  return Array.from({ length: count }, (_, j) => data.filter((_, at) => Math.floor(at / parts) % count === j));
}

const rising = (values) => Float64Array.from(values).sort();

test("finds either end of a spectrum with repeats, for an operator or a pencil, at any scale", () => {
  const problem = fc.record({
    levels: fc.array(fc.integer({ min: -6, max: 12 }), { minLength: 1, maxLength: 36, size: "max" }),
    wanted: fc.integer({ min: 1, max: 6 }),
    which: fc.constantFrom("largest", "smallest"),
    scale: fc.constantFrom(1, 1e-30, 1e30),
    isPencil: fc.boolean(),
    seed: fc.nat(999),
  });
  const property = fc.property(problem, ({ levels, wanted, which, scale, isPencil, seed }) => {
    const size = levels.length;
    const count = Math.min(wanted, size);
    const spectrum = levels.map((level) => (level + 0.25) * scale);
    const root = isPencil ? withSpectrum(graded(size, 10), seed + 1) : Matrix.eye(size);
    const [A, B] = [root.mmul(withSpectrum(spectrum, seed)).mmul(root), root.mmul(root)];
    const pencil = isPencil && { B: operatorOf(B), inverseB: operatorOf(inverse(B)) };
    const { values, vectors, stats } = lanczos(operatorOf(A), { count, which, seed, basisSize: count + 7, ...pencil });
    const sorted = which === "largest" ? rising(spectrum).reverse() : rising(spectrum);
    expect(stats.status).toBe("converged");
    expect(relativeError(values, sorted.slice(0, count))).toBeLessThan(1e-10);
    const columns = columnsOf(vectors);
    columns.forEach((x, i) => {
      expect(
        relativeError(
          times(A, x),
          times(B, x).map((value) => value * values[i]),
        ),
      ).toBeLessThan(1e-7);
      columns.forEach((y, j) => expect(dot(y, times(B, x))).toBeCloseTo(Number(i === j), 11));
    });
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test("finds both of each double eigenvalue of a square membrane", () => {
  const line = Array.from({ length: 20 }, (_, k) => 2 - 2 * Math.cos((Math.PI * (k + 1)) / 21));
  const apply = (x, out) => {
    for (let i = 0; i < 400; i++) {
      const beside = (i % 20 > 0 ? x[i - 1] : 0) + (i % 20 < 19 ? x[i + 1] : 0);
      out[i] = 4 * x[i] - beside - (i >= 20 ? x[i - 20] : 0) - (i < 380 ? x[i + 20] : 0);
    }
  };
  const { values, stats } = lanczos({ rows: 400, columns: 400, apply }, { count: 6, which: "smallest" });
  expect(stats.status).toBe("converged");
  expect(relativeError(values, rising(line.flatMap((a) => line.map((b) => a + b))).slice(0, 6))).toBeLessThan(1e-12);
});

test.each([
  ["a triple that rounding never reveals", [2, 2, 2, ...graded(200, 100)]],
  ["a tight cluster", [1 + 2e-7, 1 + 1e-7, ...graded(200, 100)]],
  ["a rank below the count", [3, 1, ...new Array(100).fill(0)]],
  ["a fast decay", graded(60, 1e120)],
  ["the zero matrix", new Array(50).fill(0)],
])("%s", (_, spectrum) => {
  const { values, stats } = lanczos(diagonal(spectrum), { count: 4 });
  expect(stats.status).toBe("converged");
  expect(relativeError(values, spectrum.slice(0, 4))).toBeLessThan(1e-12);
});

test("a start that lacks the wanted eigenvector, or is zero, does not hide it", () => {
  const A = diagonal([1.01, ...graded(99, 100)]);
  for (const start of [randomVector(100, 1).with(0, 0), new Float64Array(100).with(1, 1), new Float64Array(100)]) {
    expect(lanczos(A, { start }).values[0]).toBeCloseTo(1.01, 12);
  }
});

test.each([3, 20])("a Hermitian matrix of size %i has each eigenvalue once", (size) => {
  const half = interleaved(randomMatrix(size, 1), randomMatrix(size, 2));
  const hermitian = Matrix.add(half, half.transpose());
  const doubled = rising(new EigenvalueDecomposition(hermitian).realEigenvalues);
  const { values, vectors, stats } = lanczos(complexOperatorOf(hermitian), {
    count: 3,
    which: "smallest",
    basisSize: 10,
  });
  expect(stats.status).toBe("converged");
  expect(relativeError(values, [doubled[0], doubled[2], doubled[4]])).toBeLessThan(1e-12);
  expect(vectors).toMatchObject({ shape: [size, 3], complex: true });
  columnsOf(vectors).forEach((x, j) => {
    const quotient = times(hermitian, x).map((value) => value / values[j]);
    expect(relativeError(quotient, x)).toBeLessThan(1e-7);
  });
});

test("edges and failures", () => {
  expect(lanczos(identity(0))).toMatchObject({ vectors: { shape: [0, 0] }, stats: { status: "converged" } });
  const A = diagonal(graded(50, 10));
  const workspace = lanczosWorkspace(50, { count: 2 });
  const run = (options) => workspace.solve(A, options);
  const negative = diagonal(new Array(50).fill(-1));
  expect(run({ maxIterations: 1 })).toEqual({ status: "max-iterations", iterations: 1, residual: NaN });
  expect(run({ callback: ({ iterations }) => iterations < 5 })).toMatchObject({ status: "aborted", iterations: 5 });
  expect(run({ signal: AbortSignal.abort() }).status).toBe("aborted");
  expect(run({ B: negative, inverseB: negative }).status).toBe("indefinite");
  expect(run({ B: A, inverseB: identity(50) }).status).toBe("breakdown");
  expect(workspace.solve(operatorOf(randomMatrix(50, 1))).status).not.toBe("converged");
  expect(workspace.solve(diagonal(graded(50, 10).with(3, NaN))).status).toBe("non-finite");
  run();
  expect(workspace.vectors).toEqual(lanczos(A, { count: 2 }).vectors);
  for (const [options, message] of [
    [{ count: 51 }, "count is 51"],
    [{ count: 5, basisSize: 6 }, "basisSize is 6"],
    [{ which: "middle" }, 'which is "middle"'],
    [{ B: A }, "inverseB is undefined"],
    [{ start: new Float64Array(3) }, "start has length 3"],
  ]) {
    expect(() => lanczos(A, options)).toThrow(InputError);
    expect(() => lanczos(A, options)).toThrow(message);
  }
});

test("values that underflow has spoilt are not called converged", () => {
  const spectrum = graded(50, 10);
  const constant = (value) => diagonal(spectrum.map(() => value));
  for (const [A, options] of [
    [diagonal(spectrum.map((value) => value * 1e-170)), {}],
    [diagonal(spectrum), { B: constant(1e170), inverseB: constant(1e-170) }],
    [diagonal(spectrum), { B: constant(1), inverseB: constant(0) }],
  ]) {
    expect(lanczos(A, options).stats.status).toBe("breakdown");
  }
});
