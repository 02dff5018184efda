import { NumericalError, ResourceError } from "@ao/core";
import fc from "fast-check";
import { EigenvalueDecomposition, SingularValueDecomposition } from "ml-matrix";
import { describe, expect, test } from "vitest";
import {
  eigenvalues,
  lu,
  qr,
  singularValues,
  solveSylvester,
  svd,
  symmetricEigen,
  symmetricEigenvalues,
} from "../src/index.js";
import {
  adjointOf,
  diagonalOf,
  expectClose,
  expectOrthonormal,
  eye,
  fields,
  forHardMatrices,
  fromRows,
  gaussian,
  hardMatrices,
  hermitianPart,
  mapEntries,
  plus,
  scaleEntries,
  tabulate,
  times,
  toOracle,
} from "./support.js";

const scaleColumns = (X, values) => scaleEntries(X, (_, j) => values[j]);
const pairsOf = ({ data }) => Array.from({ length: data.length / 2 }, (_, i) => [data[2 * i], data[2 * i + 1]]);

function expectSvd(A) {
  const { U, values, V } = svd(A);
  expectOrthonormal(U);
  expectOrthonormal(V);
  // Errors scale with the norm, which may be the size times the largest entry.
  expectClose(times(scaleColumns(U, values), adjointOf(V)), A, 1e-14 * Math.max(...A.shape, 1));
  expect(values).toEqual(values.map(Math.abs).sort().reverse());
  expectClose(singularValues(A), values, 1e-14);
}

function expectEigen(general) {
  const A = hermitianPart(general);
  const { values, vectors } = symmetricEigen(mapEntries(A, (z, i, j) => (j > i ? [NaN, NaN] : z)));
  expectOrthonormal(vectors);
  expectClose(times(scaleColumns(vectors, values), adjointOf(vectors)), A);
  expect(values).toEqual(values.toSorted());
  expectClose(symmetricEigenvalues(A), values, 1e-14);
}

/** Matches each expected [re, im] with its own nearest eigenvalue. */
function expectSpectrum(A, expected, tolerance = 1e-12) {
  const found = pairsOf(eigenvalues(A));
  const moduli = found.map((z) => Math.hypot(...z));
  expect(moduli).toEqual(moduli.toSorted((a, b) => b - a));
  const matched = expected.flatMap(([re, im]) => {
    const gaps = found.map((z) => Math.hypot(z[0] - re, z[1] - im));
    return found.splice(gaps.indexOf(Math.min(...gaps)), 1)[0];
  });
  expect(found).toEqual([]);
  expectClose(matched, expected.flat(), tolerance);
}

