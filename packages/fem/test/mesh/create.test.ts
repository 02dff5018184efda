import { createMesh, gradedAxis, gridMesh, meshMeasure } from "@ao/fem";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  boundaryFacets,
  edgesOf,
  facetsOf,
  LOCAL_EDGES,
  LOCAL_FACETS,
  namedFacets,
  periodicFacets,
} from "../../src/mesh/internal.js";
import { closeTo, distinctCounts, expectConforming, expectTorus, rowsOf, shapesOf, totalNormal } from "./support.js";

const kite = {
  points: [
    [0, 0],
    [2, 0],
    [3, 2],
    [0, 1],
  ],
  cells: [
    [0, 1, 2],
    [0, 2, 3],
  ],
};

test("a mesh is a copy of its arrays, and any name is just a name", () => {
  const data = Float64Array.from(kite.points.flat());
  const mesh = createMesh({ ...kite, points: { data, shape: [4, 2] }, regions: { ["__proto__"]: [1] } });
  data.fill(0);
  expect(meshMeasure(mesh)).toBe(3.5);
  expect(meshMeasure(mesh, { regions: "__proto__" })).toBe(1.5);
  expect(() => meshMeasure(mesh, { regions: "constructor" })).toThrow(
    'no region named "constructor", expected one of "__proto__".',
  );
  expect(
    meshMeasure(
      createMesh(
        {
          ...kite,
          cells: [
            [0, 2, 1],
            [0, 2, 3],
          ],
        },
        { orient: true },
      ),
    ),
  ).toBe(3.5);
});

test.each([
  [
    {
      cells: [
        [0, 1, 2],
        [0, 2, 4],
      ],
    },
    "cells holds 4 in row 1, expected a whole number from 0 to 3.",
  ],
  [
    {
      cells: [
        [0, 1, 2],
        [0, 2],
      ],
    },
    "Row 1 of cells is a list of 2, expected a list of 3.",
  ],
  [{ cells: [[0, 1, 2, 3]] }, "cells has rows of 4 numbers, expected 2 or 3."],
  [
    {
      cells: [
        [0, 1, 2],
        [0, 3, 3],
      ],
    },
    "Cell 1 has vertex 3 twice",
  ],
  [
    {
      cells: [
        [0, 1, 2],
        [0, 3, 2],
      ],
    },
    "Cell 1 is inverted, with area -1.5",
  ],
  [{ cells: [[0, 1, 2]] }, "Vertex 3 is in no cell"],
  [
    {
      cells: [
        [0, 1, 2],
        [0, 1, 3],
      ],
    },
    "Cell 0 and cell 1 lie on the same side of the facet at vertex 0, vertex 1",
  ],
  [{ cells: [...kite.cells, [2, 3, 0]] }, "Cell 0, cell 1 and cell 2 share the facet at vertex 0, vertex 2"],
  [
    {
      points: [
        [180000.1, 330000.1],
        [180001, 330000],
        [180000.4, 330000.7],
        [180000.2, 330000.3],
      ],
    },
    "Cell 1 is degenerate",
  ],
  [
    {
      points: [
        [0, 0],
        [2, NaN],
      ],
    },
    "Row 1 of points holds NaN",
  ],
  [{ facets: { cut: [[1, 3]] } }, 'Row 0 of the facets "cut" has the vertices (1, 3)'],
  [
    {
      facets: {
        cut: [
          [0, 2],
          [2, 0],
        ],
      },
    },
    'facets["cut"] has the same entry at 0 and at 1',
  ],
  [{ regions: { a: [2] } }, 'regions["a"] holds 2 at index 0'],
  [{ periodic: [0, 0, 3, 3] }, "Vertex 1 is a periodic copy of vertex 0 but the boundary differs"],
  [{ region: {} }, '"region"'],
])("faulty arrays %# are refused by name", (change, message) => {
  expect(() => createMesh({ ...kite, ...change })).toThrow(message);
});

test("a grid's values form an image, and its sides face outwards", () => {
  const mesh = gridMesh([2, [1, 2, 5]], { bounds: [[-1, 3], undefined] });
  expect(rowsOf(mesh.points)).toEqual([1, 2, 5].flatMap((y) => [-1, 1, 3].map((x) => [x, y])));
  expect(["left", "right", "bottom", "top"].flatMap((name) => totalNormal(mesh, name))).toEqual(
    closeTo([-4, 0, 4, 0, 0, -4, 0, 4]),
  );
  expect(
    shapesOf(mesh, mesh.facets.top)
      .flat()
      .map(([, y]) => y),
  ).toEqual([5, 5, 5, 5]);
  const box = gridMesh(
    [
      [0, 2],
      [0, 1, 3],
      [0, 5],
    ],
    { diagonal: "alternating" },
  );
  expect(["left", "back", "bottom"].flatMap((name) => totalNormal(box, name))).toEqual(
    closeTo([-15, 0, 0, 0, 10, 0, 0, 0, -6]),
  );
  const diagonals = (diagonal) =>
    rowsOf({ data: edgesOf(gridMesh([2, 1], { diagonal })).vertices, shape: [9, 2] }).filter(
      ([a, b]) => b - a === 2 || b - a === 4,
    );
  expect(["right", "left", "alternating"].map((kind) => diagonals(kind).join(" "))).toEqual([
    "0,4 1,5",
    "1,3 2,4",
    "0,4 2,4",
  ]);
});

