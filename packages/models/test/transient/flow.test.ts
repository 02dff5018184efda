import { InputError } from "@ao/core";
import { gridMesh } from "@ao/fem";
import { checkModel } from "@ao/inverse";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { relativeError } from "../../../../tooling/test/helpers.js";
import { fitExponentials, hyperbolicContour, talbotContour, transientFlow, wellDrawdown } from "../../src/index.js";
import { crankNicolsonFlow } from "../../src/transient/crank-nicolson.js";
import { largestDifference, nodal, orders } from "../support.js";
import { decay, exponential, logSpaced, logT, mesh, modal, step, wells } from "./support.js";

const Q = 8.5e-4;
const aquifer = { mesh, wells, transmissivity: "field", storativity: 1e-4 };
const exact = modal();
const one = (rate, times) => [{ pumps: [{ well: 0, rate }], readings: [{ well: 1, times }] }];
const curve = (rate, times, options) => transientFlow(aquifer, one(rate, times), options).solve(logT).data;
const mound = nodal(mesh, (x, y) => Math.exp(-((x - 60) ** 2 + 2 * (y - 30) ** 2) / 900));

describe("drawdowns at 5 min match a dense eigendecomposition to 1e-8", () => {
  const sides = ["left", "right", "bottom"];
  const cases = [
    ["at fixed head", {}, {}],
    [
      "under a water table",
      { waterTable: { facets: ["top"], specificYield: 0.002 } },
      { fixedHead: sides, specificYield: 0.002 },
    ],
    ["with leakage", { leakance: 3e-7 }, { leakance: 3e-7 }],
    ["in a closed basin", { fixedHead: [] }, { fixedHead: [] }],
  ];
  test.each(cases)("%s, from rest and from an initial drawdown", (_, changes, dense) => {
    const { state, read, restrict } = modal(dense);
    const [pumped] = one(Q, [300]);
    const tests = [
      pumped,
      { initialDrawdown: mound, readings: pumped.readings },
      { ...pumped, initialDrawdown: mound },
    ];
    const [drawn, faded] = [Q * read(1, 0, step(300)), read(1, mound, decay(300))];
    const rest = state(mound, decay(300));
    const field = state(0, step(300)).map((value, i) => Q * value + rest[i]);
    for (const options of [
      { contour: talbotContour(24), solver: "shifted" },
      { tolerance: 1e-9, solver: "direct" },
    ]) {
      const solution = transientFlow({ ...aquifer, ...changes }, tests, options).solve(logT);
      expect(largestDifference(solution.data, [drawn, faded, drawn + faded])).toBeLessThan(1e-8);
      expect(largestDifference(restrict(solution.drawdown(2, 300)), field)).toBeLessThan(1e-8);
    }
  });
});

test("a uniform aquifer of 101² nodes gives Theis's drawdowns at 10 s within 1%", () => {
  const square = gridMesh([100, 100], {
    bounds: [
      [0, 100],
      [0, 100],
    ],
  });
  const line = [0, 5, 10, 20].map((r) => ({ position: [50 + r, 50] }));
  const readings = [1, 2, 3].map((well) => ({ well, times: [10] }));
  const model = transientFlow(
    { mesh: square, wells: line, transmissivity: "uniform", storativity: 1e-5 },
    [{ pumps: [{ well: 0, rate: Q }], readings }],
    { tolerance: 1e-4, threads: 1 },
  );
  const { data } = model.solve(Float64Array.of(Math.log(1e-4)));
  [1.5266, 0.70636, 0.14839].forEach((theis, i) => expect(Math.abs(data[i] / theis - 1)).toBeLessThan(0.01));
  // At this size one real factorisation and its Lanczos steps cost less than even five complex factorisations.
  const late = transientFlow({ mesh: square, wells: line, transmissivity: "uniform", storativity: 1e-5 }, [
    { pumps: [{ well: 0, rate: Q }], readings: [{ well: 1, times: [480, 600, 1200] }] },
  ]);
  expect([late.shifts.length, late.solver]).toEqual([5, "shifted"]);
});

