import { adjointError, diagonal, toDense } from "@ao/core";
import { transpose } from "@ao/linalg";
import { faultFlow } from "@ao/models";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { faulted, noise, relativeError, SIDES, TANGLE, tangle, times } from "./support.js";

const BLOCK = { faults: "fault", boundaries: SIDES, sensors: [[0.3, 0.4, 0.8], [0.7, 0.6, 0.1]] }; // prettier-ignore

describe.each([
  ["RT", "four faults", tangle, TANGLE],
  ["BDM2", "four faults", tangle, TANGLE],
  ["BDM", "a surface", faulted([2, 3, 1], 0.3), BLOCK],
])("%s with %s", (element, _, mesh, options) => {
  const [full, condensed] = ["full", "condensed"].map((solver) => faultFlow(mesh, { ...options, element, solver }));
  const { parameterCount, dataCount } = full;
  const precisions = noise(dataCount, 2).map(Math.exp);
  const [W, observed] = [diagonal(precisions), noise(dataCount, 3)];

  /** The misfit ½ ‖f − d‖² under W. */
  function misfitAt(model, m) {
    const { data, jacobian, hessian } = model.solve(m);
    const w = data.map((value, i) => precisions[i] * (value - observed[i]));
    const gradient = new Float64Array(parameterCount);
    jacobian.applyAdjoint(w, gradient);
    const cost = [w.reduce((sum, value, i) => sum + value ** 2 / precisions[i] / 2, 0)];
    return { data, jacobian, cost, gradient, hessian: hessian(w, W) };
  }

  test("has the derivatives that central differences give, and a symmetric Hessian", () => {
    const [m, direction, step] = [noise(parameterCount, 4), noise(parameterCount, 5), 1e-4];
    const shifted = (k) => m.map((value, i) => value + k * step * direction[i]);
    const [at, after, before] = [0, 1, -1].map((k) => misfitAt(condensed, shifted(k)));
    const slope = (key) => after[key].map((value, i) => (value - before[key][i]) / (2 * step));
    const rate = at.gradient.reduce((sum, value, i) => sum + value * direction[i], 0);
    expect(relativeError([rate], slope("cost"))).toBeLessThan(1e-6);
    expect(relativeError(times(at.jacobian, direction), slope("data"))).toBeLessThan(1e-6);
    expect(relativeError(times(at.hessian, direction), slope("gradient"))).toBeLessThan(1e-6);
    expect(adjointError(at.jacobian)).toBeLessThan(1e-12);
    const H = toDense(at.hessian);
    expect(relativeError(transpose(H).data, H.data)).toBeLessThan(1e-10);
  });

  test("gives the same from both solvers, for open and for sealing faults", () => {
    const property = fc.property(fc.nat(1e6), fc.integer({ min: -8, max: 8 }), (seed, level) => {
      const m = noise(parameterCount, seed).map((value) => level + value);
      const direction = noise(parameterCount, seed + 1);
      const [a, b] = [full, condensed].map((model) => misfitAt(model, m));
      for (const key of ["data", "gradient"]) expect(relativeError(a[key], b[key])).toBeLessThan(1e-8);
      for (const key of ["jacobian", "hessian"]) {
        expect(relativeError(times(a[key], direction), times(b[key], direction))).toBeLessThan(1e-8);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 4 });
  });
});
