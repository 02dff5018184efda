import { InputError, NumericalError } from "@ao/core";
import {
  byRegion,
  div,
  dot,
  errorNorm,
  evaluate,
  exp,
  functionSpace,
  grad,
  gridMesh,
  integrate,
  linearForm,
  mapMesh,
  nameParts,
  normal,
  position,
  coefficient,
} from "@ao/fem";
import { faultFlow } from "@ao/models";
import { expect, test } from "vitest";
import { faulted, largest, noise, relativeError, SIDES, TANGLE, tangle } from "./support.js";

const ELEMENTS = ["RT", "BDM", "RT2", "BDM2"];

test.each(ELEMENTS)(
  "%s gives the flux −1/(1 + t) through a fault of full height, in a plane and in space",
  (element) => {
    for (const counts of [
      [4, 3],
      [2, 1, 1],
    ]) {
      const mesh = faulted(counts);
      const model = faultFlow(mesh, { faults: "fault", boundaries: SIDES, element });
      const { flux } = model.flow(model.parameters(Math.log(3)));
      expect(errorNorm(mesh, flux, [-1 / 4, 0, 0].slice(0, counts.length))).toBeLessThan(1e-12);
    }
  },
);

test("every cell balances its mass, with a source and a well", () => {
  const model = faultFlow(tangle, TANGLE);
  const { flux } = model.flow(noise(model.parameterCount));
  const gains = linearForm(functionSpace(tangle, "P0"), (q) => q.times(div(flux).minus(TANGLE.source))).assemble();
  gains.sort();
  expect(gains[0]).toBeCloseTo(-0.2, 12);
  expect(largest(gains.subarray(1))).toBeLessThan(1e-12);
  expect(integrate(tangle, dot(flux, normal).onBoundary("east"))).toBeCloseTo(0.3 * Math.hypot(0.2, 1.1), 12);
});

/** p = exp(a·x), plus exp(b·x) east of the fault, under κ = exp(c·x) K. As (K b)ₓ = 0, the normal flux is continuous. */
function manufactured(dimension) {
  const first = (list) => list.slice(0, dimension);
  const K = first([first([2, 0.5, 0.2]), first([0.5, 1, -0.1]), first([0.2, -0.1, 1.5])]);
  const [a, b, c] = [[0.9, 0.6, -0.4], [dimension === 2 ? 0.2 : 0.15, -0.8, 0.5], [0.3, 0.5, -0.2]].map(first); // prettier-ignore
  const along = (k, x) => k.reduce((sum, value, i) => sum + value * x[i], 0);
  const conductivity = coefficient(K).times(exp(dot(c, position)));
  const west = exp(dot(a, position));
  const pressure = byRegion({ east: west.plus(exp(dot(b, position))) }, west);
  const flux = dot(conductivity, grad(pressure)).times(-1);
  const m = (x) => along(b, x) - along(a, x) - along(c, x) - Math.log(along(K[0], a));
  return { conductivity, pressure, flux, m };
}

test.each([
  ["RT", 2, 4, 1, 1],
  ["BDM", 2, 4, 2, 1],
  ["RT2", 2, 4, 2, 2],
  ["BDM2", 2, 4, 3, 2],
  ["RT", 3, 2, 1, 1],
  ["BDM", 3, 2, 2, 1],
])("%s in %d dimensions converges at its order under a varying tensor", (element, dimension, n, ...orders) => {
  const { conductivity, pressure, flux, m } = manufactured(dimension);
  const [coarse, fine] = [n, 2 * n].map((count) => {
    const mesh = faulted(new Array(dimension).fill(count));
    const rest = dimension === 3 ? { front: { flux }, back: { pressure } } : {};
    const boundaries = { left: { pressure }, right: { flux }, top: { flux }, bottom: { pressure }, ...rest };
    const model = faultFlow(mesh, { faults: "fault", boundaries, conductivity, source: div(flux), element });
    const found = model.flow(model.parameters(m));
    return [errorNorm(mesh, found.flux, flux), errorNorm(mesh, found.pressure, pressure)];
  });
  orders.forEach((order, k) => expect(Math.abs(Math.log2(coarse[k] / fine[k]) - order)).toBeLessThan(0.15));
});

test.each(["full", "condensed"])("the %s solver keeps its digits in SI units, at survey coordinates", (solver) => {
  const [east, north] = [5e5, 6e6];
  const mesh = mapMesh(faulted([4, 2]), ([x, y]) => [east + 1000 * x, north + 400 * y]);
  const boundaries = { left: { pressure: 2e7 }, right: { pressure: 2.1e7 } };
  const conductivity = byRegion({ east: 1e-15 }, 1e-10);
  const sensors = [[east + 750, north + 200]];
  const model = faultFlow(mesh, { faults: "fault", boundaries, conductivity, sensors, element: "RT2", solver });
  for (const t of [1, 1e13, 1e18, 1e30]) {
    const drop = (1e6 * 250e15) / (500e15 + 500e10 + t);
    expect(model.solve(model.parameters(Math.log(t))).data[0]).toBeCloseTo(2.1e7 - drop, 3);
  }
});

