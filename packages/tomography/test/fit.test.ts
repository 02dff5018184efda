import { adjointError, createRandom, NumericalError } from "@ao/core";
import { difference, dot, largestMagnitude, norm } from "@ao/core/internal";
import { leastSquares } from "@ao/linalg";
import {
  coordinate,
  correctionOf,
  geometryOf,
  illumination,
  influenceAt,
  mirrorPath,
  positionOf,
  seenBy,
} from "@ao/optics/internal";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { apertureOf } from "../src/fit/aperture.js";
import { createFit } from "../src/fit/fit.js";
import { interpolationOf } from "../src/fit/interpolation.js";
import { loadKernels } from "../src/fit/kernels.js";
import { LEVEL_SHARE, MODE_PENALTY } from "../src/fit/normal-equations.js";
import { skyline } from "../src/fit/skyline.js";
import { lopsided } from "./support.js";

function setUp(sections, sensor = { subapertures: 5 }) {
  const system = lopsided(() => sensor, sections);
  const geometry = geometryOf(system);
  const correction = correctionOf(system, geometry);
  return { geometry, correction, fit: createFit(geometry, correction) };
}

function product(operator, x) {
  const out = new Float64Array(operator.rows).fill(NaN);
  operator.apply(x, out);
  return out;
}

const sampled = (grid, value) =>
  Float64Array.from({ length: grid.size ** 2 }, (_, i) =>
    value(coordinate(grid, i % grid.size), coordinate(grid, Math.floor(i / grid.size))),
  );
const estimateOf = ({ fit, correction }, shape) =>
  Float64Array.from(
    fit.directions.flatMap((direction) => [...sampled(correction.support, (x, y) => shape(x, y, direction))]),
  );

/** What the mirrors leave of a shape towards a direction, as the rms about its mean over the pupil, finely sampled. */
function errorOf({ geometry, correction }, commands, shape, direction = [0, 0], target = 0) {
  const size = 5 * (correction.support.size - 1);
  const grid = { size, pitch: geometry.diameter / size };
  const made = product(mirrorPath(seenBy(correction, target), grid, { direction }), commands);
  const left = difference(
    sampled(grid, (x, y) => shape(x, y, direction)),
    made,
  );
  const light = illumination(geometry.pupil, size);
  const mean = (values) => dot(light, values) / light.reduce((sum, share) => sum + share);
  return Math.sqrt(mean(left.map((value) => value * value)) - mean(left) ** 2);
}

const FIELD = [
  { directionArcsec: [0, 5], weight: 3 },
  { directionArcsec: [25, -10], weight: 1 },
  { directionArcsec: [-15, -20], weight: 0.5 },
];
/** A pupil with a notch on one side. */
const PUPIL = Array.from({ length: 16 }, (_, row) =>
  Array.from({ length: 16 }, (_, column) =>
    Math.hypot(row - 7.5, column - 7.5) < 8 && !(row < 5 && column > 9) ? 1 : 0,
  ),
);
const HAT = [
  [0, 0.1, 0.2, 0.1, 0],
  [0.2, 0.7, 1, 0.5, 0.1],
  [0.1, 0.3, 0.4, 0.3, 0],
];

