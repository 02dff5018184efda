import { adjointError, createRandom, InputError } from "@ao/core";
import { createMesh, gridMesh, locatePoints } from "@ao/fem";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { fanBeam, parallelBeam, raysBetween, rayTomography } from "../src/index.js";
import { jittered, largestDifference, nodal, orders, rowsOf, times } from "./support.js";

const linear = (x, y = 0, z = 0) => 1 + 2 * x - 3 * y + 5 * z;
const mix = (a, b, t) => a.map((value, k) => value + t * (b[k] - value));
const distance = (a, b) => Math.hypot(...a.map((value, k) => value - b[k]));

/** The integral of `linear` over the part of a segment that is in a closed box. */
function inBox(a, b, low = [0, 0, 0], high = [1, 1, 1]) {
  let [start, end] = [0, 1];
  for (let k = 0; k < a.length; k++) {
    if (a[k] === b[k]) {
      if (a[k] < low[k] || a[k] > high[k]) return 0;
      continue;
    }
    const crossings = [low[k], high[k]].map((side) => (side - a[k]) / (b[k] - a[k]));
    [start, end] = [Math.max(start, Math.min(...crossings)), Math.min(end, Math.max(...crossings))];
  }
  return end > start ? (end - start) * distance(a, b) * linear(...mix(a, b, (start + end) / 2)) : 0;
}

/** The cells whose centres pass a test, with their vertices renumbered. */
function carved(mesh, keep) {
  const points = rowsOf(mesh.points);
  const centre = (cell) => points[0].map((_, k) => cell.reduce((sum, v) => sum + points[v][k], 0) / cell.length);
  const cells = rowsOf(mesh.cells).filter((cell) => keep(...centre(cell)));
  const used = [...new Set(cells.flat())];
  return createMesh({
    points: used.map((v) => points[v]),
    cells: cells.map((cell) => cell.map((v) => used.indexOf(v))),
  });
}

const lattice = (values, dimension) =>
  dimension === 0 ? [[]] : lattice(values, dimension - 1).flatMap((point) => values.map((value) => [...point, value]));

function worstError(mesh, rays, exact) {
  const ends = rowsOf(rays.to);
  const expected = rowsOf(rays.from).map((a, i) => exact(a, ends[i]));
  return largestDifference(times(rayTomography(mesh, rays), nodal(mesh, linear)), expected);
}

