import { diagonal, identity, InputError } from "@ao/core";
import { dot } from "@ao/core/internal";
import fc from "fast-check";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { cg, steihaug, steihaugWorkspace } from "../src/index.js";
import { denseSolve, graded, operatorOf, times, withSpectrum } from "./support.js";

const matrix = withSpectrum(graded(20, 100), 1);
const A = operatorOf(matrix);
const b = randomVector(20, 2);

test("the norm, decrease, residual and ending are those of x, which does at least as well as the Cauchy point", () => {
  const endings = new Set();
  const problem = [
    fc.integer({ min: 1, max: 15 }),
    fc.nat(999),
    fc.constantFrom(0, 0.05),
    fc.integer({ min: -2, max: 6 }),
  ];
  const property = fc.property(...problem, (size, seed, lowering, exponent) => {
    const H = withSpectrum(
      graded(size, 1e3).map((value) => value - lowering),
      seed,
    );
    const P = withSpectrum(graded(size, 30), seed + 1);
    const g = randomVector(size, seed + 2);
    const radius = 10 ** exponent;
    const { x, stats } = steihaug(operatorOf(H), g, { radius, preconditioner: operatorOf(P) });
    endings.add(stats.ending);
    const model = (step) => dot(g, step) - dot(step, times(H, step)) / 2;
    const r = times(H, x).map((value, i) => g[i] - value);
    const steepest = times(P, g);
    const rho = dot(g, steepest);
    expect(stats.status).toBe("converged");
    expect(stats.norm / Math.sqrt(dot(x, denseSolve(P, x)))).toBeCloseTo(1, 11);
    expect(stats.decrease / model(x)).toBeCloseTo(1, 10);
    expect(stats.residual).toBeCloseTo(Math.sqrt(dot(r, times(P, r)) / rho), 7);
    if (stats.ending === "interior") {
      expect(stats.norm).toBeLessThan(radius);
      expect(relativeError(x, denseSolve(H, g))).toBeLessThan(1e-4);
    } else expect(stats.norm / radius).toBeCloseTo(1, 12);
    const cauchy = Math.min(radius / Math.sqrt(rho), rho / Math.max(dot(steepest, times(H, steepest)), 0));
    expect(stats.decrease).toBeGreaterThan(model(steepest.map((value) => value * cauchy)) * (1 - 1e-10));
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
  expect(endings.size).toBe(3);
});

test("it follows the path of CG", () => {
  const { x, stats } = steihaug(A, b, { maxIterations: 5 });
  expect(stats).toMatchObject({ status: "max-iterations", ending: "interior", iterations: 5 });
  expect(relativeError(x, cg(A, b, { maxIterations: 5 }).x)).toBeLessThan(1e-13);
});

test("without a radius, negative curvature leaves a descent direction", () => {
  const saddle = diagonal([1, -1]);
  const first = steihaug(saddle, Float64Array.of(3, 4), { preconditioner: diagonal([2, 5]) });
  expect([...first.x]).toEqual([6, 20]);
  const later = steihaug(saddle, Float64Array.of(2, 1));
  expect(relativeError(later.x, [10 / 3, 5 / 3])).toBeLessThan(1e-15);
  for (const { stats } of [first, later]) {
    expect(stats).toMatchObject({ status: "indefinite", ending: "negative-curvature", iterations: 1 });
  }
});

test("rescaling the unknowns, with a preconditioner to match, changes nothing", () => {
  const scales = graded(20, 1e8);
  const scaled = operatorOf(matrix.clone().mulRowVector(scales).mulColumnVector(scales));
  const preconditioner = diagonal(scales.map((value) => value ** -2));
  const plain = steihaug(A, b, { tolerance: 0.1 }).stats;
  const { stats } = steihaug(
    scaled,
    b.map((value, i) => value * scales[i]),
    { tolerance: 0.1, preconditioner },
  );
  expect(stats.iterations).toBe(plain.iterations);
  expect(stats.norm / plain.norm).toBeCloseTo(1, 6);
});

test("edges and failures", () => {
  const zero = { status: "converged", norm: 0, decrease: 0 };
  expect(steihaug(identity(0), new Float64Array()).stats).toMatchObject(zero);
  expect(steihaug(A, new Float64Array(20), { radius: 1 }).stats).toMatchObject(zero);
  expect(steihaug(A, b, { radius: 0 }).stats).toMatchObject({ ...zero, ending: "boundary" });
  const workspace = steihaugWorkspace(20, { precision: "float32" });
  const statusOf = (options) => workspace.solve(A, b, options).status;
  expect(statusOf({ preconditioner: diagonal(b.map(() => -1)) })).toBe("indefinite");
  expect(statusOf({ preconditioner: diagonal(b.with(3, NaN)) })).toBe("non-finite");
  expect(statusOf({ callback: () => false })).toBe("aborted");
  expect(statusOf({ signal: AbortSignal.abort() })).toBe("aborted");
  expect(statusOf({ tolerance: 1e-12 })).toBe("breakdown");
  expect(statusOf()).toBe("converged");
  for (const options of [{ radius: -1 }, { radius: NaN }, { radius: "1" }, { start: b }, { residuals: "bound" }]) {
    expect(() => statusOf(options)).toThrow(InputError);
  }
});

test.each([{}, { radius: 1 }, { maxIterations: 4 }, { callback: () => false }])(
  "trusting the recurrence saves one product and changes no step: %o",
  (options) => {
    const [measured, trusted] = ["true", "estimate"].map((residuals) => {
      let products = 0;
      const apply = (x, out) => (products++, A.apply(x, out));
      return { ...steihaug({ ...A, apply }, b, { ...options, residuals }), products };
    });
    expect(trusted.x).toEqual(measured.x);
    expect(trusted.stats.status).toBe(measured.stats.status);
    expect(trusted.stats.residual).toBeCloseTo(measured.stats.residual, 12);
    expect(trusted.stats.decrease / measured.stats.decrease).toBeCloseTo(1, 12);
    expect([trusted.products, measured.products]).toEqual([trusted.stats.iterations, trusted.stats.iterations + 1]);
  },
);

test("a step whose norm overflows has not met an infinite boundary", () => {
  const { x, stats } = steihaug(diagonal([1e-170, 4e-170]), Float64Array.of(1, 1));
  expect(stats).toMatchObject({ status: "converged", ending: "interior" });
  expect(
    relativeError(
      x.map((value) => value * 1e-170),
      [1, 0.25],
    ),
  ).toBeLessThan(1e-14);
});
