// Waves that are too short: for the mesh to carry, or to reach a well.
import { rounded } from "@ao/core/internal";
import { locatePoints, type Mesh } from "@ao/fem";
import { cellMeasure } from "@ao/fem/internal";
import type { Aquifer } from "../aquifer/api.js";
import type { UniformAquifer } from "../transient/api.js";
import { penetrationDepth } from "./analytic.js";
import type { PeriodicTest } from "./api.js";

/** Beyond this many depths the amplitude is under 0.5% of Q / (2π T). */
const FURTHEST = 5;
/** With fewer nodes to a depth than this, linear elements lose over 3% in each depth. */
const FEWEST_NODES = 2;
const PATH_POINTS = 9;

/** A pumped well and one that reads it. */
export interface WavePath {
  readonly period: number;
  readonly distance: number;
}

/** A sentence on the readings that the waves hardly reach, if there are any. */
export function distanceWarnings(aquifer: UniformAquifer, paths: readonly WavePath[]): string[] {
  const far = paths
    .map((path) => ({ ...path, depth: penetrationDepth(aquifer, path.period) }))
    .filter(({ distance, depth }) => distance > FURTHEST * depth);
  if (far.length === 0) return [];
  const { period, distance, depth } = far.reduce((a, b) => (b.distance / b.depth > a.distance / a.depth ? b : a));
  return [
    `Almost no signal reaches ${far.length} of the ${paths.length} readings, which are over ${FURTHEST} penetration ` +
      `depths from the pump: the worst is ${rounded(distance)} m away at a period of ${rounded(period)} s, whose depth is ` +
      `${rounded(depth)} m.`,
  ];
}

/** The spacing of the grid that would have the largest cell on a straight path. */
function coarsestSpacing(mesh: Mesh, from: readonly number[], to: readonly number[]): number {
  const points = Array.from({ length: PATH_POINTS }, (_, k) =>
    from.map((start, axis) => start + ((to[axis] - start) * k) / (PATH_POINTS - 1)),
  );
  const measures = Array.from(locatePoints(mesh, points).cells, (cell) => (cell < 0 ? 0 : cellMeasure(mesh, cell)));
  return ([1, 2, 6][mesh.dimension - 1] * Math.max(...measures)) ** (1 / mesh.dimension);
}

export function warningsOf(
  { mesh, wells, degree = 1 }: Aquifer,
  tests: readonly PeriodicTest[],
  aquifer: UniformAquifer,
): string[] {
  const paths = tests.flatMap(({ period, pumps, wells: read }) =>
    Array.from(read, (well) => {
      const to = wells[well].position;
      const distances = pumps.map((pump) => Math.hypot(...wells[pump.well].position.map((x, axis) => x - to[axis])));
      const distance = Math.min(...distances);
      const spacing = coarsestSpacing(mesh, wells[pumps[distances.indexOf(distance)].well].position, to) / degree;
      return { period, distance, spacing, nodes: penetrationDepth(aquifer, period) / spacing };
    }),
  );
  const warnings = distanceWarnings(aquifer, paths);
  const coarse = paths.filter(({ nodes }) => nodes < FEWEST_NODES);
  if (coarse.length === 0) return warnings;
  const { period, spacing, nodes } = coarse.reduce((a, b) => (b.nodes < a.nodes ? b : a));
  return [
    ...warnings,
    `The mesh is too coarse for ${coarse.length} of the ${paths.length} readings: at a period of ${rounded(period)} s ` +
      `its nodes are ${rounded(spacing)} m apart, and should be at most ${rounded((nodes * spacing) / FEWEST_NODES)} m.`,
  ];
}
