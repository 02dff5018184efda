import { adjointError, createRandom } from "@ao/core";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  correctionOf,
  geometryOf,
  influenceAt,
  interactionMatrix,
  mirrorPath,
  mirrorPathAt,
  positionOf,
  seenBy,
} from "../src/internal.js";
import { ARCSEC, systemWith } from "./support.js";

const setUp = (sections) => {
  const system = systemWith(sections);
  const geometry = geometryOf(system);
  return { geometry, correction: correctionOf(system, geometry) };
};

function product(operator, x) {
  const out = new Float64Array(operator.rows).fill(NaN);
  operator.apply(x, out);
  return out;
}

const largestGap = (a, b) => Math.max(...Array.from(a, (value, i) => Math.abs(value - b[i])));
const turned = ([x, y], degrees) => {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return [cos * x - sin * y, sin * x + cos * y];
};

/** Longer along x, and heavier towards +y. */
const bump = (x, y) => Math.exp(-0.3 * x * x - 0.6 * y * y) * (1 + 0.3 * y);
const table = (rows, columns, pitch, value) =>
  Array.from({ length: rows * columns }, (_, i) =>
    value(((i % columns) - (columns - 1) / 2) * pitch, (Math.floor(i / columns) - (rows - 1) / 2) * pitch),
  );
const MASK = [
  [0, 1, 1, 1],
  [1, 1, 0, 1],
  [1, 1, 1, 1],
  [0, 0, 1, 1],
];
const COUNT = 12;
const ripple = (k) => (x, y) => Math.sin(0.1 * k * x + 0.3 * y + k);

/** Each kind of mirror, its function written out, and how closely it is modelled. */
const KINDS = {
  gaussian: [{ coupling: 0.3 }, (x, y) => 0.3 ** ((x * x + y * y) / 4), 1e-5],
  bilinear: [
    { influence: "bilinear" },
    (x, y) => Math.max(1 - Math.abs(x) / 2, 0) * Math.max(1 - Math.abs(y) / 2, 0),
    1e-12,
  ],
  shared: [
    { influence: { samples: { data: Float64Array.from(table(51, 66, 0.2, bump)), shape: [51, 66] }, pitch: 0.2 } },
    bump,
    2e-3,
  ],
  individual: [
    {
      influence: {
        samples: {
          data: Float64Array.from(Array.from({ length: COUNT }, (_, k) => table(61, 70, 0.25, ripple(k))).flat()),
          shape: [COUNT, 61, 70],
        },
        pitch: 0.25,
      },
    },
    (x, y, k, centre) => ripple(k)(x + centre[0], y + centre[1]),
    2e-3,
  ],
};

const SENSORS = [
  { subapertures: 3, directionArcsec: [20, -8], altitude: 30_000, offset: [0.2, -0.1], noiseArcsec: 0 },
  { subapertures: 4, directionArcsec: [-5, 12], rotationDeg: 25, noiseArcsec: 0 },
  { subapertures: 3, directionArcsec: [3, 4], rotationDeg: -70, offset: [0, 0.3], altitude: 20_000, noiseArcsec: 0 },
];

describe.each(Object.keys(KINDS).flatMap((kind) => [0, 25].map((angle) => [kind, angle])))(
  "a %s mirror turned by %i°",
  (kind, rotationDeg) => {
    const [keys, shape, tolerance] = KINDS[kind];
    const mirror = { ...keys, actuators: 4, pitch: 2, mask: MASK, altitude: 6000, offset: [0.4, -0.7], rotationDeg };
    const { geometry, correction } = setUp({ sensors: SENSORS, mirrors: [mirror] });
    const commands = createRandom(1).fillNormal(new Float64Array(COUNT));
    const centres = MASK.flatMap((row, i) => row.flatMap((isValid, j) => (isValid ? [[2 * j - 3, 2 * i - 3]] : [])));
    const single = (k, [x, y]) => {
      const own = turned([x - 0.4, y + 0.7], -rotationDeg);
      return shape(own[0] - centres[k][0], own[1] - centres[k][1], k, centres[k]);
    };
    const path = ([x, y], { direction, range }) => {
      const at = [x, y].map((value, axis) => (1 - 6000 / range) * value + 6000 * direction[axis]);
      return commands.reduce((sum, command, k) => sum + command * single(k, at), 0);
    };

    it("gives the path along a cone", () => {
      const beam = { direction: [30 * ARCSEC, -11 * ARCSEC], range: 25_000 };
      const [xs, ys] = [
        [-3.3, -1, 0.2, 0.9, 3.8],
        [-2.5, 0.4, 3.1],
      ];
      const operator = mirrorPathAt(correction, xs, ys, beam);
      const expected = ys.flatMap((y) => xs.map((x) => path([x, y], beam)));
      expect(largestGap(product(operator, commands), expected)).toBeLessThan(tolerance);
      expect(adjointError(operator)).toBeLessThan(1e-13);
      expect(Math.abs(influenceAt(correction.mirrors[0], 4, [-0.3, -1.1]) - single(4, [-0.3, -1.1]))).toBeLessThan(
        tolerance,
      );
    });

    it("gives each sensor's mean slopes along its own axes", () => {
      const steps = 60;
      const expected = geometry.sensors.flatMap((sensor, index) =>
        [0, 1].flatMap((axis) =>
          Array.from(sensor.valid, (_, k) => {
            const at = (across, along) => {
              const step = axis === 0 ? [across, along] : [along, across];
              const own = positionOf(sensor, k).map((centre, i) => centre + step[i] * sensor.pitch);
              return path(
                turned(own, SENSORS[index].rotationDeg ?? 0).map((value, i) => value + sensor.offset[i]),
                sensor,
              );
            };
            let sum = 0;
            for (let i = 0.5; i < steps; i++) sum += at(0.5, i / steps - 0.5) - at(-0.5, i / steps - 0.5);
            return sum / steps / sensor.pitch;
          }),
        ),
      );
      const G = interactionMatrix(correction, geometry);
      expect(largestGap(product(G, commands), expected)).toBeLessThan(Math.max(tolerance, 2e-4));
      expect(adjointError(G)).toBeLessThan(1e-13);
    });
  },
);

