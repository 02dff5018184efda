import { createRandom } from "@ao/core";
import { createMesh, gradedAxis, gridMesh, locatePoints, mapMesh, triangulate } from "@ao/fem";
import { expect, test } from "vitest";
import { distance, longestEdge, rowsOf, shapesOf, skew } from "./support.js";

const graded = gradedAxis([0, 1], { towards: 0, size: 1e-12, growth: 8 });
const blend = (shape, weights) =>
  shape[0].map((first, k) => shape.reduce((sum, point, i) => sum + weights[i] * (point[k] - first), 0) + first);

test.each([
  ["intervals", gridMesh([graded])],
  ["graded triangles", gridMesh([graded, graded])],
  ["tetrahedra", skew(gridMesh([3, 2, 2]))],
  ["survey coordinates", mapMesh(skew(gridMesh([5, 4])), ([x, y]) => [500000.1 + x / 100, 6000000.7 + y / 100])],
  ["a helix", mapMesh(gridMesh([30]), ([t]) => [Math.cos(9 * t), Math.sin(9 * t), t])],
  ["a surface", mapMesh(gridMesh([4, 5]), ([x, y]) => [x, x * x - y * y * y, y])],
])("points in cells, on facets and at vertices are found on %s", (_, mesh) => {
  const random = createRandom(1);
  const shapes = shapesOf(mesh);
  const sought = shapes.flatMap((shape, cell) =>
    shape.map((_, zeros) => {
      const weights = [...random.fillNormal(new Float64Array(shape.length))].map((w, i) =>
        (i + cell) % shape.length < zeros ? 0 : 0.1 + w * w,
      );
      const sum = weights.reduce((a, b) => a + b);
      return {
        cell,
        zeros,
        point: blend(
          shape,
          weights.map((w) => w / sum),
        ),
      };
    }),
  );
  const { cells, barycentric } = locatePoints(
    mesh,
    sought.map(({ point }) => point),
  );
  rowsOf(barycentric).forEach((weights, i) => {
    const { cell, zeros, point } = sought[i];
    if (zeros === 0) expect(cells[i]).toBe(cell);
    expect(Math.min(...weights)).toBeGreaterThanOrEqual(0);
    expect(distance(blend(shapes[cells[i]], weights), point)).toBeLessThan(
      1e-12 * longestEdge(shapes[cell]) + 4e-16 * Math.hypot(...point),
    );
  });
});

test("points outside, in a hole or beside a curve are not found", () => {
  const mesh = triangulate({
    outline: [
      [0, 0],
      [4, 0],
      [0, 4],
    ],
    holes: [
      [
        [1, 1],
        [2, 1],
        [1, 2],
      ],
    ],
  });
  const { cells, barycentric } = locatePoints(mesh, [
    [1.2, 1.2],
    [2, 2.00001],
    [-1e-5, 1],
  ]);
  expect([...cells]).toEqual([-1, -1, -1]);
  expect(barycentric.data.every(Number.isNaN)).toBe(true);
  const line = createMesh({
    points: [
      [0, 0],
      [3, 1],
    ],
    cells: [[0, 1]],
  });
  expect([
    ...locatePoints(line, [
      [1, 1 / 3],
      [1, 0.334],
    ]).cells,
  ]).toEqual([0, -1]);
  expect(() => locatePoints(line, [[1]])).toThrow("points has rows of 1 numbers, expected 2.");
});
