import { diagonal, InputError } from "@ao/core";
import { describe, expect, test } from "vitest";
import * as krylov from "../src/index.js";

const [A, b] = [diagonal([1, 2, 3, 5]), Float64Array.of(1, -2, 4, 8)];
const systems = { K: A, shifts: [1, 2] };
const each = (names, given) => Object.fromEntries(names.map((name) => [name, given]));
/** What comes before the options in the one call, the workspace and its solve. */
const methods = {
  ...each(["cg", "minres", "bicgstab", "gmres", "fgmres", "steihaug"], { once: [A, b], setUp: [4], solve: [A, b] }),
  ...each(["shiftedFom", "shiftedGmres", "mpgmresSh"], { once: [systems, b], setUp: [systems], solve: [b] }),
  lsqr: { once: [A, b], setUp: [4, 4], solve: [A, b] },
  lanczos: { once: [A], setUp: [4], solve: [A] },
};
const calls = { reuse: (options) => krylov.shiftedGmres(systems, b).solutions.reuse([3], options) };
calls.hybridLsqr = (options) => krylov.hybridLsqr(A, b, options);
for (const [name, { once, setUp, solve }] of Object.entries(methods)) {
  const create = krylov[`${name}Workspace`];
  calls[name] = (options) => krylov[name](...once, options);
  calls[`${name}Workspace`] = (options) => create(...setUp, options);
  calls[`${name}Workspace's solve`] = (options) => create(...setUp).solve(...solve, options);
}

test("the table has every function that takes options", () => {
  expect(
    Object.keys(krylov)
      .filter((name) => !(name in calls))
      .sort(),
  ).toEqual([]);
});

test.each(Object.keys(calls))("%s refuses a misspelt option, and options that are no object", (name) => {
  calls[name]({});
  expect(() => calls[name]({ tol: 1 })).toThrow(InputError);
  expect(() => calls[name]({ tol: 1 })).toThrow(`An option's name is "tol"`);
  for (const options of [null, 1e-6, [], new Float64Array(2)]) expect(() => calls[name](options)).toThrow(InputError);
});

test("a solve refuses what only the set-up can change", () => {
  expect(() => calls["gmresWorkspace's solve"]({ restart: 2 })).toThrow('"restart"');
  expect(() => calls["lanczosWorkspace's solve"]({ count: 2 })).toThrow('"count"');
  expect(() => calls["mpgmresShWorkspace's solve"]({ taus: 2 })).toThrow('"taus"');
});

test("a misspelt mass matrix does not pass for the identity", () => {
  expect(() => krylov.shiftedGmres({ ...systems, m: A }, b)).toThrow('"m", expected one of K, M, shifts, inverse.');
});

describe.each(Object.keys(methods))("%s", (name) => {
  test("refuses a callback or a signal of the wrong kind", () => {
    expect(() => calls[name]({ callback: true })).toThrow("callback is true, expected a function.");
    expect(() => calls[name]({ signal: new AbortController() })).toThrow("expected an AbortSignal");
  });

  test("refuses a solve inside a solve on one workspace, and recovers", () => {
    const { setUp, solve } = methods[name];
    const workspace = krylov[`${name}Workspace`](...setUp);
    const callback = () => workspace.solve(...solve);
    expect(() => workspace.solve(...solve, { callback })).toThrow("in the middle of a solve");
    expect(workspace.solve(...solve, { callback: () => calls[name]() }).status).toBe("converged");
  });
});