const grids = fc.tuple(
  fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 1, maxLength: 3 }),
  fc.constantFrom("right", "left", "alternating"),
);

test("facets and edges are those that listing every cell's gives", () => {
  fc.assert(
    fc.property(grids, ([counts, diagonal]) => {
      const mesh = gridMesh(counts, { diagonal });
      expectConforming(mesh, 1);
      for (const [{ count, width, vertices, ofCells }, local] of [
        [facetsOf(mesh), LOCAL_FACETS],
        [edgesOf(mesh), LOCAL_EDGES],
      ]) {
        const listed = rowsOf(mesh.cells).flatMap((cell) =>
          local[mesh.dimension].map((row) =>
            row
              .map((i) => cell[i])
              .sort((a, b) => a - b)
              .join(),
          ),
        );
        expect(Array.from(ofCells, (entity) => vertices.subarray(entity * width, (entity + 1) * width).join())).toEqual(
          listed,
        );
        expect(count).toBe(new Set(listed).size);
      }
    }),
    { seed: 1, numRuns: 30 },
  );
});

test("periodic grids close up, however few cells they have", () => {
  fc.assert(
    fc.property(grids, ([counts, diagonal]) => expectTorus(createMesh(gridMesh(counts, { diagonal, periodic: true })))),
    { seed: 2, numRuns: 40 },
  );
  // The two edges along the bottom join the same two vertices, and are still two.
  const strip = gridMesh([2, 1], { periodic: [true, false] });
  expect(distinctCounts(strip)).toEqual([4, 8, 8]);
  expect(boundaryFacets(strip).facets.length).toBe(4);
  const twisted = createMesh({
    points: [
      [0, 0],
      [1, 1],
      [0, 1],
      [1, 0],
    ],
    cells: [
      [0, 3, 1],
      [0, 1, 2],
    ],
    periodic: [0, 2, 2, 0],
  });
  expect([...periodicFacets(twisted).reversed].filter(Boolean).length).toBe(1);
});

test("a named facet is seen from the cell that its normal leaves", () => {
  const mesh = createMesh({
    ...kite,
    facets: { up: [[0, 2]], down: [[2, 0]], inwards: [[1, 0]] },
    regions: { a: [0] },
  });
  expect(["up", "down", "inwards"].map((name) => namedFacets(mesh, name).cells[0])).toEqual([1, 0, 0]);
  expect(() => namedFacets(mesh, "a")).toThrow(
    'no facets named "a" (that name is among its regions), expected one of "up", "down", "inwards".',
  );
});

test("a graded axis passes through its points, and keeps to its sizes", () => {
  const axis = [...gradedAxis([-2, 10], { towards: [3, 0], size: 0.01, growth: 1.5, maxSize: 1 })];
  const steps = axis.slice(1).map((x, i) => x - axis[i]);
  expect([axis[0], axis.at(-1)]).toEqual([-2, 10]);
  for (const x of [0, 3])
    for (const step of steps.slice(axis.indexOf(x) - 1, axis.indexOf(x) + 1))
      expect(step > 0.01 / 1.5 && step <= 0.01).toBe(true);
  expect(Math.max(...steps)).toBeLessThanOrEqual(1);
  expect(Math.max(...steps.slice(1).map((step, i) => Math.max(step / steps[i], steps[i] / step)))).toBeCloseTo(1.5, 9);
});

test.each([
  [() => gridMesh(4), "axes is 4, expected a list"],
  [() => gridMesh([2.5]), "axes[0] is 2.5"],
  [() => gridMesh([2, [0, 1, 1]]), "axes[1] has 1 after 1 at index 2"],
  [() => gridMesh([2, 2], { bounds: [0, 1] }), "The bounds of axes[0] are 0"],
  [() => gridMesh([2, 2], { periodic: [true] }), "periodic is a list of 1"],
  [() => gridMesh([1e5, 1e5]), "2.00e+10 cells"],
  [() => gradedAxis([0, 1], { towards: 2, size: 0.1 }), "towards holds 2"],
  [() => gradedAxis([0, 1], { towards: 0, size: 0.1, growth: 0.3 }), "growth is 0.3"],
])("faulty grid %# is refused", (make, message) => {
  expect(make).toThrow(message);
});

test.each([1, 2, 3])("parts that touch without sharing vertices are refused in dimension %i", (dimension) => {
  const beside = (gap, shift) => {
    const { points, cells } = gridMesh(new Array(dimension).fill(1));
    const moved = rowsOf(points).map((point) => point.map((x, k) => x + (k === 0 ? 1 + gap : shift)));
    return {
      points: [...rowsOf(points), ...moved].map((point) => point.map((x) => 5e5 + x)),
      cells: [0, moved.length].flatMap((first) => rowsOf(cells).map((cell) => cell.map((vertex) => first + vertex))),
    };
  };
  expect(() => createMesh(beside(0, 0))).toThrow(/Vertex \d+ at \(500001.* coincides with vertex \d+, .* slits: true/);
  if (dimension > 1) expect(() => createMesh(beside(0, 0.25))).toThrow(/hangs between vertex \d+ and vertex/);
  expect(meshMeasure(createMesh(beside(0, 0), { slits: true }))).toBeCloseTo(2, 8);
  expect(meshMeasure(createMesh(beside(1e-6, 0)))).toBeCloseTo(2, 8);
});
