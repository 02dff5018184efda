import { readFileSync } from "node:fs";
import { InputError } from "@ao/core";
import { encodeVariables, openVariables } from "@ao/io";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createInversion } from "../../src/index.js";
import { fingerprintOf } from "../../src/inversion/fingerprint.js";
import { StagedRun } from "../../src/inversion/run.js";
import { formulaProblem, plain, run, wellsAt } from "../hydraulic/support.js";
import { PROBLEM } from "./support.js";

const FIXTURE = readFileSync(new URL("../fixtures/checkpoint-1.npz", import.meta.url));

/** Three iterations of one kind of stage and then two of the other, with a log of the work. */
function count(options, ending = "converged") {
  const [staged, log] = [new StagedRun(options, () => "problem"), []];
  const { n } = staged.iterate("first", { n: 0 }, ({ n }) => {
    log.push(`first ${n}`);
    return { state: { n: n + 1 }, rmse: n, status: n === 2 ? ending : undefined };
  });
  const { list } = staged.drive("second", { list: new Float64Array() }, (state, save) => {
    while (state.list.length < 2) {
      log.push(`second ${state.list.length}`);
      state = { list: Float64Array.of(...state.list, n / 7) };
      if (!save(state, 0) && state.list.length < 2) return { state, status: "aborted" };
    }
    return { state, status: "converged" };
  });
  return { result: { status: staged.status, iterations: staged.iterations, n, list }, log };
}

describe("a run", () => {
  const whole = count({});

  test.each([1, 2, 3, 4, 5])("that is stopped after iteration %i goes on with nothing repeated", (maxIterations) => {
    let last;
    const before = count({ maxIterations, callback: (progress) => (last = progress) });
    expect(before.result.status).toBe(maxIterations < 5 ? "max-iterations" : "converged");
    const after = count({ resume: last.checkpoint() });
    expect(after.result).toEqual(whole.result);
    expect([...before.log, ...after.log]).toEqual(whole.log);
  });

  test("stops for its callback, its signal, or a stage that fails", () => {
    expect(count({ callback: ({ iterations }) => iterations < 4 }).result).toMatchObject({
      status: "aborted",
      iterations: 4,
    });
    expect(count({ signal: AbortSignal.abort() })).toMatchObject({ result: { status: "aborted" }, log: [] });
    let last;
    const failed = count({ callback: (progress) => (last = progress) }, "breakdown");
    expect(failed.result).toMatchObject({ status: "breakdown", iterations: 3 });
    expect(count({ resume: last.checkpoint() })).toEqual({ result: failed.result, log: [] });
  });

  test("lets a solver that met its own limit go on under the user's", () => {
    const attempt = (options) => {
      const staged = new StagedRun(options, () => "problem");
      staged.drive("long", { n: 0 }, ({ n }, save) => {
        while (n < Math.min(120, staged.solverLimit)) save({ n: ++n }, 0);
        return { state: { n }, status: n < 120 ? "max-iterations" : "converged" };
      });
      return [staged.status, staged.iterations];
    };
    let last;
    expect(attempt({ callback: (progress) => (last = progress) })).toEqual(["max-iterations", 100]);
    expect(attempt({ resume: last.checkpoint(), maxIterations: 300 })).toEqual(["converged", 120]);
  });

  test("checks its options", () => {
    expect(() => count({ iterations: 3 })).toThrow(/option's name is "iterations"/);
    expect(() => count({ maxIterations: -1 })).toThrow(InputError);
    expect(() => count({ resume: "run.npz" })).toThrow(/resume is "run.npz", expected a checkpoint as a Uint8Array/);
    expect(() => createInversion(PROBLEM, { threads: 0 })).toThrow(/threads is 0/);
  });
});

describe("a checkpoint", () => {
  const rewritten = (changes) => {
    const variables = Object.fromEntries(openVariables(FIXTURE).variables.map((one) => [one.name, one]));
    return encodeVariables({ ...variables, ...changes }, { format: "npz" });
  };

  test("of version 1, from the middle of a map, still resumes", () => {
    const stages = new Set();
    const result = run(PROBLEM, { resume: FIXTURE, callback: ({ stage }) => stages.add(stage) });
    expect([result.status, ...stages]).toEqual(["converged", "Fitting the map"]);
    expect(result.rmse).toBeLessThan(0.3 * result.uniformRmse);
  });

  test("of a uniform fit gives the unbroken result from every iteration", () => {
    const [problem, checkpoints] = [formulaProblem(wellsAt([0, 0], [30, 0]), { times: [300, 400, 600] }), []];
    const whole = run(problem, { callback: ({ checkpoint }) => checkpoints.push(checkpoint()) });
    expect(checkpoints.length).toBeGreaterThan(1);
    for (const resume of checkpoints) expect(plain(run(problem, { resume }))).toEqual(plain(whole));
  });

  test.each([
    [/belongs to another problem/, () => FIXTURE, { ...PROBLEM, noise: 0.01 }],
    [/version 2, expected 1; a newer/, () => rewritten({ version: { data: Float64Array.of(2), shape: [] } })],
    [/another kind of npz file/, () => rewritten({ kind: "something else" })],
    [/damaged \(it has no list of stages\)/, () => rewritten({ contents: "{" })],
    [/damaged/, () => FIXTURE.subarray(0, 2000)],
    [/damaged/, () => new Uint8Array()],
  ])("is refused with %s", (message, bytes, problem = PROBLEM) => {
    const refused = () => run(problem, { resume: bytes() });
    expect(refused).toThrow(InputError);
    expect(refused).toThrow(message);
  });

  test("with any bit flipped is refused, or is unharmed", () => {
    let bytes;
    const { result } = count({
      callback: ({ iterations, checkpoint }) => (iterations === 4 ? (bytes = checkpoint()) : true),
    });
    const property = fc.property(fc.nat(bytes.length - 1), fc.nat(7), (at, bit) => {
      let found;
      try {
        found = count({ resume: bytes.map((byte, i) => (i === at ? byte ^ (1 << bit) : byte)) }).result;
      } catch (error) {
        return error instanceof InputError && error.message.startsWith("The checkpoint");
      }
      expect(found).toEqual(result);
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });
});

test("a fingerprint sees values and their order, but not how they are held", () => {
  expect(fingerprintOf({ a: [1, -0], b: "x", c: undefined })).toBe(fingerprintOf({ b: "x", a: Int32Array.of(1, 0) }));
  const variants = [[1, 2], [2, 1], [[1], 2], [1, 2 + 4e-16], ["1", 2], [-1, -2], { 0: 1, 1: 2 }];
  expect(new Set(variants.map(fingerprintOf)).size).toBe(variants.length);
});
