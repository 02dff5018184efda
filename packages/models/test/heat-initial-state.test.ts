import { adjointError, InputError } from "@ao/core";
import { gridMesh } from "@ao/fem";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { heatInitialState } from "../src/index.js";
import { jittered, largestDifference, nodal, orders, times } from "./support.js";

const { cos, exp, log, PI, sin } = Math;

/** Eigenfunctions of −∇·(k ∇), each with its rate of decay. */
const MODES = [
  {
    name: "an insulated plate with a tensor diffusivity",
    mesh: (n) =>
      gridMesh([2 * n, n], {
        bounds: [
          [0, 2],
          [0, 1],
        ],
      }),
    options: {
      diffusivity: [
        [2, 0],
        [0, 0.5],
      ],
    },
    mode: (x, y) => cos((PI * x) / 2) * cos(PI * y),
    rate: PI ** 2,
  },
  {
    name: "a plate held all round",
    mesh: (n) => gridMesh([n, 2 * n]),
    options: { dirichlet: true, diffusivity: 0.3 },
    mode: (x, y) => sin(PI * x) * sin(2 * PI * y),
    rate: 1.5 * PI ** 2,
  },
  {
    name: "a cube held on two faces",
    sizes: [4, 8, 16],
    mesh: (n) => gridMesh([n, n, n]),
    options: { dirichlet: ["left", "top"] },
    mode: (x, y, z) => sin((PI * x) / 2) * cos((PI * z) / 2),
    rate: PI ** 2 / 2,
  },
  {
    name: "a rod with diffusivity x²",
    mesh: (n) => gridMesh([n], { bounds: [[1, 2]] }),
    options: { dirichlet: true, diffusivity: ([x]) => x * x },
    mode: (x) => sin((PI * log(x)) / log(2)) / Math.sqrt(x),
    rate: 0.25 + (PI / log(2)) ** 2,
  },
];