test("a leaky aquifer of quadratic elements follows Hantush and Jacob through pumping and recovery", () => {
  const axis = Array.from({ length: 21 }, (_, i) => 4 * Math.sinh((i - 10) / 2));
  const uniform = { transmissivity: 2e-3, storativity: 1e-3, leakance: 1e-6 };
  const rate = [
    { from: 0, rate: Q },
    { from: 3000, rate: 0 },
  ];
  const times = [100, 1000, 3000, 3300, 5000];
  const pair = [{ position: [0, 0] }, { position: [12, 5] }];
  const model = transientFlow({ mesh: gridMesh([axis, axis]), degree: 2, wells: pair, ...uniform }, one(rate, times), {
    tolerance: 1e-4,
  });
  expect(relativeError(model.solve(new Float64Array()).data, wellDrawdown(uniform, rate, 13, times))).toBeLessThan(
    2e-3,
  );
});

test("stepped rates at several pumps, read in any order, are within the tolerance", () => {
  const time = fc.integer({ min: -20, max: 3000 });
  const schedule = fc
    .uniqueArray(fc.record({ from: time, rate: fc.integer({ min: -3, max: 3 }) }), {
      minLength: 1,
      maxLength: 3,
      selector: ({ from }) => from,
    })
    .map((steps) => steps.sort((a, b) => a.from - b.from).map(({ from, rate }) => ({ from, rate: rate * Q })));
  const well = fc.integer({ min: 0, max: 2 });
  const few = (item) => fc.array(item, { minLength: 1, maxLength: 2 });
  const pumping = fc.record({
    pumps: few(fc.record({ well, rate: schedule })),
    readings: few(fc.record({ well, times: fc.array(time, { maxLength: 4 }) })),
  });
  const scale = Q * Math.max(...[0, 1, 2].map((k) => exact.read(k, k, step(4000))));
  fc.assert(
    fc.property(few(pumping), (drawn) => {
      const tests = [...drawn, ...one([{ from: 0, rate: Q }], [50])];
      const expected = tests.flatMap(({ pumps, readings }) =>
        readings.flatMap(({ well, times }) =>
          times.map((t) =>
            pumps
              .flatMap((pump) =>
                pump.rate.map(
                  ({ from, rate }, i) =>
                    (rate - (pump.rate[i - 1]?.rate ?? 0)) * exact.read(well, pump.well, step(t - from)),
                ),
              )
              .reduce((a, b) => a + b),
          ),
        ),
      );
      const { data } = transientFlow(aquifer, tests, { tolerance: 1e-4 }).solve(logT);
      expect(data.length).toBe(expected.length);
      expect(largestDifference(data, expected)).toBeLessThan(1e-3 * scale);
    }),
    { seed: 5, numRuns: 12 },
  );
});

describe("smooth rates", () => {
  const times = logSpaced(20, 2000, 7);
  const expected = (response) => times.map((t) => exact.read(1, 0, response(t)));
  const complex = ([re, im]) => ({ re, im });

  test.each([
    ["decay", [Q, 0], [-4e-3, 0]],
    ["grow", [Q, 0], [1e-3, 0]],
    ["oscillate many times", [0.3 * Q, -Q], [0, -0.05]],
    ["ring down", [Q, Q], [-2e-3, 0.01]],
  ])("that %s, after a delay", (_, a, p) => {
    const rate = { exponentials: [{ amplitude: complex(a), exponent: complex(p) }], from: 25 };
    for (const options of [{ tolerance: 1e-7 }, { contour: hyperbolicContour(90, 1000) }]) {
      expect(
        relativeError(
          curve(rate, times, options),
          expected((t) => exponential(a, p, t - 25)),
        ),
      ).toBeLessThan(1e-5);
    }
  });

  test("with a known transform: a ramp", () => {
    const transform = ({ re, im }) => ({
      re: (1e-6 * (re * re - im * im)) / (re * re + im * im) ** 2,
      im: (-2e-6 * re * im) / (re * re + im * im) ** 2,
    });
    const ramp = (t) => (lambda) => (1e-6 * (t - step(t)(lambda))) / lambda;
    expect(relativeError(curve({ transform }, times), expected(ramp))).toBeLessThan(1e-5);
  });

  test("fitted to samples by Prony's method", () => {
    const samples = Array.from({ length: 201 }, (_, i) => Q * (1 + 0.5 * Math.exp(-i / 30) + 0.1 * Math.sin(0.2 * i)));
    const rate = fitExponentials(samples, { interval: 10, tolerance: 1e-8 });
    const sum = (t) => (lambda) =>
      Q * step(t)(lambda) +
      exponential([Q / 2, 0], [-1 / 300, 0], t)(lambda) +
      exponential([0, -Q / 10], [0, 0.02], t)(lambda);
    expect(relativeError(curve(rate, times), expected(sum))).toBeLessThan(1e-5);
  });
});