describe("mirrors", () => {
  it("in Fried's geometry put their commands at the corners", () => {
    const { correction } = setUp({});
    const commands = createRandom(2).fillNormal(new Float64Array(correction.commandCount));
    const path = product(mirrorPath(correction, correction.support, { direction: [1e-4, 0] }), commands);
    expect(
      largestGap(
        commands,
        Array.from(correction.support.valid, (index) => path[index]),
      ),
    ).toBeLessThan(1e-14);
  });

  it("show a low-order sensor the whole of a tip, and of a focus its mean over the light", () => {
    const sensors = [16, 1, 2].map((subapertures) => ({ subapertures, noiseArcsec: 0 }));
    sensors[1].rotationDeg = 90;
    const { geometry, correction } = setUp({ sensors });
    const G = interactionMatrix(correction, geometry);
    const [mirror] = correction.mirrors;
    const slopes = (shape) =>
      product(
        G,
        Float64Array.from(mirror.valid, (_, k) => shape(...positionOf(mirror, k))),
      ).slice(-10);
    expect(
      largestGap(
        slopes((x, y) => x + 3 * y),
        [3, -1, 1, 1, 1, 1, 3, 3, 3, 3],
      ),
    ).toBeLessThan(1e-12);
    // A quarter disc's centroid is 4R / 3π from each axis.
    const quadrants = [0, 0, -1, 1, -1, 1, -1, -1, 1, 1].map((sign) => (sign * 16) / (3 * Math.PI));
    expect(
      largestGap(
        slopes((x, y) => (x * x + y * y) / 2),
        quadrants,
      ),
    ).toBeLessThan(0.02);
    expect(adjointError(G)).toBeLessThan(1e-13);
  });

  it("add up, whichever sensors share their work, and only their own target sees one that has a target", () => {
    const mirror = fc.record({
      altitude: fc.constantFrom(0, 4000),
      actuators: fc.integer({ min: 2, max: 11 }),
      influence: fc.constantFrom("gaussian", "bilinear"),
      rotationDeg: fc.constantFrom(0, 0, 40),
      target: fc.constantFrom(undefined, undefined, 0),
    });
    const sensor = fc.record({
      subapertures: fc.constantFrom(3, 4),
      directionArcsec: fc.constantFrom([0, 0], [9, -20]),
      altitude: fc.constantFrom(undefined, 50_000),
      noiseArcsec: fc.constant(0),
    });
    const few = (part) => fc.array(part, { minLength: 1, maxLength: 3 });
    fc.assert(
      fc.property(few(mirror), few(sensor), (mirrors, sensors) => {
        const { geometry, correction } = setUp({ mirrors, sensors });
        const commands = createRandom(3).fillNormal(new Float64Array(correction.commandCount));
        const total = (chosen, operatorOf) =>
          chosen
            .map((each) => product(operatorOf({ ...correction, mirrors: [each] }), commands))
            .reduce(
              (sum, part) => sum.map((value, i) => value + part[i]),
              new Float64Array(operatorOf(correction).rows),
            );

        const shared = correction.mirrors.filter(({ target }) => target === undefined);
        const apart = geometry.sensors.flatMap((each) => {
          const alone = { ...geometry, sensors: [{ ...each, packedStart: 0 }], slopeCount: 2 * each.valid.length };
          return [...total(shared, (set) => interactionMatrix(set, alone))];
        });
        const G = interactionMatrix(seenBy(correction), geometry);
        expect(largestGap(product(G, commands), apart)).toBeLessThan(1e-12);
        expect(adjointError(G)).toBeLessThan(1e-13);

        const pathOf = (set) => mirrorPath(set, { size: 9, pitch: 0.9 }, { direction: [5e-5, 2e-5] });
        const H = pathOf(seenBy(correction, 0));
        expect(largestGap(product(H, commands), total(correction.mirrors, pathOf))).toBeLessThan(1e-12);
        expect(adjointError(H)).toBeLessThan(1e-13);
      }),
      {
        seed: 1,
        numRuns: 12,
        examples: [
          [
            [{ actuators: 5, rotationDeg: 40 }, { actuators: 4 }],
            [3, 3].map((subapertures) => ({ subapertures, noiseArcsec: 0 })),
          ],
        ],
      },
    );
  });
});