describe("rayTomography", () => {
  it.each([[[7]], [[6, 3]], [[3, 6, 3]]])(
    "is exact along edges and facets and through vertices, on %j cells",
    (cells) => {
      const points = lattice(
        cells.length < 3 ? [-1, 0, 1 / 3, 0.5, 2 / 3, 1, 2] : [-1, 0, 1 / 3, 0.5, 1],
        cells.length,
      );
      expect(worstError(gridMesh(cells), raysBetween(points, points), inBox)).toBeLessThan(1e-12);
    },
  );

  it.each([[[5, 7]], [[3, 4, 2]]])("is exact between any two vertices of an irregular mesh of %j cells", (cells) => {
    const mesh = jittered(gridMesh(cells), 0.03);
    expect(worstError(mesh, raysBetween(mesh.points, mesh.points), inBox)).toBeLessThan(1e-12);
  });

  it.each([[[5, 7]], [[3, 4, 2]]])("is exact on any segment, in or out of %j cells", (cells) => {
    const mesh = jittered(gridMesh(cells), 0.03);
    const coordinate = fc.integer({ min: -500, max: 1500 }).map((k) => k / 1000);
    const points = fc.array(fc.tuple(...cells.map(() => coordinate)), { minLength: 1, maxLength: 8 });
    fc.assert(
      fc.property(points, points, (a, b) => worstError(mesh, raysBetween(a, b), inBox) < 1e-10),
      { seed: 1, numRuns: 40 },
    );
  });

  it("loses nothing of a ray that all but follows an inner edge", () => {
    const tilts = [1e-17, 1e-16, 1e-15, 1e-14, 1e-12, 1e-9].flatMap((tilt) => [tilt, -tilt]);
    const rays = raysBetween(
      tilts.map((tilt) => [-0.2, 1 / 3 + tilt, 2 / 3 - tilt]),
      tilts.map((tilt) => [1.1, 1 / 3 + tilt, 2 / 3 + 2 * tilt]),
    );
    expect(worstError(gridMesh([5, 3, 6]), rays, inBox)).toBeLessThan(1e-12);
  });

  it.each([2, 3])("leaves and enters again around a hole, in %i dimensions", (dimension) => {
    const [low, high] = [
      [0.25, 0.5, 0],
      [0.75, 0.75, 1],
    ];
    const mesh = carved(
      gridMesh(Array(dimension).fill(4)),
      (x, y) => x < low[0] || x > high[0] || y < low[1] || y > high[1],
    );
    const points = lattice([-0.3, 0.1, 0.6, 1.2], dimension);
    const exact = (a, b) => inBox(a, b) - inBox(a, b, low, high);
    expect(worstError(mesh, raysBetween(points, points), exact)).toBeLessThan(1e-12);
  });

  it.each([[[4, 6]], [[3, 2, 4]]])("integrates a rough field as dense sampling does, on %j cells", (cells) => {
    const mesh = jittered(gridMesh(cells), 0.03);
    const values = createRandom(2).fillNormal(new Float64Array(mesh.points.shape[0]));
    const [a, b] = [
      [0.03, 0.9, 0.2],
      [0.97, 0.15, 0.85],
    ].map((point) => point.slice(0, cells.length));
    const count = 4000;
    const found = locatePoints(
      mesh,
      Array.from({ length: count }, (_, i) => mix(a, b, (i + 0.5) / count)),
    );
    const corners = rowsOf(mesh.cells);
    const samples = rowsOf(found.barycentric).flatMap((row, i) =>
      row.map((w, k) => w * values[corners[found.cells[i]][k]]),
    );
    const expected = (samples.reduce((sum, value) => sum + value) * distance(a, b)) / count;
    expect(times(rayTomography(mesh, { from: [a], to: [b] }), values)[0]).toBeCloseTo(expected, 5);
  });

  it("stores only the nodes that a ray along an edge touches, and nothing for one that misses", () => {
    const A = rayTomography(gridMesh([3, 3]), {
      from: [
        [-1, 1 / 3],
        [2, 2],
        [0.5, 0.5],
      ],
      to: [
        [2, 1 / 3],
        [3, 1],
        [0.5, 0.5],
      ],
    });
    const { rowStarts, columnIndices, values } = A.toCsr();
    expect([...rowStarts]).toEqual([0, 4, 4, 4]);
    expect([...columnIndices]).toEqual([4, 5, 6, 7]);
    expect(largestDifference(values, [1 / 6, 1 / 3, 1 / 3, 1 / 6])).toBeLessThan(1e-14);
  });

  it("keeps its accuracy in map coordinates, at tiny scales and with distant ends", () => {
    const lengthIn = (bounds, from, to) => {
      const A = rayTomography(gridMesh([9, 7], { bounds }), { from: [from], to: [to] });
      return times(A, new Float64Array(A.columns).fill(1))[0];
    };
    expect(
      lengthIn(
        [
          [5e5, 5e5 + 30],
          [6e6, 6e6 + 40],
        ],
        [5e5, 6e6],
        [5e5 + 30, 6e6 + 40],
      ),
    ).toBeCloseTo(50, 6);
    expect(
      1e12 *
        lengthIn(
          [
            [0, 3e-12],
            [0, 4e-12],
          ],
          [0, 0],
          [3, 4],
        ),
    ).toBeCloseTo(5, 10);
    expect(
      lengthIn(
        [
          [0, 3],
          [0, 4],
        ],
        [-1e30, 1],
        [1e30, 1],
      ),
    ).toBeCloseTo(3, 12);
  });

  it("adds the two sides of a periodic mesh into one node", () => {
    const A = rayTomography(gridMesh([4], { periodic: true }), { from: [[-1]], to: [[2]] });
    expect(largestDifference([0.25, 0.25, 0.25, 0.25], A.toDense().data)).toBeLessThan(1e-14);
    expect(A.columns).toBe(4);
  });

  it("has an exact adjoint", () => {
    const rays = fanBeam({
      angles: 5,
      pixels: 7,
      width: 3,
      sourceDistance: 2,
      detectorDistance: 1,
      center: [0.4, 0.6],
    });
    expect(adjointError(rayTomography(jittered(gridMesh([5, 8]), 0.03), rays))).toBeLessThan(1e-14);
  });

  it("names what is wrong with its input", () => {
    const mesh = gridMesh([2, 2]);
    const curve = createMesh({
      points: [
        [0, 0],
        [1, 1],
      ],
      cells: [[0, 1]],
    });
    expect(() => rayTomography(mesh, [[0, 0]])).toThrow("expected { from, to }");
    expect(() => rayTomography(mesh, { from: [[0, 0, 0]], to: [[1, 1, 1]] })).toThrow("rays.from has rows of 3");
    expect(() => rayTomography(mesh, { from: [[0, 0]], to: [[1, NaN]] })).toThrow("rays.to holds NaN");
    expect(() => rayTomography(mesh, { from: [[0, 0]], to: [] })).toThrow("rays.to has 0 points, expected 1");
    expect(() => rayTomography(mesh, { from: [[-1e308, 0]], to: [[1e308, 0]] })).toThrow("length is Infinity");
    expect(() => rayTomography(curve, { from: [[0]], to: [[1]] })).toThrow("fills its space");
  });
});

