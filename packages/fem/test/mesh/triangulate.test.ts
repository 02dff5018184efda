import { createMesh, meshMeasure, submesh, triangulate } from "@ao/fem";
import fc from "fast-check";
import { expect, test } from "vitest";
import { facetsOf } from "../../src/mesh/internal.js";
import { anglesOf, closeTo, distance, longestEdge, rowsOf, shapesOf, totalNormal } from "./support.js";

const outline = [
  [0, 0],
  [4, 0],
  [4, 3],
  [0, 3],
];
const areaOf = ([[x, y], ...rest]) =>
  rest.slice(1).reduce((sum, b, i) => sum + ((rest[i][0] - x) * (b[1] - y) - (rest[i][1] - y) * (b[0] - x)) / 2, 0);

test.each([
  [0, 0, 1],
  [180000.1, 330000.7, 100],
  [0, 0, 1e-7],
])("an aquifer at (%d, %d), scaled by %d, keeps its geometry", (x0, y0, scale) => {
  const place = (points) => points.map(([x, y]) => [x0 + scale * x, y0 + scale * y]);
  const wells = place([
    [3.1, 0.7],
    [2, 2.5],
  ]);
  const mesh = triangulate(
    {
      outline: place([...outline, outline[0]].reverse()),
      holes: {
        lake: place([
          [0.5, 2],
          [1, 2],
          [1, 2.5],
          [0.5, 2.5],
        ]),
      },
      lines: {
        through: place([
          [2, -1],
          [2, 5],
        ]),
        blind: place([
          [1, 1],
          [3, 1.5],
          [3, 2],
        ]),
        river: place([
          [4, 1],
          [4, 2.5],
        ]),
      },
      points: { wells },
      regions: { west: place([[0.1, 0.1]])[0], east: place([[3, 0.1]]) },
    },
    { size: 0.4 * scale },
  );
  createMesh(mesh);
  expect(["west", "east"].map((regions) => meshMeasure(mesh, { regions }) / scale ** 2)).toEqual(closeTo([5.75, 6]));
  expect(
    ["outline", "lake", "through", "blind", "river"].map((facets) => meshMeasure(mesh, { facets }) / scale),
  ).toEqual(closeTo([14, 2, 3, Math.hypot(2, 0.5) + 0.5, 1.5]));
  expect(totalNormal(mesh, "blind").map((value) => value / scale)).toEqual(closeTo([1, -2]));
  expect(facetsOf(mesh).boundary.length).toBe(mesh.facets.outline.shape[0] + mesh.facets.lake.shape[0]);
  expect(Array.from(mesh.vertices.wells, (vertex) => rowsOf(mesh.points)[vertex])).toEqual(wells);
  expect(Math.min(...shapesOf(mesh).flatMap(anglesOf))).toBeGreaterThan(27.999);
  expect(Math.max(...shapesOf(mesh).map(longestEdge))).toBeLessThan(0.40001 * scale);
  expect(meshMeasure(submesh(mesh, { facets: ["through", "blind"] })) / scale).toBeCloseTo(3.5 + Math.hypot(2, 0.5), 9);
});

test("a uniform mesh is nearly equilateral, and wastes few cells", () => {
  const smallest = shapesOf(triangulate({ outline }, { size: 0.15 }))
    .map((shape) => Math.min(...anglesOf(shape)))
    .sort((a, b) => a - b);
  expect(smallest[smallest.length >> 1]).toBeGreaterThan(55);
  expect(smallest.length).toBeLessThan((2 * 12) / ((Math.sqrt(3) / 4) * 0.15 ** 2));
});

test("sizes follow a function, or grow from points", () => {
  const size = ([x, y]) => 0.1 + x / 10 + y / 30;
  for (const shape of shapesOf(triangulate({ outline }, { size }))) {
    expect(longestEdge(shape)).toBeLessThan(
      1.00001 * size([0, 1].map((k) => (shape[0][k] + shape[1][k] + shape[2][k]) / 3)),
    );
  }
  const mesh = triangulate({ outline, points: { well: [1, 2] } }, { towards: "well", size: 1e-4, growth: 1.5 });
  const atWell = shapesOf(mesh).filter((shape) => shape.some((point) => distance(point, [1, 2]) === 0));
  expect(Math.max(...atWell.map(longestEdge))).toBeLessThan(1.1e-4);
  expect(mesh.cells.shape[0]).toBeLessThan(2500);
});

