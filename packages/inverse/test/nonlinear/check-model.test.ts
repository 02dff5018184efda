import { NumericalError, scale } from "@ao/core";
import { checkModel } from "@ao/inverse";
import { expect, test } from "vitest";
import { curved } from "./support.js";

const { model, truth } = curved({ m: 5, n: 7 });
const altered = (change) => ({ ...model, solve: (m) => ({ ...model.solve(m), ...change(model.solve(m), m) }) });

test("a right model passes, with every error near rounding", () => {
  const { passed, message, ...errors } = checkModel(model, truth);
  expect([passed, message]).toEqual([true, "The derivatives match differences to 1e-6."]);
  expect(Object.keys(errors)).toHaveLength(5);
  expect(Math.max(...Object.values(errors))).toBeLessThan(1e-9);
});

const swapped = (H) => ({ ...H, apply: (x, out) => (H.apply(x, out), out.reverse()) });
test.each([
  ["The Jacobian is wrong", ({ jacobian }) => ({ jacobian: scale(1.001, jacobian) })],
  [
    "not the transpose",
    ({ jacobian }) => ({ jacobian: { ...jacobian, applyAdjoint: scale(2, jacobian).applyAdjoint } }),
  ],
  [
    "jacobianMatrix is wrong",
    (own) => ({ jacobianMatrix: () => ({ shape: [5, 7], data: own.jacobianMatrix().data.reverse() }) }),
  ],
  ["The Hessian is wrong", (own) => ({ hessian: (w, W) => own.hessian(w.fill(0), W) })],
  ["The Hessian is wrong", (own) => ({ hessian: (w, W) => own.hessian(w, scale(0, W)) })],
  ["not symmetric", (own) => ({ hessian: (w, W) => swapped(own.hessian(w, W)) })],
])("a fault is named: %s", (expected, change) => {
  const { passed, message } = checkModel(altered(change), truth);
  expect(passed).toBe(false);
  expect(message).toContain(expected);
});

test("a Jacobian that follows the latest solve is caught", () => {
  let latest;
  const jacobian = {
    rows: 5,
    columns: 7,
    apply: (x, out) => latest.apply(x, out),
    applyAdjoint: (y, out) => latest.applyAdjoint(y, out),
  };
  const shared = altered((own) => ((latest = own.jacobian), { jacobian }));
  expect(checkModel(shared, truth).message).toContain("changed when the model was solved again");
});

test("long steps may have no solution", () => {
  const fragile = altered((_, m) => {
    if (Math.abs(m[0] - truth[0]) > 0.2) throw new NumericalError("Too far.");
  });
  expect(checkModel(fragile, truth, { direction: truth.map((_, j) => 1 / (1 + j)) }).passed).toBe(true);
});

test("a product may use its input as scratch", () => {
  const untidy = altered(({ jacobian }) => ({
    jacobian: { ...jacobian, apply: (x, out) => (jacobian.apply(x, out), x.fill(0)) },
  }));
  expect(checkModel(untidy, truth).passed).toBe(true);
});
