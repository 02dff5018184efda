// A mesh for flow to wells. Heads vary as the logarithm of distance, so cells grow in proportion to it, and a boundary
// ten times as far away costs only a few more rings of cells.
import { type Mesh, refineMesh, triangulate } from "@ao/fem";
import type { Well } from "@ao/models";
import { type Layout, SAME_PLACE, separation, spanOf, usedWells } from "./layout.js";

/** A cell's longest edge over its distance from the nearest well, for quadratic elements. */
const GRADING = 0.7;
/** The cells at a well, as a share of the least distance across which it pumps or is read. */
const AT_WELL = 0.25;
/** The sides of the polygon that stands for a casing, and of the outline. */
const CASING_SIDES = 20;
const OUTLINE_SIDES = 12;
/** A polygon of this radius lies as much outside the unit circle as inside. */
const STRADDLE = 1 + (Math.PI / CASING_SIDES) ** 2 / 3;
/** For a map: cells to a range among the wells, the least and the most cells across the wells, and their growth outside. */
const MAP = { perRange: 6, fewest: 12, most: 45, grading: 0.35 };
/** The outline is at most this many times the smallest cell away, which keeps the mesher's tolerance well below that. */
const LARGEST_RATIO = 1e7;

export interface MeshNeeds {
  readonly layout: Layout;
  /** The shortest range of any map's prior, in m. */
  readonly range?: number;
}

interface Focus extends Well {
  /** Of the cells there, in m. */
  readonly size: number;
}

function fociOf(layout: Layout): Focus[] {
  const nearest = new Map<number, number>();
  for (const [pump, well] of layout.pairs) {
    const distance = layout.distance(pump, well);
    for (const i of [pump, well]) nearest.set(i, Math.min(distance, nearest.get(i) ?? Infinity));
  }
  return Array.from(nearest, ([i, distance]) => {
    const well = layout.wells[i];
    return { ...well, size: (well.radius ? GRADING : AT_WELL) * distance };
  });
}

/** The size of a map's cells among the wells, in m. Wells that are close together still see the field out to about its range. */
export function mapCell(layout: Layout, range: number): number {
  const span = spanOf(layout);
  return Math.min(Math.max(span / MAP.most, range / MAP.perRange), Math.max(span, range) / MAP.fewest);
}

/** The size of cell that is wanted at each point. `fineness` multiplies that which the heads need. */
function sizing({ layout, range }: MeshNeeds, fineness: number): (point: Float64Array) => number {
  const foci = fociOf(layout);
  const span = spanOf(layout);
  const among = range === undefined ? Infinity : mapCell(layout, range);

  return (point) => {
    let size = Infinity;
    let nearest = Infinity;
    for (const focus of foci) {
      const distance = separation(point, focus.position);
      size = Math.min(size, Math.max(focus.size, GRADING * distance));
      nearest = Math.min(nearest, distance);
    }
    return Math.min(fineness * size, among + MAP.grading * Math.max(0, nearest - span / 4));
  };
}

const circle = ([x, y]: readonly number[], radius: number, sides: number): number[][] =>
  Array.from({ length: sides }, (_, k) => {
    const angle = (2 * Math.PI * k) / sides;
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
  });

/** The furthest from the origin that the outline can be, in m. */
export function largestReach(layout: Layout): number {
  return LARGEST_RATIO * Math.min(...fociOf(layout).map(({ size }) => size));
}

/** A disc about the origin, whose edge is `reach` metres away. */
export function wellMesh(needs: MeshNeeds, reach: number): Mesh {
  const distinct: Well[] = [];
  for (const well of usedWells(needs.layout).sort((a, b) => (b.radius ?? 0) - (a.radius ?? 0))) {
    // A vertex beside another, or beside a casing, would need tiny cells, and a well need not be at a vertex.
    const crowds = (other: Well): boolean =>
      separation(well.position, other.position) < SAME_PLACE + 1.3 * ((other.radius ?? 0) + (well.radius ?? 0));
    if (!distinct.some(crowds)) distinct.push(well);
  }
  // The head has a kink at a casing, which edges must follow.
  const points = distinct.flatMap(({ position, radius }) =>
    radius ? circle(position, STRADDLE * radius, CASING_SIDES) : [position],
  );
  return triangulate(
    { outline: circle([0, 0], reach, OUTLINE_SIDES), points: { points } },
    { size: sizing(needs, 1), minAngleDeg: 25 },
  );
}

/** A user's mesh, with its cells split where the wells need it. Its vertices keep their numbers. */
export function refineAtWells(mesh: Mesh, layout: Layout, fineness: number): Mesh {
  // Edges do not follow the casings here, so the cells there are smaller.
  return refineMesh(mesh, { size: sizing({ layout }, 0.7 * fineness) });
}