describe("heatInitialState", () => {
  it.each(MODES)("decays at second order in $name", ({ sizes = [8, 16, 32], mesh: meshOf, options, mode, rate }) => {
    const errors = sizes.map((n) => {
      const mesh = meshOf(n);
      const initial = nodal(mesh, mode);
      const state = heatInitialState(mesh, { ...options, times: 1 / rate, steps: 2 * n }).state(initial);
      return Math.sqrt(state.reduce((sum, value, i) => sum + (value - initial[i] / Math.E) ** 2, 0) / state.length);
    });
    expect(Math.abs(orders(errors)[1] - 2)).toBeLessThan(0.15);
    expect(errors[2]).toBeLessThan(1e-3);
  });

  it.each([0, 2])("is second order in time with %i damped steps", (dampedSteps) => {
    // On a uniform rod a cosine is an eigenvector of the discrete problem too.
    const n = 10;
    const rate = (6 * n ** 2 * (1 - cos(PI / n))) / (2 + cos(PI / n));
    const mesh = gridMesh([n]);
    const errors = [20, 40, 80].map((steps) => {
      const F = heatInitialState(mesh, { times: 0.1, sensors: [[0]], steps, dampedSteps });
      return Math.abs(
        times(
          F,
          nodal(mesh, (x) => cos(PI * x)),
        )[0] - exp(-0.1 * rate),
      );
    });
    for (const order of orders(errors)) expect(Math.abs(order - 2)).toBeLessThan(0.05);
  });

  it("reads each sensor at each time, on a step or between two", () => {
    const mesh = gridMesh([32, 24]);
    const exact = (x, y, t) => 2 + cos(PI * x) * exp(-(PI ** 2) * t) + (cos(2 * PI * y) * exp(-4 * PI ** 2 * t)) / 4;
    const [sensors, when] = [
      [
        [0.13, 0.71],
        [1, 0.4],
        [0.6, 0],
      ],
      [0, 0.0101, 0.0109, 0.025, 0.05],
    ];
    const F = heatInitialState(mesh, { times: when, sensors, steps: 40 });
    const initial = nodal(mesh, (x, y) => exact(x, y, 0));
    const expected = when.flatMap((t) => sensors.map(([x, y]) => exact(x, y, t)));
    expect(largestDifference(expected, times(F, initial))).toBeLessThan(2e-3);
    const states = when.flatMap((t) => [...nodal(mesh, (x, y) => exact(x, y, t))]);
    expect(largestDifference(states, F.state(initial, new Float32Array(states.length)))).toBeLessThan(5e-3);
  });

  it("turns a spike into the heat kernel, where plain Crank-Nicolson rings", () => {
    const [n, t] = [400, 0.004];
    const mesh = gridMesh([n]);
    const spike = new Float64Array(n + 1).fill(n, n / 2, n / 2 + 1);
    const kernel = nodal(mesh, (x) => exp(-((x - 0.5) ** 2) / (4 * t)) / Math.sqrt(4 * PI * t));
    const error = (options) =>
      largestDifference(times(heatInitialState(mesh, { times: t, steps: 20, ...options }), spike), kernel);
    expect(error({})).toBeLessThan(5e-3);
    expect(error({ dampedSteps: 0 })).toBeGreaterThan(100);
  });

  it("has an exact adjoint for any times, steps and boundary", () => {
    const mesh = jittered(gridMesh([5, 3]), 0.04);
    const diffusivity = ([x, y]) => [
      [1 + x, 0.3],
      [0.3, 0.5 + y * y],
    ];
    const options = fc.record({
      times: fc
        .uniqueArray(fc.integer({ min: 1, max: 50 }), { minLength: 1, maxLength: 4 })
        .map((list) => list.sort((a, b) => a - b).map((k) => k / 1000)),
      steps: fc.integer({ min: 1, max: 7 }),
      dampedSteps: fc.integer({ min: 0, max: 3 }),
      dirichlet: fc.constantFrom(false, true, [], "left", ["top", "right"]),
      sensors: fc.constantFrom(undefined, [
        [0.2, 0.9],
        [0.75, 0.1],
        [0.4, 0.45],
      ]),
    });
    fc.assert(
      fc.property(options, (drawn) => adjointError(heatInitialState(mesh, { ...drawn, diffusivity })) < 1e-13),
      { seed: 1, numRuns: 25 },
    );
  });

  it("names what is wrong with its input", () => {
    const mesh = gridMesh([3, 3]);
    const make = (options) => () => heatInitialState(mesh, { times: 1e-4, ...options });
    for (const fault of [undefined, 0, -1, NaN, "1", [], [0], [-1, 1], [1, NaN]])
      expect(make({ times: fault })).toThrow(InputError);
    for (const fault of [{ steps: 0 }, { dampedSteps: -1 }, { diffusivity: 0 }, { time: 1 }, { dirichlet: 0 }]) {
      expect(make(fault)).toThrow(InputError);
    }
    expect(make({ times: [1, 3, 2] })).toThrow("times holds 2 at index 2");
    expect(make({ diffusivity: ([x]) => x - 0.5 })).toThrow("diffusivity is negative");
    const tensor = (above, below) => ({
      diffusivity: [
        [4, above],
        [below, 1],
      ],
    });
    expect(make(tensor(0.5, 0))).toThrow("diffusivity is not symmetric");
    expect(make(tensor(2.4, 2.4))).toThrow("diffusivity is not positive definite");
    expect(make({ sensors: [0.5, 0.5] })).toThrow("of sensors");
    expect(make({ dirichlet: null })).toThrow("dirichlet is null");
    expect(make({ dirichlet: "north" })).toThrow('"north"');
    expect(make({ sensors: [[0.5, 1.5]] })).toThrow("(0.5, 1.5)");
    expect(() => make({})().state(new Float64Array(9))).toThrow("initial has length 9, expected 16");
  });
});