describe("the fit", () => {
  const MODES = {
    LTAO: { mirrors: [{ pitch: 0.9, altitude: 600, offset: [0.2, -0.1] }], targets: [FIELD[1]] },
    GLAO: { mirrors: [{ actuators: 6, influence: "bilinear", rotationDeg: 20 }], targets: FIELD },
    MCAO: {
      mirrors: [{ actuators: 5 }, { pitch: 1.7, altitude: 9000, coupling: 0.4, offset: [0, 0.5] }],
      targets: FIELD,
    },
    "MCAO with a sampled mirror": {
      mirrors: [
        { actuators: 4 },
        { pitch: 1.8, altitude: 7000, rotationDeg: -35, influence: { samples: HAT, pitch: 1 } },
      ],
      targets: FIELD.slice(1),
    },
    MOAO: {
      mirrors: [
        { actuators: 5, target: 2 },
        { actuators: 4, altitude: 3000 },
        { actuators: 6, target: 0, influence: "bilinear" },
      ],
      targets: FIELD,
      fit: { directions: FIELD.slice(0, 2), regularization: 0.01 },
    },
  };

  it.each(Object.keys(MODES))("for %s is the dense least-squares solution, and has its adjoint", (mode) => {
    const { geometry, correction, fit } = setUp({ ...MODES[mode], telescope: { diameter: 5, pupil: PUPIL } });
    const { support, regularization = 1e-4 } = correction;
    const estimate = createRandom(1).fillNormal(new Float64Array(fit.columns));
    const aperture = apertureOf(geometry, correction, loadKernels());
    const interpolation = interpolationOf(support, aperture);
    const lit = aperture.axis
      .flatMap((y) => aperture.axis.map((x) => [x, y]))
      .map(([x, y], index) => ({ x, y, index, root: Math.sqrt(aperture.weights[index]) }))
      .filter(({ root }) => root > 0);
    const terms = [() => 1, ({ x }) => x, ({ y }) => y, ({ x, y }) => x * x + y * y];
    const modes = [];
    const withoutModes = (values) =>
      modes.reduce((rest, each) => {
        const amount = dot(each, rest);
        return rest.map((value, i) => value - amount * each[i]);
      }, values);
    for (const term of terms) {
      const rest = withoutModes(lit.map((point) => point.root * term(point)));
      const length = norm(rest);
      modes.push(rest.map((value) => value / length));
    }
    const columnsOf = (mirror, [a, b]) =>
      Array.from(mirror.valid, (_, k) =>
        lit.map(({ x, y, root }) => root * influenceAt(mirror, k, [x + mirror.range * a, y + mirror.range * b])),
      );

    const expected = new Float64Array(fit.rows);
    for (const target of [undefined, 0, 1, 2]) {
      const mirrors = correction.mirrors.filter((mirror) => mirror.target === target);
      if (mirrors.length === 0) continue;
      const field = target === undefined ? correction.directions : [{ direction: geometry.targets[target], weight: 1 }];
      const actuators = mirrors.flatMap((mirror) => Array.from(mirror.valid, (_, k) => ({ mirror, k })));
      const width = actuators.length + 4 * field.length;
      const [rows, wanted] = [[], []];
      const addRow = (entries, value = 0) => {
        const row = Array(width).fill(0);
        for (const [column, entry] of entries) row[column] = entry;
        rows.push(row);
        wanted.push(value);
      };
      const shown = new Float64Array(actuators.length);
      field.forEach(({ direction, weight }, d) => {
        const points = new Float64Array(aperture.weights.length);
        const start = fit.directions.findIndex((each) => `${each}` === `${direction}`) * support.size ** 2;
        interpolation.apply(estimate, [{ start, weight: 1 }], points);
        const left = lit.map(({ index, root }) => root * points[index]);
        for (const mirror of target === undefined ? [] : seenBy(correction).mirrors) {
          columnsOf(mirror, direction).forEach((column, k) =>
            column.forEach((value, i) => (left[i] -= value * expected[mirror.start + k])),
          );
        }
        const columns = mirrors.flatMap((mirror) => columnsOf(mirror, direction));
        columns.forEach((column, j) => (shown[j] += weight * dot(column, column)));
        const root = Math.sqrt(weight);
        withoutModes(left).forEach((value, i) => {
          const amounts = modes.map((each, m) => [actuators.length + 4 * d + m, root * each[i]]);
          addRow([...columns.map((column, j) => [j, root * column[i]]), ...amounts], root * value);
        });
        modes.forEach((_, m) => addRow([[actuators.length + 4 * d + m, Math.sqrt(MODE_PENALTY * weight)]]));
      });
      modes.forEach((_, m) => addRow(field.map(({ weight }, d) => [actuators.length + 4 * d + m, weight])));
      actuators.forEach(({ mirror, k }, j) => {
        const root = Math.sqrt(regularization * Math.max(...shown.filter((_, i) => actuators[i].mirror === mirror)));
        addRow([[j, Math.sqrt(LEVEL_SHARE) * root]]);
        for (let earlier = 0; earlier < k; earlier++) {
          if (norm(difference(positionOf(mirror, k), positionOf(mirror, earlier))) > 1.01 * mirror.pitch) continue;
          addRow([
            [j, root],
            [j - k + earlier, -root],
          ]);
        }
      });
      const { x } = leastSquares(
        { data: Float64Array.from(rows.flat()), shape: [rows.length, width] },
        Float64Array.from(wanted),
      );
      actuators.forEach(({ mirror, k }, j) => (expected[mirror.start + k] = x[j]));
    }
    expect(norm(difference(product(fit, estimate), expected))).toBeLessThan(1e-8 * norm(expected));
    expect(adjointError(fit)).toBeLessThan(1e-10);
  });

  it("ignores, in each direction, piston and the modes that the sensors cannot see, and no others", () => {
    const amounts = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 4, maxLength: 4 });
    const blind = fc.subarray(["tip", "tilt", "focus"]);
    fc.assert(
      fc.property(blind, amounts, fc.integer({ min: 2, max: 6 }), (removeModes, [a, b, c, d], subapertures) => {
        const made = setUp(MODES.MCAO, { subapertures, removeModes });
        const shapes = {
          piston: () => a,
          tip: (x) => b * x,
          tilt: (x, y) => c * y,
          focus: (x, y) => d * (x * x + y * y),
        };
        for (const [name, shape] of Object.entries(shapes)) {
          const estimate = estimateOf(made, (x, y, [angle]) => (1 + 1e4 * angle) * shape(x, y));
          const stroke = largestMagnitude(product(made.fit, estimate));
          if (name === "piston" || removeModes.includes(name)) expect(stroke).toBeLessThan(1e-7);
          else expect(stroke).toBeGreaterThan(0.5);
        }
      }),
      { seed: 1, numRuns: 5 },
    );
  });

  it("gives a bilinear mirror a plane's heights at its actuators, out to the edge", () => {
    const made = setUp({}, { subapertures: 9, removeModes: [] });
    const plane = (x, y) => 3 * x - y;
    const [mirror] = made.correction.mirrors;
    const heights = Float64Array.from(mirror.valid, (_, k) => plane(...positionOf(mirror, k)));
    for (const commands of [product(made.fit, estimateOf(made, plane)), made.fit.commandsFor(plane)]) {
      expect(errorOf(made, commands, plane)).toBeLessThan(2e-3);
      // An actuator that hardly shows follows its neighbours, a pitch away.
      expect(largestMagnitude(difference(commands, heights))).toBeLessThan(3 * mirror.pitch);
    }
  });

  it("puts a layer on the mirror that is conjugate to it, which then corrects directions that it was not given", () => {
    const mirrors = [0, 8000].map((altitude) => ({ altitude, pitch: 0.5, influence: "bilinear" }));
    const made = setUp({ mirrors, fit: { directions: FIELD } }, { subapertures: 10, removeModes: [] });
    const layer = (x, y, [a, b]) => Math.sin(0.8 * (x + 8000 * a) + 0.4 * (y + 8000 * b));
    const between = [2e-5, -4e-5];
    expect(errorOf(made, product(made.fit, estimateOf(made, layer)), layer, between)).toBeLessThan(0.01);
    // Opposite curvatures on the two mirrors stretch the field.
    const plateScale = (x, y, [a, b]) => 1e4 * (a * x + b * y);
    // Of an rms of 0.57, the two mirrors' facets alone leave 0.023.
    expect(errorOf(made, made.fit.commandsFor(plateScale), plateScale, between)).toBeLessThan(0.035);
  });

  // Turbulence beyond a mirror's Nyquist frequency has the variance 0.232 (pitch / r0)^(5/3).
  it.each([
    ["bilinear", { influence: "bilinear" }, 1.35],
    ["Gaussian", { coupling: 0.25 }, 1.25],
    ["finer Gaussian", { pitch: 0.37, coupling: 0.4, altitude: 600 }, 1.25],
  ])("leaves little more than the fitting error with a %s mirror", (_, mirror, excess) => {
    const made = setUp({ mirrors: [mirror] }, { subapertures: 10, removeModes: [] });
    const random = createRandom(2);
    const [count, span] = [150, 2000];
    const waves = Array.from({ length: count }, (_, i) => {
      const f = 0.02 * span ** ((i + 0.5) / count);
      const variance = 0.0229 * (f * f + 25 ** -2) ** (-11 / 6) * 2 * Math.PI * f * f * (Math.log(span) / count);
      const [angle, phase] = [2.4 * i, 2 * Math.PI * random.uniform()];
      return { fx: f * Math.cos(angle), fy: f * Math.sin(angle), phase, amplitude: Math.sqrt(2 * variance) };
    });
    const screen = (some) => (x, y) =>
      some.reduce(
        (sum, { fx, fy, phase, amplitude }) => sum + amplitude * Math.cos(2 * Math.PI * (fx * x + fy * y) + phase),
        0,
      );
    const resolved = waves.filter(({ fx, fy }) => Math.max(Math.abs(fx), Math.abs(fy)) < 1);
    const commands = product(made.fit, estimateOf(made, screen(resolved)));
    const ratio = errorOf(made, commands, screen(waves)) ** 2 / (0.232 * 0.5 ** (5 / 3));
    expect(ratio).toBeGreaterThan(0.9);
    expect(ratio).toBeLessThan(excess);
    expect(largestMagnitude(commands)).toBeLessThan(1.5 * largestMagnitude(estimateOf(made, screen(waves))));
  });

  it("fits a plane from a lone subaperture's four corners", () => {
    const made = setUp({}, { subapertures: 1, removeModes: [] });
    const plane = (x, y) => 3 * x - y;
    expect(errorOf(made, product(made.fit, estimateOf(made, plane)), plane)).toBeLessThan(0.01);
  });

  it("stays accurate for twin mirrors with hardly any regularisation", () => {
    const { fit } = setUp({ mirrors: [{ pitch: 0.3 }, { pitch: 0.3 }], fit: { regularization: 1e-9 } });
    expect(adjointError(fit)).toBeLessThan(1e-3);
  });

  it("refuses a pitch that is far too fine for the pupil", () => {
    const mirrors = [{ actuators: 4 }, { actuators: 9, pitch: 3e-4, offset: [1, 0] }];
    expect(() => setUp({ mirrors })).toThrow("mirrors[1].pitch is 0.0003, expected metres");
  });

  it("leaves flat a mirror that no light reaches", () => {
    const far = {
      actuators: 2,
      pitch: 1,
      offset: [30, 0],
      mask: [
        [1, 1],
        [1, 0],
      ],
    };
    const { fit } = setUp({ mirrors: [far, { actuators: 4 }] });
    const commands = product(fit, createRandom(3).fillNormal(new Float64Array(fit.columns)));
    expect(largestMagnitude(commands.subarray(0, 3))).toBe(0);
    expect(largestMagnitude(commands)).toBeGreaterThan(0.1);
  });
});

