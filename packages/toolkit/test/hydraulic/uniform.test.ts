import { InputError } from "@ao/core";
import { gridMesh } from "@ao/fem";
import { wellDrawdown } from "@ao/models";
import { describe, expect, test } from "vitest";
import { problemOf, SITES } from "../../../../examples/pumping-tests/sites.js";
import { dataFile, relativeError } from "../../../../tooling/test/helpers.js";
import { createInversion } from "../../src/index.js";
import { AQUIFER, formulaProblem, run, spaced, wellsAt } from "./support.js";

function expectAquifer(result, aquifer, tolerance) {
  expect(result.status).toBe("converged");
  for (const [name, value] of Object.entries(aquifer)) {
    expect(Math.abs(result[name] / value - 1), name).toBeLessThan(tolerance);
  }
}

test.for(SITES)("$name gives the formula's least-squares fit", (site, context) => {
  expectAquifer(run(problemOf(site, dataFile(context, "pde/pumping-tests"))), site.fit, 0.005);
});

describe("with no starting guess", () => {
  const recovery = [
    { from: 0, rate: 0.01 },
    { from: 3000, rate: 0 },
  ];
  test.each([
    ["tight rock", wellsAt([0, 0], [2, 1]), { aquifer: { transmissivity: 1e-8, storativity: 1e-6 }, rate: 1e-7 }],
    ["a leaky aquifer", wellsAt([0, 0], [9, 40]), { aquifer: { ...AQUIFER, leakance: 2e-7 } }],
    [
      "recovery, and readings before the start",
      wellsAt([0, 0], [30, 0]),
      { rate: recovery, times: [-5, 0, 400, 2e3, 3500, 6e3] },
    ],
    ["injection, on map coordinates", wellsAt([512345.6, 5412345.7], [512345.75, 5412345.7]), { rate: -0.01 }],
  ])("%s", (_, wells, options) => {
    const { aquifer = AQUIFER } = options;
    const result = run({ ...formulaProblem(wells, options), leakage: aquifer.leakance ? "uniform" : "none" });
    expectAquifer(result, aquifer, 0.005);
    expect(result.notes).toEqual([]);
    const error = Math.log(result.transmissivity / aquifer.transmissivity);
    expect(Math.abs(error)).toBeLessThan(3 * result.relativeErrors.transmissivity);
    const xs = result.fields[0].mesh.points.data.filter((_, at) => at % 2 === 0);
    expect(Math.min(...xs.map((x) => Math.abs(x - wells[1].x)))).toBeLessThan(1e-6);
  });
});

test("a pumped well with no radius gets a stated one, and a well in the same place is read as it", () => {
  const wells = wellsAt([3, 4], [3, 4]);
  const result = run(formulaProblem(wells, { observed: wells }));
  expectAquifer(result, AQUIFER, 0.015);
  expect(result.notes).toEqual([
    expect.stringMatching(/"W0" is observed and has no radius, so 0.1 m is assumed/),
    expect.stringMatching(/"W1" lies within the pumped well "W0"/),
  ]);
});

test("a rate in L/s that is taken for m³/s is noted", () => {
  const problem = formulaProblem(wellsAt([0, 0], [30, 0]));
  problem.tests[0].rate *= 1000;
  expect(run(problem).notes).toEqual([expect.stringMatching(/transmissivity is above 1 m²\/s/)]);
});

test("leakage that is not there is said to be undetermined", () => {
  const problem = formulaProblem(wellsAt([0, 0], [30, 0]));
  problem.tests[0].data[7].drawdown += 0.005;
  const result = run({ ...problem, leakage: "uniform" });
  expectAquifer(result, AQUIFER, 0.05);
  expect(result.notes.join()).toMatch(/hardly determine the leakance/);
});

test("a user's mesh brings its boundaries, and holds the fields", () => {
  // A river along x = 0 is an injecting image of the well.
  const wells = wellsAt([40, 10], [65, -20]);
  const aquifer = { transmissivity: 3e-3, storativity: 0.01 };
  const problem = formulaProblem(wells, { aquifer, times: spaced(1e3, 3e4, 6) });
  for (const reading of problem.tests[0].data) {
    reading.drawdown -= wellDrawdown(aquifer, 0.01, Math.hypot(105, 30), [reading.time])[0];
  }
  const mesh = gridMesh([4, 8], { bounds: [[0, 500], [-500, 500]] }); // prettier-ignore
  const result = run({ ...problem, mesh: { mesh, fixedHead: ["left"] } });
  expectAquifer(result, aquifer, 0.01);
  expect(result.fields.map(({ estimate }) => estimate.length)).toEqual([45, 45]);
});

describe("noisy readings, out of order", () => {
  const wells = wellsAt([0, 0], [30, 0], [-20, 55]);
  const problem = formulaProblem(wells, { observed: [wells[1]], times: spaced(100, 1e4, 30).reverse(), scatter: 0.01 });
  const { data } = problem.tests[0];
  const times = data.map(({ time }) => time);
  let cached;
  const fit = () => (cached ??= run(problem));

  test("have the standard errors of the formula's normal equations", () => {
    const { transmissivity, storativity, relativeErrors, noise, rmse, curves } = fit();
    const at = (t, s) =>
      wellDrawdown({ transmissivity: transmissivity * t, storativity: storativity * s }, 0.01, 30, times);
    const [a, b] = [at(1.0001, 1), at(1, 1.0001)].map((moved) => at(1, 1).map((value, i) => (moved[i] - value) / 1e-4));
    const [aa, ab, bb] = [[a, a], [a, b], [b, b]].map(([u, v]) => u.reduce((sum, x, i) => sum + x * v[i], 0)); // prettier-ignore
    const expected = [bb, aa].map((entry) => noise * Math.sqrt(entry / (aa * bb - ab * ab)));
    expect(relativeError([relativeErrors.transmissivity, relativeErrors.storativity], expected)).toBeLessThan(0.01);
    expect(noise).toBeCloseTo(rmse * Math.sqrt(30 / 28), 10);
    expect([...curves[0].observed]).toEqual(data.map(({ drawdown }) => drawdown).reverse());

    const draws = Array.from({ length: 400 }, (_, seed) => fit().sample(seed)[1][0] - Math.log(storativity));
    expect(Math.hypot(...draws) / 20 / expected[1]).toBeCloseTo(1, 0.7);
  });

  test("predict a longer test between other wells", () => {
    const planned = { pump: "W2", rate: 0.02, data: [3e7, 1e6, 5e6].map((time) => ({ well: "w1", time })) };
    const { transmissivity, storativity } = fit();
    const expected = wellDrawdown({ transmissivity, storativity }, 0.02, Math.hypot(50, 55), [3e7, 1e6, 5e6]);
    expect(relativeError(fit().predict(planned).drawdown, expected)).toBeLessThan(0.002);
    expect(() => fit().predict({ ...planned, pump: "W7" })).toThrow(/test.pump is "W7", expected one of the wells/);
    expect(() => fit().predict({ ...planned, data: [{ well: "W1" }] })).toThrow(/test.data\[0\].time is undefined/);
  });
});

test("too few readings are refused", () => {
  const refused = () => createInversion(formulaProblem(wellsAt([0, 0], [30, 0]), { times: [100] }));
  expect(refused).toThrow(InputError);
  expect(refused).toThrow(/1 reading, expected at least 2/);
});