test("the field is right before, among and long after the readings", () => {
  const rate = [
    { from: 0, rate: Q },
    { from: 400, rate: Q / 3 },
  ];
  const m = logT.slice();
  const solution = transientFlow(aquifer, one(rate, [100, 500]), { tolerance: 1e-8 }).solve(m);
  m.fill(0);
  for (const t of [-1, 0, 2, 250, 401, 9e4]) {
    const expected = exact.state(0, (lambda) => Q * (step(t)(lambda) - (2 / 3) * step(t - 400)(lambda)));
    expect(largestDifference(exact.restrict(solution.drawdown(0, t)), expected)).toBeLessThan(1e-7);
  }
});

test("an initial drawdown may be a function or values at the vertices, also on quadratic elements", () => {
  const plane = ([x, y]) => 1 + x / 100 - y / 300;
  const tests = [plane, nodal(mesh, (x, y) => plane([x, y]))].map((initialDrawdown) => ({
    initialDrawdown,
    readings: [{ well: 2, times: [40] }],
  }));
  const solution = transientFlow({ ...aquifer, degree: 2, fixedHead: [] }, tests).solve(logT);
  expect(solution.data[0]).toBeCloseTo(solution.data[1], 12);
  expect(largestDifference(tests[1].initialDrawdown, solution.drawdown(0, 0))).toBeLessThan(1e-14);
  expect(() => solution.drawdown(0, -1)).toThrow(/time is -1/);
});

describe("derivatives, while the head is still changing", () => {
  const rate = [
    { from: 0, rate: Q },
    { from: 150, rate: 0 },
  ];
  const readings = [1, 2].map((well) => ({ well, times: [60, 200] }));
  const tests = [
    { pumps: [{ well: 0, rate }], readings },
    { initialDrawdown: mound, readings },
  ];
  const model = transientFlow({ ...aquifer, storativity: "field", leakance: "uniform" }, tests);
  const m = Float64Array.of(
    ...logT,
    ...nodal(mesh, (x, y) => Math.log(1e-4) + Math.cos(x / 30 - y / 17)),
    Math.log(1e-7),
  );

  test("columns of the Jacobian for ln T, ln S and ln L match central differences to 1e-5", () => {
    const J = model.solve(m).jacobianMatrix();
    const { transmissivity, storativity, leakance } = model.layout;
    for (const column of [
      transmissivity.start + 49,
      transmissivity.start + 25,
      storativity.start + 49,
      storativity.start + 62,
      leakance.start,
    ]) {
      const [above, below] = [1e-3, -1e-3].map((h) => model.solve(m.with(column, m[column] + h)).data);
      const analytic = above.map((_, row) => J.data[row * m.length + column]);
      expect(
        relativeError(
          analytic,
          above.map((value, row) => (value - below[row]) / 2e-3),
        ),
      ).toBeLessThan(1e-5);
    }
  });

  test("the linearised, adjoint and second-order actions pass the model check", () => {
    expect(checkModel(model, m)).toMatchObject({ passed: true });
  });
});

test("Crank-Nicolson converges to the same drawdowns at second order", () => {
  const times = [100, 300];
  const expected = [1, 2].flatMap((well) => times.map((t) => Q * exact.read(well, 0, step(t))));
  const run = crankNicolsonFlow(aquifer, { pump: 0, rate: Q, wells: [1, 2], times });
  const errors = [30, 60, 120].map((steps) => largestDifference(run(logT, { steps, dampedSteps: 2 }), expected));
  for (const order of orders(errors)) expect(order).toBeCloseTo(2, 1);
});

