import { readFileSync } from "node:fs";
import { InputError } from "@ao/core";
import { encodeVariables, openVariables } from "@ao/io";
import { expect, test } from "vitest";
import { loadReducedBasis, trainingSet, trainReducedBasis } from "../../src/reduced/index.js";
import { anisotropic, ANISOTROPIC_RANGES, anisotropicCoefficients } from "./models.js";

// Never write this file again. It is a complete basis for K = diag(1, 4, 9, 16) + μ I, f = (1, 1, 1, 1) + μ (1, 0, 0, 2)
// and M = 2 I, trained at μ = 0, 1, 2 and 3, whose one output is the sum of the field.
const stored = new Uint8Array(readFileSync(new URL("fixtures/version-1.npz", import.meta.url)));
const coefficients = ([mu]) => ({ stiffness: [1, mu], loads: [1, mu] });

function rewritten(changes) {
  const variables = new Map(openVariables(stored).variables.map((variable) => [variable.name, variable]));
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined) variables.delete(name);
    else variables.set(name, value);
  }
  return encodeVariables(variables, { format: "npz" });
}

test("a file of version 1 opens, and gives the analytic answer", () => {
  const basis = loadReducedBasis(stored, coefficients);
  const solution = basis.solve([1.5], 0.3);
  const exact = [2.5, 1, 1, 4].map((load, i) => (load / 2) * (((i + 1) ** 2 + 1.5) / 2) ** -0.3);
  solution.field().forEach((value, i) => expect(value).toBeCloseTo(exact[i], 12));
  expect(solution.outputs[0]).toBeCloseTo(
    exact.reduce((a, b) => a + b),
    12,
  );
  expect(solution.errorEstimate()).toBeLessThan(1e-12);
  expect(basis.ranges).toEqual([[0, 3]]);
});

test("a reloaded basis gives the same bits, and the same file", () => {
  const { basis } = trainReducedBasis(anisotropic(7), trainingSet(ANISOTROPIC_RANGES, { count: 4 }), { rank: 6 });
  const bytes = basis.toBytes();
  const loaded = loadReducedBasis(bytes, anisotropicCoefficients);
  const [before, after] = [basis, loaded].map((one) => {
    const solution = one.solve([3, 1, 0.4], 1.2);
    const slope = solution.derivatives().parameters[2].field();
    return [
      solution.field(),
      solution.outputs,
      solution.errorEstimate(),
      solution.extrapolated,
      slope,
      one.singularValues,
    ];
  });
  expect(after).toEqual(before);
  expect(loaded.toBytes()).toEqual(bytes);
});

test("what is not the file's bytes is refused", () => {
  for (const given of [stored.buffer, "basis.npz"]) {
    expect(() => loadReducedBasis(given, coefficients)).toThrow(/^bytes is .*, expected the file's contents/);
  }
});

test("the coefficients must be those of training, but for rounding", () => {
  expect(() => loadReducedBasis(stored)).toThrow(/coefficients is undefined/);
  expect(() => loadReducedBasis(stored, ([mu]) => ({ stiffness: [1, mu] }), { name: "a.npz" })).toThrow(
    "a.npz was trained with another function: coefficients([0]).loads[1] is 1, expected 0.",
  );
  expect(loadReducedBasis(stored, ([mu]) => coefficients([mu + 1e-14])).rank).toBe(4);
});

test.each([
  [{ version: { data: Float64Array.of(2), shape: [] }, mass: undefined }, /version 2, expected 1; a newer/],
  [{ kind: undefined }, /has no kind/],
  [{ mass: undefined }, /no real array called mass/],
  [{ mass: { data: new Float64Array(9), shape: [3, 3] } }, /mass of shape \(3, 3\), expected \(4, 4\)/],
  [{ loads: { data: new Float64Array(8).fill(NaN), shape: [2, 4] } }, /in loads, holds NaN/],
])("a newer or altered file is refused (%#)", (changes, message) => {
  expect(() => loadReducedBasis(rewritten(changes), coefficients)).toThrow(message);
});

test("a cut file is refused, and a changed byte is refused or harmless", () => {
  const answer = (bytes) => {
    const solution = loadReducedBasis(bytes, coefficients).solve([1], 0.5);
    return [...solution.field(), ...solution.outputs, solution.errorEstimate()];
  };
  const expected = answer(stored);
  const outcome = (bytes) => {
    try {
      return String(answer(bytes));
    } catch (error) {
      return error instanceof InputError ? "refused" : error;
    }
  };
  for (let at = 0; at < stored.length; at += 149) {
    expect(outcome(stored.subarray(0, at))).toBe("refused");
    expect(["refused", String(expected)]).toContain(outcome(stored.with(at, stored[at] ^ 0x10)));
  }
});
