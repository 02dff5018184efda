import { createMesh, gridMesh, locatePoints, mapMesh, meshMeasure, nameParts, refineMesh, triangulate } from "@ao/fem";
import fc from "fast-check";
import { expect, test } from "vitest";
import { cellMeasure } from "../../src/mesh/internal.js";
import {
  anglesOf,
  closeTo,
  distance,
  expectConforming,
  expectTorus,
  longestEdge,
  rowsOf,
  shapesOf,
  skew,
  totalNormal,
} from "./support.js";

const worstShape = (mesh) =>
  Math.min(...shapesOf(mesh).map((shape, cell) => cellMeasure(mesh, cell) / longestEdge(shape) ** mesh.dimension));

function labelled(counts) {
  const tests = {
    regions: { west: ([x]) => x < 0.5 },
    interfaces: { cut: ([x]) => x === 0.5 },
    vertices: { origin: ([x, y = 0, z = 0]) => x + y + z === 0 },
  };
  return skew(nameParts(gridMesh(counts), tests));
}

test.each([[[2]], [[2, 3]], [[2, 1, 2]]])(
  "every kind of refinement of %j conforms and keeps names and shape",
  (counts) => {
    const coarse = labelled(counts);
    const towards = [[0.5, 0.3, 0.2].slice(0, counts.length)];
    for (const options of [
      { times: 2 },
      { cells: [0] },
      { cells: "west" },
      { size: 0.5 },
      { towards, size: 0.02, growth: 3 },
    ]) {
      const fine = refineMesh(coarse, options);
      expectConforming(fine, 1);
      expect(fine.cells.shape[0]).toBeGreaterThanOrEqual(coarse.cells.shape[0]);
      expect(rowsOf(fine.points).slice(0, coarse.points.shape[0])).toEqual(rowsOf(coarse.points));
      expect(fine.vertices).toEqual(coarse.vertices);
      expect(meshMeasure(fine, { regions: "west" })).toBeCloseTo(0.5, 12);
      for (const name in coarse.facets) {
        expect(meshMeasure(fine, { facets: name })).toBeCloseTo(meshMeasure(coarse, { facets: name }), 12);
        if (counts.length > 1) expect(totalNormal(fine, name)).toEqual(closeTo(totalNormal(coarse, name)));
      }
      expect(worstShape(fine)).toBeGreaterThan(0.25 * worstShape(coarse));
    }
  },
);

test("repeated uniform refinement of a tetrahedron makes no worse shapes", () => {
  const once = refineMesh(
    createMesh({
      points: [
        [0, 0, 0],
        [1, 0.1, 0],
        [0.7, 1, 0.2],
        [0.1, 0.4, 2],
      ],
      cells: [[0, 1, 2, 3]],
    }),
    { times: 2 },
  );
  const again = refineMesh(once, { times: 2 });
  expect(again.cells.shape[0]).toBe(8 ** 4);
  expect(worstShape(again)).toBeGreaterThan(0.999 * worstShape(once));
});

test("marked cells are halved in size, and those far away are left", () => {
  const coarse = gridMesh([8, 8]);
  const fine = refineMesh(createMesh({ ...coarse, regions: { marked: [0], far: [127] } }), {
    cells: "marked",
    times: 2,
  });
  expect(Math.max(...Array.from(fine.regions.marked, (cell) => cellMeasure(fine, cell)))).toBe(1 / 128 / 16);
  expect(fine.regions.far.length).toBe(1);
});

test("sizes grow from the points as asked, and angles are at worst halved", () => {
  const wells = [
    [0.7, 0.4],
    [2, 0.3],
  ];
  const coarse = triangulate({
    outline: [
      [0, 0],
      [3, 0],
      [2.5, 1],
      [0.2, 1.3],
    ],
    points: { wells },
  });
  const fine = refineMesh(coarse, { towards: "wells", size: 1e-4, growth: 2, maxSize: 0.5 });
  const smallestAngle = (mesh) => Math.min(...shapesOf(mesh).flatMap(anglesOf));
  const excess = (shape) =>
    longestEdge(shape) / Math.min(0.5, 1e-4 + Math.min(...shape.flatMap((a) => wells.map((b) => distance(a, b)))));
  expect(Math.max(...shapesOf(fine).map(excess))).toBeLessThan(1 + 1e-8);
  expect(smallestAngle(fine)).toBeGreaterThanOrEqual(smallestAngle(coarse) / 2);
  expect(fine.cells.shape[0]).toBeLessThan(3000);
  const byFunction = refineMesh(gridMesh([1]), { size: ([x]) => 0.01 + x / 4 });
  expect(shapesOf(byFunction).every(([[a], [b]]) => b - a <= 0.01 + (a + b) / 8)).toBe(true);
});

test("periodic meshes stay periodic", () => {
  fc.assert(
    fc.property(
      fc.array(fc.integer({ min: 1, max: 2 }), { minLength: 1, maxLength: 3 }),
      fc.array(fc.nat(), { minLength: 1, maxLength: 4 }),
      fc.boolean(),
      (counts, picks, isSkewed) => {
        // Rounding makes equal edges differ, and not alike on opposite sides.
        let mesh = mapMesh(gridMesh(counts, { periodic: true }), (point) => point.map((x) => x + 0.1));
        if (isSkewed) mesh = skew(mesh);
        for (const pick of picks) mesh = refineMesh(mesh, { cells: [pick % mesh.cells.shape[0]] });
        for (const fine of [mesh, refineMesh(mesh)]) {
          expectConforming(fine, 1);
          expectTorus(fine);
        }
      },
    ),
    { seed: 3, numRuns: 25 },
  );
});

test("refinement towards a point reaches across periodic sides", () => {
  const mesh = refineMesh(gridMesh([2, 2], { periodic: true }), { towards: [[0.02, 0.02]], size: 0.004, growth: 1.2 });
  const [cell] = locatePoints(mesh, [[0.95, 0.96]]).cells;
  expect(longestEdge(shapesOf(mesh)[cell])).toBeLessThan(0.004 + 0.2 * Math.hypot(0.07, 0.06));
});

test.each([
  [{ times: 2, size: 1 }, "Both size and times"],
  [{ cells: [8] }, "cells holds 8"],
  [{ cells: "clay" }, 'no region named "clay"'],
  [{ towards: [[0, 0]] }, "size is undefined"],
  [{ size: 1, growth: 2 }, "growth is given without towards"],
  [{ size: () => NaN }, "size gives NaN at ("],
  [{ size: 1e-6 }, "over 5000000 cells"],
  [{ times: 20 }, "The mesh would have"],
  [{ towards: [[0.3, 0.3]], size: 1e-30 }, "The size near (0.3, 0.3)"],
])("%o is refused", (options, message) => {
  expect(() => refineMesh(gridMesh([2, 2]), options)).toThrow(message);
});