test("a ball averages over the part of it that is in the mesh, and a point on an edge over both sides", () => {
  // p = x/4 in the west, and that plus ¾ in the east.
  const read = (counts, element, sensors, sensorRadius) => {
    const model = faultFlow(faulted(counts), { faults: "fault", boundaries: SIDES, element, sensors, sensorRadius });
    return model.solve(model.parameters(Math.log(3))).data;
  };
  const disc = read([4, 4], "RT2", [[0.3, 0.4], [0.5, 0.5], [0, 0.5], [0.45, 0.5]], 0.1); // prettier-ignore
  expect(relativeError(disc.subarray(0, 2), [0.075, 0.5])).toBeLessThan(1e-12);
  expect(disc[2]).toBeCloseTo(0.4 / (3 * Math.PI) / 4, 5);
  expect(disc[3]).toBeCloseTo(0.45 / 4 + 0.75 * (1 / 3 - Math.sqrt(3) / (4 * Math.PI)), 2);
  expect(read([2, 1, 1], "RT2", [[0, 0.5, 0.5]], 0.2)[0]).toBeCloseTo((3 * 0.2) / 8 / 4, 3);
  expect(relativeError(read([4, 4], "RT", [[0.25, 0.4], [0.25, 0.5]], 0), [1 / 16, 1 / 16])).toBeLessThan(1e-12); // prettier-ignore
});

test("a well draws the pressure down as Thiem's formula has it", () => {
  const thiem = ([x, y]) => (2 / (2 * Math.PI * 3)) * Math.log(Math.hypot(x - 0.31, y - 0.42));
  const boundaries = Object.fromEntries(["left", "right", "top", "bottom"].map((side) => [side, { pressure: thiem }]));
  const wells = [{ at: [0.31, 0.42], rate: 2, radius: 0.1 }];
  const sensors = [[0.8, 0.3], [0.2, 0.8]]; // prettier-ignore
  const options = { faults: "fault", boundaries, conductivity: 3, wells, sensors, element: "RT2" };
  const model = faultFlow(faulted([12, 12]), options);
  expect(relativeError(model.solve(model.parameters(-40)).data, sensors.map(thiem))).toBeLessThan(2e-3);
});

test("a part of a boundary overrides the whole, in either order", () => {
  const mesh = nameParts(faulted([4, 4]), { boundaries: { all: () => true } });
  const walls = { top: { flux: 0 }, bottom: { flux: 0 }, left: { pressure: 0 } };
  for (const boundaries of [
    { ...walls, all: { pressure: 1 } },
    { all: { pressure: 1 }, ...walls },
  ]) {
    const model = faultFlow(mesh, { faults: "fault", boundaries });
    expect(evaluate(mesh, model.flow(model.parameters(0)).flux, [[0.7, 0.1]]).data[0]).toBeCloseTo(-0.5, 12);
  }
});

test("a fault may go round a periodic mesh, and have any name", () => {
  const grid = gridMesh([2, 4], { periodic: [false, true] });
  const mesh = nameParts(grid, { interfaces: { constructor: ([x]) => x === 0.5 } });
  const model = faultFlow(mesh, { faults: "constructor", boundaries: SIDES });
  expect(model.parameterCount).toBe(4);
  expect(errorNorm(mesh, model.flow(model.parameters({ constructor: 0 })).flux, [-0.5, 0])).toBeLessThan(1e-12);
  expect(() => model.parameters({})).toThrow(/lacks "constructor"/);
});

test("bad input is refused", () => {
  const tests = { low: ([, y]) => y < 0.5, west: ([x]) => x < 0.5 };
  const mesh = nameParts(faulted([2, 2]), { boundaries: tests, interfaces: { twin: ([x]) => x === 0.5 } });
  const make = (options) => faultFlow(mesh, { faults: "fault", boundaries: SIDES, sensors: [[0.2, 0.3]], ...options });
  for (const [options, message] of [
    [{ faults: [] }, /^faults is/],
    [{ faults: "rift" }, /"rift"/],
    [{ faults: "top" }, /"top" runs along the boundary/],
    [{ faults: ["fault", "twin"] }, /"fault" and "twin" overlap/],
    [{ boundaries: undefined }, /^boundaries is undefined/],
    [{ boundaries: { left: { flux: 1 } } }, /No boundary has a pressure/],
    [{ boundaries: { left: 0 } }, /expected { pressure } or { flux }/],
    [{ boundaries: { left: { flux: 1, pressure: 0 } } }, /both a pressure and a flux/],
    [{ boundaries: { ...SIDES, twin: { flux: 0 } } }, /"twin" runs inside/],
    [{ boundaries: { low: { pressure: 0 }, west: { flux: 0 } } }, /"low" and "west" overlap/],
    [{ conductivity: ([x]) => x - 0.5 }, /not positive at/],
    [{ conductivity: [1, 2] }, /shape \(2/],
    [{ conductivity: [[1, 2], [2, 1]] }, /not positive definite/], // prettier-ignore
    [{ conductivity: [[1, 0.1], [0, 1]] }, /not symmetric/], // prettier-ignore
    [{ sensors: [[0.5, 0.3]] }, /Sensor 0 is at \(0.5, 0.3\) on the fault "fault"/],
    [{ sensorRadius: -1 }, /sensorRadius is -1/],
    [{ sensorRadius: 100 }, /more of its ball/],
    [{ wells: [{ at: [2, 0], rate: 1 }] }, /Well 0 is at \(2, 0\), expected it in the mesh/],
    [{ wells: [{ at: [0.1, 0.2] }] }, /rate is undefined/],
    [{ element: "P1" }, /element/],
    [{ sensor: [] }, /sensor/],
  ]) {
    expect(() => make(options)).toThrow(InputError);
    expect(() => make(options)).toThrow(message);
  }
  expect(() => make({ sensors: undefined }).solve(new Float64Array(3))).toThrow(/no sensors/);
  expect(() => make({}).solve(new Float64Array(2))).toThrow(InputError);
  expect(() => make({}).solve(Float64Array.of(0, 1e3, 0))).toThrow(NumericalError);
});