describe("geometries", () => {
  it("pairs each source with every receiver", () => {
    const { from, to } = raysBetween(
      [
        [1, 2],
        [3, 4],
      ],
      [
        [5, 6],
        [7, 8],
        [9, 0],
      ],
    );
    expect([...from.data]).toEqual([1, 2, 1, 2, 1, 2, 3, 4, 3, 4, 3, 4]);
    expect([...to.data]).toEqual([5, 6, 7, 8, 9, 0, 5, 6, 7, 8, 9, 0]);
  });

  it("converges at second order to the Radon transform of an offset Gaussian", () => {
    const [x0, y0, sigma, angles, pixels] = [0.1, -0.05, 0.12, 7, 21];
    const rays = parallelBeam({ angles, pixels, width: 1, center: [2, 3] });
    const exact = Array.from({ length: angles * pixels }, (_, i) => {
      const theta = (Math.PI * Math.floor(i / pixels)) / angles;
      const miss = ((i % pixels) + 0.5) / pixels - 0.5 - x0 * Math.cos(theta) - y0 * Math.sin(theta);
      return Math.sqrt(2 * Math.PI) * sigma * Math.exp(-(miss ** 2) / (2 * sigma ** 2));
    });
    const errors = [32, 64, 128].map((n) => {
      const mesh = gridMesh([n, n], {
        bounds: [
          [1.2, 2.9],
          [2.1, 3.8],
        ],
      });
      const field = nodal(mesh, (x, y) => Math.exp(-((x - 2 - x0) ** 2 + (y - 3 - y0) ** 2) / (2 * sigma ** 2)));
      return Math.hypot(...times(rayTomography(mesh, rays), field).map((value, i) => value - exact[i]));
    });
    for (const order of orders(errors)) expect(Math.abs(order - 2)).toBeLessThan(0.1);
  });

  it("places a fan's source and its flat or curved detector", () => {
    const fan = { angles: [Math.PI / 2], pixels: 2, sourceDistance: 3, detectorDistance: 1, center: [10, 20] };
    const flat = fanBeam({ ...fan, width: 8 });
    expect(largestDifference(flat.from.data, [13, 20, 13, 20])).toBeLessThan(1e-14);
    expect(largestDifference(flat.to.data, [9, 18, 9, 22])).toBeLessThan(1e-14);
    const curved = fanBeam({ ...fan, width: (8 * Math.PI) / 3, detector: "curved" });
    expect(largestDifference(curved.to.data, [13 - Math.sqrt(12), 18, 13 - Math.sqrt(12), 22])).toBeLessThan(1e-14);
    expect(rowsOf(fanBeam({ ...fan, width: 8, angles: 2 }).from)[2][1]).toBeCloseTo(23, 12);
  });

  it("refuses a scan that makes no sense", () => {
    const beam = { angles: 3, pixels: 4, width: 1 };
    const faults = [{ angles: 0.5 }, { angles: [] }, { angles: "90" }, { angles: [NaN] }, { pixels: 0 }, { width: -1 }];
    for (const fault of [...faults, { center: [1] }, { length: 0 }, { centre: [0, 0] }]) {
      expect(() => parallelBeam({ ...beam, ...fault })).toThrow(InputError);
    }
    expect(() => fanBeam(beam)).toThrow("sourceDistance is undefined");
    expect(() => raysBetween([[0, 0]], [[1, 1, 1]])).toThrow("receivers has rows of 3 numbers, expected 2");
  });
});