describe.each(fields)("complex: $complex", ({ complex }) => {
  const anyHard = fc.constantFrom(...Object.keys(hardMatrices));

  test("the SVD of any small matrix holds", () => {
    const property = fc.property(anyHard, fc.nat(13), fc.nat(13), fc.nat(1000), (name, rows, columns, seed) =>
      expectSvd(hardMatrices[name](rows, columns, seed, complex)),
    );
    fc.assert(property, { seed: 1, numRuns: 80 });
  });

  test("the eigendecomposition of any small Hermitian matrix holds", () => {
    const property = fc.property(anyHard, fc.nat(13), fc.nat(1000), (name, size, seed) =>
      expectEigen(hardMatrices[name](size, size, seed, complex)),
    );
    fc.assert(property, { seed: 1, numRuns: 80 });
  });

  test("hard matrices of several panels have an SVD", () =>
    forHardMatrices(
      [
        [45, 43],
        [19, 47],
      ],
      complex,
      expectSvd,
    ));

  test("hard matrices of several panels have eigenvectors", () => forHardMatrices([[63, 63]], complex, expectEigen));

  test.each([
    [7, 5],
    [3, 11],
    [0, 2],
  ])("the full SVD of a %i x %i matrix spans the null spaces", (rows, columns) => {
    const A = gaussian(rows, columns, 1, complex);
    const { U, values, V } = svd(A, { full: true });
    [U, V].forEach(expectOrthonormal);
    expectClose(
      times(
        U,
        tabulate(rows, columns, (i, j) => (i === j ? values[i] : 0)),
        adjointOf(V),
      ),
      A,
    );
  });

  test("generalised eigenvectors diagonalise both matrices", () => {
    for (const size of [0, 1, 37]) {
      const root = gaussian(size, 2 * size, 1, complex);
      const [A, B] = [hermitianPart(gaussian(size, size, 2, complex)), times(root, adjointOf(root))];
      const { values, vectors } = symmetricEigen(A, { B });
      expectClose(times(adjointOf(vectors), B, vectors), eye(size, complex));
      expectClose(times(A, vectors), times(B, scaleColumns(vectors, values)));
      expectClose(symmetricEigenvalues(A, { B }), values);
    }
  });

  test("a cyclic shift, on which plain QR stalls, has the roots of unity", () => {
    for (const size of [0, 1, 2, 3, 4, 31]) {
      const roots = Array.from({ length: size }, (_, k) =>
        [Math.cos, Math.sin].map((f) => f((2 * Math.PI * k) / size)),
      );
      expectSpectrum(hardMatrices.shift(size, size, 0, complex), roots);
    }
  });

  test("the eigenvalues of hard matrices sum to the trace", () => {
    forHardMatrices(
      [
        [3, 3],
        [26, 26],
      ],
      complex,
      (A) => {
        const [parts, largest] = [complex ? 2 : 1, Math.max(...A.data.map(Math.abs))];
        const trace = (part) =>
          A.data.reduce((sum, x, i) => (i % (parts * (A.shape[0] + 1)) === part ? sum + x : sum), 0);
        const sum = (part) => pairsOf(eigenvalues(A)).reduce((total, z) => total + z[part], 0);
        expect(Math.hypot(sum(0) - trace(0), sum(1) - (complex ? trace(1) : 0))).toBeLessThanOrEqual(1e-12 * largest);
      },
    );
  });

  test("Sylvester's equation is solved at any small size", () => {
    const property = fc.property(fc.nat(23), fc.nat(23), fc.nat(1000), (rows, columns, seed) => {
      const [A, B] = [gaussian(rows, rows, seed, complex), gaussian(columns, columns, seed + 1)];
      const C = gaussian(rows, columns, seed + 2, complex);
      const X = solveSylvester(A, B, C);
      expectClose(plus(times(A, X), times(X, B)), C, 1e-10);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test("a singular Sylvester equation is refused", () => {
    for (const size of [1, 2, 9, 30]) {
      const A = gaussian(size, size, size, complex);
      const opposite = mapEntries(adjointOf(A), ([re, im]) => [-re, im]);
      expect(() => solveSylvester(A, opposite, gaussian(size, size, 1))).toThrow("share an eigenvalue");
    }
  });
});

test("values agree with ml-matrix", () => {
  const [A, square] = [gaussian(41, 29, 1), gaussian(43, 43, 2)];
  expectClose(singularValues(A), new SingularValueDecomposition(toOracle(A)).diagonal);
  const symmetric = hermitianPart(square);
  expectClose(symmetricEigenvalues(symmetric), new EigenvalueDecomposition(toOracle(symmetric)).realEigenvalues);
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(toOracle(square));
  const expected = realEigenvalues.map((re, i) => [re, imaginaryEigenvalues[i]]);
  expectSpectrum(square, expected);
  // Balancing undoes a similarity that would otherwise drown the eigenvalues.
  expectSpectrum(
    scaleEntries(square, (i, j) => 10 ** (2 * (i - j))),
    expected,
    1e-11,
  );
  // Multiplying by 1 + 2i does the same to the eigenvalues.
  const turn = ([re, im]) => [re - 2 * im, 2 * re + im];
  expectSpectrum(
    tabulate(43, 43, (i, j) => turn([square.data[43 * i + j], 0]), true),
    expected.map(turn),
  );
});

test("a diagonal keeps its smallest values, and a triangle its defective eigenvalue", () => {
  expect([...singularValues(diagonalOf([1e-40, -3, 0, 1e-20]))]).toEqual([3, 1e-20, 1e-40, 0]);
  expect([...symmetricEigenvalues(diagonalOf([1e-40, -3, 0, 1e-20]))]).toEqual([-3, 0, 1e-40, 1e-20]);
  expect(pairsOf(eigenvalues(tabulate(9, 9, (i, j) => (j <= i ? 0.5 : 0))))).toEqual(Array(9).fill([0.5, 0]));
});

test("one thread gives the same bits as three, on a matrix of known spectrum", () => {
  // The entries min(i, j) are the inverse of a second difference.
  const size = 371;
  const A = tabulate(size, size, (i, j) => Math.min(i, j) + 1);
  const exact = Float64Array.from(
    { length: size },
    (_, k) => (2 * Math.sin(((2 * k + 1) * Math.PI) / (4 * size + 2))) ** -2,
  );
  const run = (threads) => {
    const [singular, eigen] = [svd(A, { threads }), symmetricEigen(A, { threads })];
    expectClose(singular.values, exact);
    expectClose(eigen.values.toReversed(), exact);
    const x = gaussian(size, 1, 1);
    expectClose(times(singular.U, times(adjointOf(scaleColumns(singular.V, singular.values)), x)), times(A, x), 1e-12);
    expectClose(
      times(eigen.vectors, times(adjointOf(scaleColumns(eigen.vectors, eigen.values)), x)),
      times(A, x),
      1e-12,
    );
    return [singular.U, eigen.vectors, lu(A, { threads }).upper(), qr(A, { threads, pivoting: true }).r()];
  };
  const alone = run(1);
  run(3).forEach((matrix, i) => expectClose(matrix, alone[i], Number.MIN_VALUE));
});

test("each mistake is named", () => {
  const bad = fromRows([
    [1, 0],
    [NaN, 1],
  ]);
  for (const decompose of [svd, singularValues, symmetricEigen, eigenvalues]) {
    expect(() => decompose(bad)).toThrow("A holds NaN at row 1, column 0, expected finite values.");
    expect(() => decompose(tabulate(3, 3, () => 1e308))).toThrow(NumericalError);
  }
  expect(() => eigenvalues(gaussian(2, 3, 1))).toThrow("expected a square matrix");
  expect(() => svd(gaussian(30_000, 1, 1), { full: true })).toThrow(ResourceError);
  expect(() => symmetricEigen(eye(2), { B: diagonalOf([1, -1]) })).toThrow("Pivot 1 of B is not positive");
  expect(() => symmetricEigen(eye(2), { B: eye(3) })).toThrow("B has shape (3, 3), expected 2 rows.");
  expect(() => symmetricEigen(diagonalOf([1e300, 1]), { B: diagonalOf([1e-300, 1]) })).toThrow(NumericalError);
  expect(() => solveSylvester(eye(2), eye(3), gaussian(3, 2, 1))).toThrow("C has shape (3, 2), expected (2, 3).");
  expect(() => solveSylvester(eye(2), eye(2), bad)).toThrow("C holds NaN");
});