test("without pumping, or before it, nothing is drawn down", () => {
  const model = transientFlow(aquifer, [...one(Q, [0, -5]), ...one(0, [60])]);
  const solution = model.solve(logT);
  expect([model.shifts.length, ...solution.data]).toEqual([0, 0, 0, 0]);
  expect(solution.jacobianMatrix().data.some((entry) => entry !== 0)).toBe(false);
});

test("a rate that grows in a short test does not spoil a long one", () => {
  const growing = one({ exponentials: [{ amplitude: Q, exponent: 0.004 }] }, [30, 100]);
  const { data } = transientFlow(aquifer, [...growing, ...one(Q, [1000, 15_000])]).solve(logT);
  const expected = [
    ...[30, 100].map((t) => exact.read(1, 0, exponential([Q, 0], [0.004, 0], t))),
    ...[1000, 15_000].map((t) => Q * exact.read(1, 0, step(t))),
  ];
  expect(relativeError(data, expected)).toBeLessThan(1e-5);
});

test("a reading at a change of rate, to rounding, costs no shifts", () => {
  const count = (from) =>
    transientFlow(
      aquifer,
      one(
        [
          { from: 0, rate: Q },
          { from, rate: 0 },
        ],
        [300, 600, 900],
      ),
    ).shifts.length;
  expect(count(600 * (1 - 4e-16))).toBe(count(600));
});

test.each([
  [[], {}, /tests is a list of 0/],
  [[null], {}, /tests\[0\] is null/],
  [[{ pump: 0, readings: [] }], {}, /A key of tests\[0\] is "pump"/],
  [[{ readings: [{ well: 0, times: [1] }] }], {}, /tests\[0\] has no pumps/],
  [[{ pumps: [{ well: 3, rate: Q }], readings: [{ well: 0, times: [1] }] }], {}, /pumps\[0\].well is 3/],
  [[{ initialDrawdown: 1, readings: [{ well: 0, times: [1, 0] }] }], {}, /times holds 0/],
  [[{ initialDrawdown: [1, 2], readings: [{ well: 0, times: [1] }] }], {}, /initialDrawdown has length 2/],
  [one(Q, 60), {}, /times is 60/],
  [one(Q, [1, NaN]), {}, /holds NaN at index 1/],
  [one("1 L/s", [1]), {}, /rate is "1 L\/s"/],
  [
    one(
      [
        { from: 5, rate: Q },
        { from: 5, rate: 0 },
      ],
      [9],
    ),
    {},
    /rate\[1\].from is 5/,
  ],
  [one({ exponentials: [{ amplitude: 1, exponent: 1 }] }, [1e3]), {}, /overflows/],
  [one({ transform: () => 1 }, [9]), {}, /transform is not finite/],
  [
    one({ transform: ({ re, im }) => ({ re: Math.exp(-re) * Math.cos(im), im: -Math.exp(-re) * Math.sin(im) }) }, [9]),
    {},
    /delay/,
  ],
  [one(Q, [1]), { tolerance: 0 }, /tolerance is 0/],
  [one(Q, [1]), { tolerance: 1e-3, contour: talbotContour() }, /Both/],
  [one(Q, [1]), { contour: "talbot" }, /contour is "talbot"/],
  [one(Q, [1]), { steps: 10 }, /"steps"/],
])("bad input %# is named", (tests, options, message) => {
  const make = () => transientFlow(aquifer, tests, options);
  expect(make).toThrow(InputError);
  expect(make).toThrow(message);
});

test("a transform with poles off the real axis is refused", () => {
  // 1 / (z² + 1), of sin t
  const transform = ({ re, im }) => {
    const [a, b] = [re * re - im * im + 1, 2 * re * im];
    return { re: a / (a * a + b * b), im: -b / (a * a + b * b) };
  };
  expect(() => curve({ transform }, [5000])).toThrow(/no clear inverse/);
});
