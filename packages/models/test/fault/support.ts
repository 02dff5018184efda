import { createRandom } from "@ao/core";
import { gridMesh, nameParts, triangulate } from "@ao/fem";

export const noise = (length, seed = 1) => createRandom(seed).fillNormal(new Float64Array(length));
export const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
export const relativeError = (actual, expected) =>
  largest(Array.from(expected, (value, i) => value - actual[i])) / largest(expected);

export function times(A, x) {
  const out = new Float64Array(A.rows);
  A.apply(x, out);
  return out;
}

export const SIDES = { left: { pressure: 0 }, right: { pressure: 1 } };

/** The unit square or cube, with a fault at x = ½ that stops `gap` short of y = 0 and of y = 1. */
export const faulted = (counts, gap = 0) =>
  nameParts(gridMesh(counts), {
    regions: { east: ([x]) => x > 0.5 },
    interfaces: { fault: ([x, y]) => x === 0.5 && y >= gap && y <= 1 - gap },
  });

const pairs = (...values) => values.flatMap((x, i) => (i % 2 ? [] : [[x, values[i + 1]]]));

/** A bent fault that cuts the rock in two, one that crosses it, one that ends on it, and a ring. */
export const tangle = triangulate(
  {
    outline: pairs(0, 0, 2, 0, 2.2, 1.1, 0, 1),
    lines: {
      west: pairs(0, 0, 0, 1),
      east: pairs(2, 0, 2.2, 1.1),
      bent: pairs(0.8, -1, 0.8, 0.3, 1.1, 0.6, 1.1, 2),
      crossing: pairs(0.6, 0.7, 1.3, 0.3),
      ending: pairs(0.3, 0.3, 0.8, 0.3),
      ring: pairs(1.5, 0.5, 1.9, 0.6, 1.6, 0.9, 1.5, 0.5),
    },
  },
  { size: 0.4 },
);
export const TANGLE = {
  faults: ["bent", "crossing", "ending", "ring"],
  boundaries: { west: { pressure: ([, y]) => 1 + y }, east: { flux: 0.3 } },
  conductivity: ([x, y]) => pairs(2 + x, 0.4 * y, 0.4 * y, 1),
  source: ([x]) => x - 0.5,
  wells: [{ at: [1.65, 0.65], rate: 0.2 }],
  sensors: pairs(0.4, 0.2, 0.5, 0.5, 1.1, 0.2, 1.3, 0.8, 1.7, 0.7, 0.82, 0.2),
  sensorRadius: [0, 0, 0, 0.1, 0, 0.1],
};
