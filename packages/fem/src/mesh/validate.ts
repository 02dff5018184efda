// What makes arrays a mesh.
import { InputError } from "@ao/core";
import type { Mesh } from "./api.js";
import { locatorOf } from "./locate.js";
import { joinedVertices } from "./periodic.js";
import { formatPoint } from "../support.js";
import { cellMeasure, diameter, flip, outwardSign, roundingAt } from "./simplex.js";
import { indexTable } from "./tables.js";
import { facetsOf, firstSides, sideVertices } from "./topology.js";

/** How errors refer to cells and vertices: a file has its own numbers for them. */
export interface Labels {
  readonly cell: (index: number) => string;
  readonly vertex: (index: number) => string;
}

export const BY_INDEX: Labels = { cell: (index) => `cell ${index}`, vertex: (index) => `vertex ${index}` };

/** A vertex with less weight than this in a point is not one that the point lies between. */
const COINCIDENT = 1e-6;

const MEASURES = ["", "length", "area", "volume"];

function refuse(sentence: string): never {
  throw new InputError(sentence[0].toUpperCase() + sentence.slice(1));
}

export const fillsSpace = (mesh: Mesh): boolean => mesh.dimension === mesh.points.shape[1];

/** Flips the inverted cells of a mesh that is still being built. */
export function orientCells(mesh: Mesh): void {
  const [count, corners] = mesh.cells.shape;
  for (let cell = 0; cell < count; cell++) if (cellMeasure(mesh, cell) < 0) flip(mesh.cells.data, corners, cell);
}

/** Refuses a cell that is flat to within rounding, or inverted. */
export function checkCells(mesh: Mesh, labels = BY_INDEX, advice = ""): void {
  const { dimension } = mesh;
  const [points, cells] = [mesh.points.data, mesh.cells.data];
  const space = mesh.points.shape[1];
  const [count, corners] = mesh.cells.shape;
  for (let cell = 0, at = 0; cell < count; cell++, at += corners) {
    const measure = cellMeasure(mesh, cell);
    const size = diameter(points, space, cells, at, corners);
    let noise = Number.EPSILON * size + roundingAt(points, space, cells[at]);
    for (let k = 1; k < dimension; k++) noise *= size;
    if (measure > noise) continue;
    const own = cells.subarray(at, at + corners);
    const repeated = own.find((vertex, i) => own.indexOf(vertex) < i);
    const name = labels.cell(cell);
    if (repeated !== undefined)
      refuse(`${name} has ${labels.vertex(repeated)} twice, expected ${corners} different ones.`);
    const what = MEASURES[dimension];
    if (measure < -noise)
      refuse(
        `${name} is inverted, with ${what} ${Number(measure.toPrecision(3))}, expected a positive ${what}${advice}.`,
      );
    refuse(`${name} is degenerate, with no ${what} to within rounding, expected a positive ${what}.`);
  }
}

/** Refuses cells that overlap across a facet. A curve or a surface in space may branch. */
export function checkFacets(mesh: Mesh, labels = BY_INDEX): void {
  if (!fillsSpace(mesh)) return;
  const { ofCells, cells, locals, count, width, vertices } = facetsOf(mesh);
  const corners = width + 1;
  const facetName = (facet: number): string =>
    `the facet at ${Array.from(vertices.subarray(facet * width, (facet + 1) * width), labels.vertex).join(", ")}`;
  for (let slot = 0; slot < ofCells.length; slot++) {
    const facet = ofCells[slot];
    const cell = Math.floor(slot / corners);
    if (cells[2 * facet] === cell || cells[2 * facet + 1] === cell) continue;
    const [first, second, third] = [cells[2 * facet], cells[2 * facet + 1], cell].map(labels.cell);
    refuse(`${first}, ${second} and ${third} share ${facetName(facet)}, expected at most two cells on a facet.`);
  }
  for (let side = 0; side < 2 * count; side += 2) {
    if (cells[side + 1] < 0) continue;
    if (outwardSign(mesh, cells[side], locals[side]) !== outwardSign(mesh, cells[side + 1], locals[side + 1])) continue;
    const both = `${labels.cell(cells[side])} and ${labels.cell(cells[side + 1])}`;
    refuse(
      `${both} lie on the same side of ${facetName(side / 2)}, so one is inverted, expected a mesh that does not fold over.`,
    );
  }
}

/** Refuses a boundary that touches itself at a coincident or a hanging vertex, as where two parts were meshed apart. */
export function checkSlits(mesh: Mesh, labels = BY_INDEX, advice = ""): void {
  const { dimension, points } = mesh;
  const space = points.shape[1];
  const vertices = sideVertices(mesh, firstSides(mesh, facetsOf(mesh).boundary));
  if (vertices.length === 0) return;
  // The ends of intervals are no mesh, so they are sought among the cells.
  const skin: Mesh =
    dimension === 1 ? mesh : { ...mesh, dimension: (dimension - 1) as 1 | 2, cells: indexTable(vertices, dimension) };
  const locate = locatorOf(skin);
  const weights = new Float64Array(skin.dimension + 1);
  for (const vertex of new Set(vertices)) {
    const facet = locate(points.data, vertex * space, weights, vertex);
    if (facet < 0) continue;
    const others = Array.from(weights, (_, k) => skin.cells.data[facet * weights.length + k]);
    const near = others.filter((_, k) => weights[k] > COINCIDENT).map(labels.vertex);
    const problem = near.length === 1 ? `coincides with ${near[0]}` : `hangs between ${near.join(" and ")}`;
    const place = formatPoint(points.data.subarray(vertex * space, (vertex + 1) * space));
    refuse(
      `${labels.vertex(vertex)} at ${place} ${problem}, expected cells that touch to share their vertices${advice}; slits: true keeps them apart.`,
    );
  }
}

/** Refuses periodic vertices that no pair of facets accounts for. */
export function checkPeriodic(mesh: Mesh, labels = BY_INDEX, advice = ""): void {
  if (!mesh.periodic) return;
  const joined = joinedVertices(mesh);
  mesh.periodic.forEach((source, vertex) => {
    if (joined[vertex] === joined[source]) return;
    refuse(
      `${labels.vertex(vertex)} is a periodic copy of ${labels.vertex(source)} but the boundary differs around them, expected periodic sides that are translates of one another${advice}.`,
    );
  });
}
