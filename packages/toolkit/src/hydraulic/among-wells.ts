// The mean of a field over the wells' convex hull.
import { locatePoints, type Mesh } from "@ao/fem";
import { separation } from "./layout.js";

type Point = readonly number[];

/** Each side of a triangle, or of a line of wells, is cut into this many. */
const CUTS = 32;
/** A hull that is thinner than this for its length is a line. */
const THIN = 1e-6;

const turn = (a: Point, b: Point, c: Point): number => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);

/** Anticlockwise, by Andrew's monotone chain. */
function convexHull(points: readonly Point[]): Point[] {
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const chain = (ordered: readonly Point[]): Point[] => {
    const kept: Point[] = [];
    for (const point of ordered) {
      while (kept.length > 1 && turn(kept[kept.length - 2], kept[kept.length - 1], point) <= 0) kept.pop();
      kept.push(point);
    }
    return kept.slice(0, -1);
  };
  return [...chain(sorted), ...chain(sorted.reverse())];
}

/** Points and weights, by the midpoint rule. */
function quadrature(wells: readonly Point[]): { point: Point; weight: number }[] {
  const furthest = (from: Point): Point =>
    wells.reduce((best, well) => (separation(well, from) > separation(best, from) ? well : best));
  const end = furthest(wells[0]);
  const start = furthest(end);
  const middles = Array.from({ length: CUTS }, (_, i) => (i + 0.5) / CUTS);
  const between = (a: Point, b: Point, t: number): Point => [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])];
  const [apex, ...rest] = convexHull(wells);
  const triangles = rest.slice(1).map((c, i) => ({ b: rest[i], c, area: turn(apex, rest[i], c) / 2 }));
  if (triangles.reduce((sum, { area }) => sum + area, 0) <= THIN * separation(start, end) ** 2) {
    return middles.map((t) => ({ point: between(start, end, t), weight: 1 }));
  }
  return triangles.flatMap(({ b, c, area }) =>
    middles.flatMap((s) => middles.map((t) => ({ point: between(apex, between(b, c, t), s), weight: area * s }))),
  );
}

/** Weights on the vertices that sum to 1. Wells in a line give the mean along it. What is outside the mesh is left out. */
export function meanAmong(mesh: Mesh, wells: readonly Point[]): Float64Array {
  const nodes = quadrature(wells);
  const { cells, barycentric } = locatePoints(
    mesh,
    nodes.map(({ point }) => point),
  );
  const weights = new Float64Array(mesh.points.shape[0]);
  const total = nodes.reduce((sum, { weight }, i) => (cells[i] < 0 ? sum : sum + weight), 0);
  cells.forEach((cell, i) => {
    if (cell < 0) return;
    for (let k = 0; k < 3; k++) {
      weights[mesh.cells.data[3 * cell + k]] += (nodes[i].weight * barycentric.data[3 * i + k]) / total;
    }
  });
  return weights;
}
