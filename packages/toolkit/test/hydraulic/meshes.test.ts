import { gridMesh } from "@ao/fem";
import { wellDrawdown } from "@ao/models";
import { describe, expect, test } from "vitest";
import { hydraulicInversion } from "../../src/hydraulic/invert.js";
import { coverageOf, flowOf, formulaFor, recordsOf } from "../../src/hydraulic/records.js";
import { Site } from "../../src/hydraulic/site.js";
import { StagedRun } from "../../src/inversion/run.js";
import { AQUIFER, formulaProblem, run, spaced, wellsAt } from "./support.js";

describe("a boundary that proves too near is moved", () => {
  const problem = formulaProblem(wellsAt([0, 0], [8, 3]), { times: spaced(1e3, 1e4, 4) });
  const records = recordsOf(problem.wells, problem.tests);
  const analytic = formulaFor(records);
  const dataOf = (aquifer) => analytic(aquifer, () => Math.hypot(8, 3));
  const model = (aquifer, options) => flowOf(records, aquifer, options);
  const survey = { ...coverageOf(records), data: dataOf(AQUIFER), model, analytic };
  /** The mesh for this aquifer ends within the true one's cone. */
  const slow = dataOf({
    ...AQUIFER,
    transmissivity: AQUIFER.transmissivity / 30,
    storativity: AQUIFER.storativity * 20,
  });

  function invert(problem, survey, resume) {
    const progress = [];
    const staged = new StagedRun({ resume, callback: (one) => progress.push(one) }, () => "0");
    return { ...hydraulicInversion(problem, survey, { threads: 1 })(staged).result, progress };
  }

  function expectMended({ status, transmissivity, storativity, notes, progress }, stage, tolerance) {
    const first = progress.findIndex((one) => one.stage === stage);
    expect([status, first > 0]).toEqual(["converged", true]);
    expect(Math.abs(transmissivity / AQUIFER.transmissivity - 1)).toBeLessThan(tolerance);
    expect(Math.abs(storativity / AQUIFER.storativity - 1)).toBeLessThan(5 * tolerance);
    expect(notes.join()).not.toMatch(/boundary/);
    return first;
  }

  test("after a misleading search, and the fit on the wider mesh can be resumed", () => {
    const misled = { ...survey, sketch: { data: slow, analytic } };
    const result = invert(problem, misled);
    const first = expectMended(result, "Fitting again on a wider mesh", 0.003);
    expect(result.rmse).toBeLessThan(0.1 * result.progress[first - 1].rmse);
    expect(invert(problem, misled, result.progress[first].checkpoint()).storativity).toBe(result.storativity);
  });

  test("after a map that is far from the uniform aquifer", () => {
    const errors = [{ shape: Array.from(slow, () => Float64Array.of(1)), level: 1e-3 }];
    const misled = { ...survey, data: slow, forMap: () => ({ data: survey.data, model, errors }) };
    expectMended(
      invert({ ...problem, field: { sigma: 0.05, range: 50 } }, misled),
      "Fitting the map again, more widely",
      0.03,
    );
  });
});

test("a user's mesh of over 5,000 vertices has linear elements, which still give the aquifer", () => {
  const aquifer = { transmissivity: 3e-3, storativity: 0.01 };
  const problem = formulaProblem(wellsAt([40, 10], [65, -20]), { aquifer, times: spaced(4e3, 2e4, 3) });
  // A barrier along x = 0 is a pumping image of the well.
  for (const reading of problem.tests[0].data) {
    reading.drawdown += wellDrawdown(aquifer, 0.01, Math.hypot(105, 30), [reading.time])[0];
  }
  problem.mesh = { mesh: gridMesh([50, 98], { bounds: [[0, 400], [-400, 400]] }), fixedHead: ["right"] }; // prettier-ignore
  expect(new Site(problem, { pairs: [[0, 1]] }, {}).ground(0).degree).toBe(1);
  const { status, transmissivity, storativity, fields } = run(problem);
  expect([status, fields[0].estimate.length]).toEqual(["converged", 51 * 99]);
  expect(Math.abs(transmissivity / aquifer.transmissivity - 1)).toBeLessThan(0.01);
  expect(Math.abs(storativity / aquifer.storativity - 1)).toBeLessThan(0.03);
});
