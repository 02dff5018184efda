import { adjointError, diagonal, InputError, toDense } from "@ao/core";
import { gridMesh } from "@ao/fem";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../../tooling/test/helpers.js";
import { oscillatoryDrawdown, oscillatoryFlow } from "../../src/index.js";

const TABLE_1 = { transmissivity: Math.exp(-11.02), storativity: Math.exp(-11.52) };
const wellsAt = (...positions) => positions.map((position) => ({ position }));
const square = (cells) =>
  gridMesh([cells, cells], {
    bounds: [
      [-50, 50],
      [-50, 50],
    ],
  });
const none = new Float64Array();

function product(apply, x, length) {
  const out = new Float64Array(length);
  apply(x, out);
  return out;
}

test("a uniform aquifer on 101² nodes is within 1.5% of K₀", () => {
  const aquifer = { mesh: square(100), ...TABLE_1, wells: wellsAt([0, 0], [5, 0], [10, 0], [20, 0]) };
  const { data } = oscillatoryFlow(aquifer, [{ period: 150, pumps: [{ well: 0, rate: 1 }], wells: [1, 2, 3] }]).solve(
    none,
  );
  [5, 10, 20].forEach((distance, i) => {
    const { re, im } = oscillatoryDrawdown(TABLE_1, 1, distance, 150);
    expect(relativeError(data.subarray(2 * i, 2 * i + 2), [re, im])).toBeLessThan(0.015);
  });
});

test("two pumps out of phase in a leaky aquifer add up, in the data and in the field", () => {
  const leaky = { ...TABLE_1, leakance: 3e-7 };
  const mesh = square(20);
  const wells = wellsAt([-10, 0], [5, -10], [5, 5]);
  const pumps = [
    { well: 0, rate: { re: 2, im: -1 } },
    { well: 1, rate: { re: 0.5, im: 3 } },
  ];
  const tests = [300, 200].map((period) => ({ period, pumps, wells: [2], unknownRate: period === 200 }));
  const solution = oscillatoryFlow({ mesh, degree: 2, ...leaky, wells }, tests).solve(
    Float64Array.of(Math.LN2, Math.PI / 2),
  );
  const [a, b] = [Math.hypot(15, 5), 15].map((r, k) => oscillatoryDrawdown(leaky, pumps[k].rate, r, 200));
  const expected = [-2 * (a.im + b.im), 2 * (a.re + b.re)];
  expect(relativeError(solution.data.subarray(2), expected)).toBeLessThan(0.01);
  const vertex = 11 * 21 + 11;
  expect(
    relativeError(solution.drawdown(1).subarray(2 * vertex, 2 * vertex + 2), solution.data.subarray(2)),
  ).toBeLessThan(1e-9);
});

