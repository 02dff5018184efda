import { fromDense, InputError, NumericalError, toDense } from "@ao/core";
import { createMesh, gridMesh, mapMesh, refineMesh } from "@ao/fem";
import { matmul, symmetricEigenvalues } from "@ao/linalg";
import { ellipticPrior, karhunenLoeve, stationaryPrior, whittleMatern } from "@ao/priors";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { expectConsistent, product, worstRatio } from "./support.js";

const line = () => stationaryPrior({ counts: [40] }, { sigma: 2, range: 15, smoothness: 1.5, mean: ([x]) => x });

test("on 17², both methods give the ten leading dense eigenvalues", () => {
  const prior = ellipticPrior(gridMesh([16, 16]), { reaction: 100, exponent: 2.5 });
  const M = prior.mass.toDense();
  const expected = symmetricEigenvalues(matmul(M, matmul(toDense(prior.covariance), M)), { B: M }).reverse();
  const randomized = karhunenLoeve(prior, { count: 10, method: "randomized", oversampling: 60 });
  expect(worstRatio(randomized.values, expected)).toBeLessThan(1e-3);
  expect(worstRatio(karhunenLoeve(prior, { count: 10 }).values, expected)).toBeLessThan(1e-9);
});

test("the exponential kernel on an uneven interval has its analytic eigenvalues", () => {
  const mesh = gridMesh([Array.from({ length: 201 }, (_, i) => (i / 200) ** 1.5)]);
  const { values } = karhunenLoeve(whittleMatern(mesh, { sigma: 1, range: 0.5, smoothness: 0.5 }), { count: 4 });
  // λ = 2κ / (κ² + ω²), where ω = kπ + 2 arctan(κ/ω).
  const expected = [0, 1, 2, 3].map((k) => {
    let frequency = 1;
    for (let step = 0; step < 60; step++) frequency = k * Math.PI + 2 * Math.atan(4 / frequency);
    return 8 / (16 + frequency ** 2);
  });
  expect(worstRatio(values, expected)).toBeLessThan(2e-3);
});

test("on a sphere the eigenvalues are those of the spherical harmonics", () => {
  const corners = [0, 1, 2].flatMap((axis) => [1, -1].map((sign) => [0, 0, 0].fill(sign, axis, axis + 1)));
  const faces = [0, 1].flatMap((x) => [2, 3].flatMap((y) => [4, 5].map((z) => [x, y, z])));
  const octahedron = refineMesh(createMesh({ points: corners, cells: faces }), { times: 4 });
  const sphere = mapMesh(octahedron, (point) => point.map((part) => part / Math.hypot(...point)));
  // κ = 2 and α = 2, so degree l has (κ² + l (l + 1))⁻², 2l + 1 times.
  const { values } = karhunenLoeve(whittleMatern(sphere, { sigma: 1, range: Math.SQRT2, smoothness: 1 }), { count: 9 });
  const expected = [0, 1, 1, 1, 2, 2, 2, 2, 2].map((l) => values[0] * (1 + (l * (l + 1)) / 4) ** -2);
  expect(worstRatio(values, expected)).toBeLessThan(0.02);
});

test("at full rank it is the prior, whatever kind of operator the mass is", () => {
  const prior = whittleMatern(gridMesh([[0, 0.1, 0.4, 1], 2]), { sigma: ([x]) => 1 + x, range: 1, smoothness: 1 });
  for (const mass of [prior.mass, fromDense(prior.mass.toDense())]) {
    const expansion = karhunenLoeve({ ...prior, mass }, { count: prior.size });
    expect(relativeError(expectConsistent(expansion).data, toDense(prior.covariance).data)).toBeLessThan(1e-8);
    expect(expansion.captured).toBeCloseTo(1, 4);
    const weights = randomVector(prior.size, 1);
    expect(relativeError(expansion.coordinates(product(expansion.root, weights)), weights)).toBeLessThan(1e-8);
  }
});

test("a fraction keeps the fewest modes that capture it", () => {
  const prior = line();
  const expansion = karhunenLoeve(prior, { fraction: 0.9995 });
  const values = symmetricEigenvalues(toDense(prior.covariance)).reverse();
  const share = (count) => values.slice(0, count).reduce((a, b) => a + b) / 160;
  const count = expansion.values.length;
  expect(count).toBeGreaterThan(16);
  expect(expansion.captured).toBeCloseTo(share(count), 8);
  expect([share(count - 1) < 0.9995, share(count) >= 0.9995]).toEqual([true, true]);
  expectConsistent(expansion);
  expect(relativeError(expansion.coordinates(expansion.sample(3)), randomVector(count, 3))).toBeLessThan(1e-8);
});

test.each(["lanczos", "randomized"])("modes beyond the rank have no variance, by %s", (method) => {
  const expansion = karhunenLoeve(karhunenLoeve(line(), { count: 3 }), { count: 5, method });
  expect([...expansion.values.slice(3), ...expansion.coordinates(line().sample(1)).slice(3).map(Math.abs)]).toEqual([
    0, 0, 0, 0,
  ]);
  expect(expansion.captured).toBeCloseTo(1, 9);
});

test("a search that stops early throws", () => {
  expect(() => karhunenLoeve(line(), { count: 5, maxIterations: 3 })).toThrow(NumericalError);
});

test.each([
  [{}, "Neither count nor fraction"],
  [{ count: 2, fraction: 0.5 }, "Both count and fraction"],
  [{ count: 41 }, "at most the prior's size of 40"],
  [{ fraction: 95 }, "fraction is 95"],
  [{ count: 2, oversampling: 5 }, 'oversampling is given with the method "lanczos"'],
])("%o is refused", (options, message) => {
  expect(() => karhunenLoeve(line(), options)).toThrow(InputError);
  expect(() => karhunenLoeve(line(), options)).toThrow(message);
});
