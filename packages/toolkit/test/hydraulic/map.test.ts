import { createRandom } from "@ao/core";
import { evaluate, field, functionSpace, triangulate } from "@ao/fem";
import { transientFlow } from "@ao/models";
import { beforeAll, expect, test } from "vitest";
import { relativeError } from "../../../../tooling/test/helpers.js";
import { beliefOf } from "../../src/hydraulic/belief.js";
import { separation } from "../../src/hydraulic/layout.js";
import { Unknowns } from "../../src/hydraulic/unknowns.js";
import { plain, run, wellsAt } from "./support.js";

const wells = wellsAt([-12, -7], [13, -9], [9, 11], [-10, 8], [1, 0]);
const TIMES = [150, 300, 600];
const NOISE = 0.003;
/** High in the south-east, and low in the north-west. */
const lnT = ([x, y]) => Math.log(2e-3) + 1.2 * Math.tanh((x - 0.5 * y) / 10) * Math.exp(-(x * x + y * y) / 1500);

/** Each well pumped in turn, on a mesh that the inversion does not use. */
function simulate() {
  const outline = [[-150, -150], [150, -150], [150, 150], [-150, 150]]; // prettier-ignore
  const positions = wells.map(({ x, y }) => [x, y]);
  const mesh = triangulate({ outline }, { towards: positions, size: 2.5, growth: 1.5 });
  const aquifer = { mesh, degree: 2, transmissivity: (point) => Math.exp(lnT(point)), storativity: 2e-3 };
  const observers = (pump) => wells.flatMap((_, well) => (well === pump ? [] : [well]));
  const tests = wells.map((_, pump) => ({
    pumps: [{ well: pump, rate: 0.005 }],
    readings: observers(pump).map((well) => ({ well, times: TIMES })),
  }));
  const model = transientFlow({ ...aquifer, wells: positions.map((position) => ({ position })) }, tests, {
    threads: 1,
  });
  const { data } = model.solve(new Float64Array());
  const random = createRandom(2);
  let row = 0;
  return wells.map(({ name }, pump) => ({
    pump: name,
    rate: 0.005,
    data: observers(pump).flatMap((well) =>
      TIMES.map((time) => ({ well: wells[well].name, time, drawdown: data[row++] + NOISE * random.normal() })),
    ),
  }));
}

let problem, leftOut, result;
const progress = [];
beforeAll(() => {
  const [first, ...tests] = simulate();
  [problem, leftOut] = [{ model: "transient-hydraulic", field: { sigma: 1, range: 40 }, wells, tests }, first];
  result = run(problem, { callback: (one) => progress.push(one) });
});

const valuesAt = (values, points) => {
  const { mesh } = result.fields[0];
  return evaluate(mesh, field(functionSpace(mesh, "P1"), values), points).data;
};

test("a lopsided aquifer comes out the right way round, within its deviations", () => {
  expect(result.status).toBe("converged");
  const points = [[8, -5], [-7, 5], [7, 7], [-7, -4], [0, 0]]; // prettier-ignore
  const [estimate, deviation] = ["estimate", "deviation"].map((key) => valuesAt(result.fields[0][key], points));
  expect(estimate[0] - estimate[1]).toBeGreaterThan(1);
  points.forEach((point, i) => expect(Math.abs(estimate[i] - lnT(point))).toBeLessThan(2 * deviation[i]));
  expect(Math.max(...deviation)).toBeLessThan(0.7);
  expect(Math.abs(Math.log(result.transmissivity / 2e-3))).toBeLessThan(3 * result.relativeErrors.transmissivity);
});

test("the fit goes down to the noise, and no further", () => {
  expect(result.uniformRmse).toBeGreaterThan(5 * NOISE);
  for (const found of [result.rmse, result.noise]) expect(Math.abs(Math.log(found / NOISE))).toBeLessThan(0.5);
});

test("far away the deviation is the prior's, with that of the mean, though samples of such wide cells vary less", () => {
  const far = Array.from({ length: 12 }, (_, k) => [500 * Math.cos(k / 2), 500 * Math.sin(k / 2)]);
  for (const deviation of valuesAt(result.fields[0].deviation, far)) {
    expect(deviation).toBeGreaterThan(1);
    expect(deviation).toBeLessThan(1.2);
  }
  const drawn = valuesAt(result.sample(1)[0], far);
  const mean = drawn.reduce((sum, value) => sum + value) / 12;
  expect(Math.hypot(...drawn.map((value) => value - mean)) / Math.sqrt(12)).toBeLessThan(0.4);
});

test("the prior's roughness across an edge is the formula's, whatever the cells' shapes, so as not to mottle the deviation", () => {
  const { mesh } = result.fields[0];
  const unknowns = new Unknowns({ field: { sigma: 1, range: 40, smoothness: 1.5 }, storativity: 1 });
  const { prior } = beliefOf({ unknowns }, mesh, { transmissivity: 1 });
  const place = (vertex) => mesh.points.data.subarray(2 * vertex, 2 * vertex + 2);
  const edges = Array.from({ length: mesh.cells.shape[0] }, (_, cell) =>
    mesh.cells.data.subarray(3 * cell, 3 * cell + 2),
  );
  const ratios = edges
    .filter(([a], cell) => cell % 5 === 0 && Math.hypot(...place(a)) < 25)
    .map(([a, b]) => {
      const x = new Float64Array(prior.size);
      [x[a], x[b]] = [1, -1];
      prior.covariance.apply(x, x);
      const u = (Math.sqrt(12) * separation(place(a), place(b))) / 40;
      return (x[a] - x[b]) / 2 / (1 - (1 + u) * Math.exp(-u));
    });
  expect(ratios.length).toBeGreaterThan(50);
  expect(Math.max(...ratios.map((ratio) => Math.abs(ratio - 1)))).toBeLessThan(0.02);
});

test("a test that was left out is predicted better than by the uniform aquifer", () => {
  const observed = leftOut.data.map(({ drawdown }) => drawdown);
  const { drawdown, uniform } = result.predict(leftOut);
  expect(relativeError(drawdown, observed)).toBeLessThan(0.3 * relativeError(uniform, observed));
});

test("a resumed map is the unbroken one", () => {
  const { stage, checkpoint } = progress.at(-2);
  expect(stage).toBe("Fitting the map");
  const seen = [];
  const resumed = run(problem, { resume: checkpoint(), callback: ({ iterations }) => seen.push(iterations) });
  expect(seen).toEqual([result.iterations]);
  expect(plain(resumed)).toEqual(plain(result));
});