test("with no refinement, the triangulation is the constrained Delaunay one of the points given", () => {
  const geometry = {
    outline: [
      [0, 0],
      [5, -1],
      [9, 0],
      [4, 1],
    ],
  };
  const inner = (mesh) => shapesOf(mesh).map((shape) => longestEdge(shape) === 9);
  expect(inner(triangulate(geometry, { minAngleDeg: 0 }))).toEqual([false, false]);
  expect(
    inner(
      triangulate(
        {
          ...geometry,
          lines: {
            long: [
              [0, 0],
              [9, 0],
            ],
          },
        },
        { minAngleDeg: 0 },
      ),
    ),
  ).toEqual([true, true]);
});

test("jagged outlines and tangled lines give valid meshes, with small angles only between lines", () => {
  const coordinate = fc.integer({ min: -12, max: 12 }).map((i) => i / 10);
  const far = fc.tuple(coordinate, coordinate).filter(([x, y]) => x !== 0 || y !== 0);
  fc.assert(
    fc.property(
      fc.array(fc.integer({ min: 2, max: 12 }), { minLength: 4, maxLength: 14 }),
      fc.array(fc.array(far, { minLength: 1, maxLength: 2 }), { maxLength: 4 }),
      (radii, tails) => {
        const star = radii.map((r, i) =>
          [Math.cos, Math.sin].map((f) => (r / 10) * f((2 * Math.PI * i) / radii.length)),
        );
        const mesh = triangulate(
          { outline: star, lines: { ...tails.map((tail) => [[0, 0], ...tail]) } },
          { minAngleDeg: 30 },
        );
        createMesh(mesh);
        expect(meshMeasure(mesh)).toBeCloseTo(areaOf(star), 9);
        const onLines = new Set(Object.values(mesh.facets).flatMap(({ data }) => [...data]));
        const cells = rowsOf(mesh.cells);
        const isFair = (angle, cell, i) =>
          angle < 120.001 && (angle > 29.999 || [1, 2].every((k) => onLines.has(cells[cell][(i + k) % 3])));
        return shapesOf(mesh).every((shape, cell) => anglesOf(shape).every((angle, i) => isFair(angle, cell, i)));
      },
    ),
    { seed: 4, numRuns: 40 },
  );
});

test("a needle of a corner needs few cells", () => {
  expect(
    triangulate({
      outline: [
        [0, 0],
        [1, 0],
        [0.9, 1e-4],
        [0.9, 1],
        [-1, 1],
      ],
      lines: {
        a: [
          [0, 0],
          [0.6, 0.5],
        ],
        b: [
          [0, 0],
          [0.6, 0.50001],
        ],
      },
    }).cells.shape[0],
  ).toBeLessThan(1500);
});

test.each([
  [
    {
      outline: [
        [0, 0],
        [3, 2],
        [3, 0],
        [0, 1],
      ],
    },
    {},
    "The outline crosses itself near",
  ],
  [
    {
      outline: [
        [0, 0],
        [1, 1],
        [2, 2],
      ],
    },
    {},
    "encloses no area",
  ],
  [
    {
      outline: [
        [0, 0],
        [1, 1],
      ],
    },
    {},
    "outline has 2 points",
  ],
  [{ points: { well: [5, 1] } }, {}, 'points["well"] has the point (5, 1), expected one inside'],
  [{ regions: { clay: [5, 1] } }, {}, 'regions["clay"] has the point (5, 1)'],
  [
    {
      lines: {
        fault: [
          [5, 1],
          [6, 1],
        ],
      },
    },
    {},
    'lines["fault"] lies wholly outside',
  ],
  [{ lines: { outline } }, {}, "has the name of the outline"],
  [{}, { minAngleDeg: 40 }, "minAngleDeg is 40"],
  [{}, { size: 1e-5 }, "over 5000000 cells"],
  [{}, { size: ([x, y]) => Math.hypot(x, y) }, "The mesh needs edges of"],
  [{}, { towards: "well", size: 1 }, 'towards is "well"'],
])("faulty geometry %# is refused", (change, options, message) => {
  expect(() => triangulate({ outline, ...change }, options)).toThrow(message);
});