describe("a skyline factor", () => {
  it.each([
    ["float64", 400, 1e-13],
    ["float32", 2000, 2e-5],
    ["16 bits", 40_000, 2e-5],
  ])("solves in %s", (_, size, tolerance) => {
    const random = createRandom(4);
    const firsts = Int32Array.from({ length: size }, (_, row) => Math.max(row - 60 - ((7 * row) % 37), 0));
    const matrix = skyline(firsts);
    const x = random.fillNormal(new Float64Array(size));
    const b = x.map((value, row) => (3 + (row % 5)) * value);
    for (let row = 0; row < size; row++) {
      matrix.add(row, row, 3 + (row % 5));
      for (let column = row - 1; column >= firsts[row]; column -= 3) {
        const entry = (random.uniform() - 0.5) * (column === row - 1 ? 2 : 0.02);
        matrix.add(row, column, entry);
        b[row] += entry * x[column];
        b[column] += entry * x[row];
      }
    }
    const solved = new Float64Array(size);
    matrix.factor(3e-6, loadKernels())(size, Int32Array.from(x.keys()), b, solved);
    expect(largestMagnitude(difference(solved, x))).toBeLessThan(tolerance);
  });

  it("refuses a matrix that is not positive", () => {
    const matrix = skyline(new Int32Array(4));
    for (let row = 0; row < 4; row++) matrix.add(row, row, 1);
    matrix.add(3, 1, 2);
    expect(() => matrix.factor(0, loadKernels())).toThrow(NumericalError);
  });
});