describe.each(["direct", "shifted"])("in a rough aquifer, with the %s solver", (solver) => {
  const mesh = gridMesh([7, 5], {
    bounds: [
      [0, 35],
      [0, 20],
    ],
  });
  const wells = wellsAt([8, 7], [21, 13], [27, 4.5]);
  const aquifer = { mesh, transmissivity: "field", storativity: "field", fixedHead: ["left", "top"], wells };
  const dipole = [
    { well: 0, rate: { re: 1e-5, im: 3e-6 } },
    { well: 2, rate: -2e-5 },
  ];
  const tests = [
    { period: 150, pumps: dipole, wells: [1, 2], unknownRate: true },
    { period: 40, pumps: [{ well: 1, rate: 1e-5 }], wells: [0] },
    { period: 40, pumps: [{ well: 0, rate: 1e-5 }], wells: [1] },
    { period: 600, pumps: [{ well: 1, rate: { re: 0, im: 1e-5 } }], wells: [2, 0], unknownRate: true },
  ];
  const model = oscillatoryFlow(aquifer, tests, { solver });
  const { parameterCount: n, dataCount, layout } = model;
  const m = randomVector(n, 1).map((value, i) => 0.7 * value - (i < layout.rates.start ? 11 : 0));
  const solution = model.solve(m);
  const J = solution.jacobianMatrix().data;
  const differences = (direction, of) => {
    const [up, down] = [1e-4, -1e-4].map((step) => of(model.solve(m.map((value, i) => value + step * direction[i]))));
    return up.map((value, i) => (value - down[i]) / 2e-4);
  };

  test.each(["transmissivity", "storativity", "rates"])(
    "each row of the Jacobian in %s matches differences",
    (name) => {
      const { start, count } = layout[name];
      const direction = randomVector(n, 2).map((value, i) => (i >= start && i < start + count ? value : 0));
      const expected = differences(direction, ({ data }) => data);
      product(solution.jacobian.apply, direction, dataCount).forEach((value, i) => {
        expect(Math.abs(value - expected[i])).toBeLessThanOrEqual(1e-5 * Math.abs(expected[i]));
      });
    },
  );

  test("the adjoint and the matrix are those of the product", () => {
    expect(adjointError(solution.jacobian)).toBeLessThan(1e-9);
    expect(relativeError(J, toDense(solution.jacobian).data)).toBeLessThan(1e-9);
  });

  test("exchanging source and receiver changes neither the data nor their rows", () => {
    // One model would use the symmetry, and not test it.
    const [there, back] = [tests[1], tests[2]].map((one) =>
      oscillatoryFlow(aquifer, [one], { solver }).solve(m.subarray(0, layout.rates.start)),
    );
    expect(relativeError(there.data, back.data)).toBeLessThan(1e-9);
    expect(relativeError(there.jacobianMatrix().data, back.jacobianMatrix().data)).toBeLessThan(1e-9);
  });

  test("the Hessian is the gradient's derivative", () => {
    const weights = randomVector(dataCount, 3).map(Math.exp);
    const misfit = (data) => data.map((value, i) => weights[i] * (value - 0.02 * Math.sin(i)));
    const direction = randomVector(n, 4);
    const expected = differences(direction, ({ data, jacobian }) => product(jacobian.applyAdjoint, misfit(data), n));
    const H = solution.hessian(misfit(solution.data), diagonal(weights));
    expect(relativeError(product(H.apply, direction, n), expected)).toBeLessThan(1e-6);
  });
});

describe("on a coarse mesh", () => {
  const aquifer = { mesh: square(25), ...TABLE_1, wells: wellsAt([0, 0], [6, 8], [0, -30]) };
  const pumps = [{ well: 0, rate: 1 }];
  const flow = (changes, options) =>
    oscillatoryFlow(aquifer, [{ period: 150, pumps, wells: [1, 2], ...changes }], options);

  test("short periods are warned of", () => {
    expect(flow().warnings(TABLE_1)).toEqual([]);
    expect(flow({ period: 30 }).warnings(TABLE_1)).toEqual([
      expect.stringMatching(/reaches 1 of the 2 readings.* 30 m away at a period of 30 s, whose depth is 3.97 m/),
      expect.stringMatching(/too coarse for 2 of the 2 readings.* 4 m apart, and should be at most 1.98 m/),
    ]);
  });

  test("bad input is named", () => {
    for (const [call, message] of [
      [() => oscillatoryFlow(aquifer, []), "tests is a list of 0"],
      [() => flow({ period: 0 }), "tests[0].period is 0"],
      [() => flow({ frequency: 1 }), 'tests[0] is "frequency"'],
      [() => flow({ wells: [1, 3] }), "tests[0].wells[1] is 3"],
      [() => flow({ pumps: [{ well: "P", rate: 1 }] }), 'tests[0].pumps[0].well is "P"'],
      [() => flow({ pumps: [{ well: 0, rate: NaN }] }), "tests[0].pumps[0].rate is NaN"],
      [() => flow({}, { solver: "lu" }), 'solver is "lu"'],
      [() => flow().solve(new Float64Array(1)), "m has length 1"],
      [() => flow().solve(none).drawdown(1), "test is 1"],
    ]) {
      expect(call).toThrow(InputError);
      expect(call).toThrow(message);
    }
  });
});
