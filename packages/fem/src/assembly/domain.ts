// The places where something is integrated or sampled.
import { InputError } from "@ao/core";
import { ascending } from "@ao/sparse/internal";
import type { Mesh } from "../mesh/api.js";
import {
  boundaryFacets,
  cellsIn,
  type FacetSides,
  facetsIn,
  facetsOf,
  firstSides,
  LOCAL_FACETS,
  periodicFacets,
} from "../mesh/internal.js";
import { cached, formatPoint } from "../support.js";
import { cellOrder } from "./cell-order.js";
import { cellVertices, centerOf, itemVertices, packCorners, type View } from "./view.js";

/** A list of items, which are cells or facets of a mesh. */
export interface Domain {
  readonly mesh: Mesh;
  readonly kind: "cells" | "boundary" | "interface";
  /** That of an item. */
  readonly dimension: number;
  readonly count: number;
  /** The "+" and "-" sides of an interface, and otherwise the only one. */
  readonly sides: readonly View[];
  /** (count, dimension + 1): a point of each item in barycentric coordinates, which replaces any rule. */
  readonly scattered?: Float64Array;
}

export function cellDomain(mesh: Mesh, cells?: Int32Array, scattered?: Float64Array): Domain {
  const count = cells?.length ?? mesh.cells.shape[0];
  return { mesh, kind: "cells", dimension: mesh.dimension, count, sides: [{ mesh, cells }], scattered };
}

/** Facets, each seen from one cell, with their vertices in the order of `LOCAL_FACETS`. */
export function facetDomain(mesh: Mesh, { cells, locals }: FacetSides): Domain {
  const codes = LOCAL_FACETS[mesh.dimension].map(packCorners);
  const view = { mesh, cells, corners: locals.map((local) => codes[local]) };
  return { mesh, kind: "boundary", dimension: mesh.dimension - 1, count: cells.length, sides: [view] };
}

/** The facets that pass a test, each seen from its first cell. */
export function facetsWhere(mesh: Mesh, test: (facet: number) => boolean): FacetSides {
  return firstSides(mesh, ascending(facetsOf(mesh).count).filter(test));
}

/** The facets that have any of these names, or else the boundary. */
export function facetsNamed(mesh: Mesh, names: readonly string[] | undefined): FacetSides {
  return names ? facetsIn(mesh, names) : boundaryFacets(mesh);
}

function refuseFacet(mesh: Mesh, facet: number, problem: string): never {
  const { vertices, width } = facetsOf(mesh);
  const center = centerOf(mesh, vertices.subarray(facet * width, (facet + 1) * width));
  throw new InputError(`The facet at ${formatPoint(center)} is ${problem}.`);
}

function boundaryDomain(mesh: Mesh, names: readonly string[] | undefined): Domain {
  const sides = facetsNamed(mesh, names);
  const inner = sides.facets.find((facet) => facetsOf(mesh).cells[2 * facet + 1] >= 0);
  if (inner !== undefined) refuseFacet(mesh, inner, "inside the mesh, expected onInterface for it, not onBoundary");
  return facetDomain(mesh, sides);
}

/** For each of a facet's vertices, the one of its periodic partner that is a translate of it. */
function translated(mesh: Mesh, vertices: readonly number[], images: readonly number[]): number[] {
  const [from, to] = [centerOf(mesh, vertices), centerOf(mesh, images)];
  return vertices.map((vertex) => {
    const target = centerOf(mesh, [vertex]).map((x, k) => x - from[k] + to[k]);
    const distances = images.map((image) => Math.hypot(...centerOf(mesh, [image]).map((x, k) => x - target[k])));
    return images[distances.indexOf(Math.min(...distances))];
  });
}

function interfaceDomain(mesh: Mesh, names: readonly string[] | undefined): Domain {
  const all = facetsOf(mesh);
  const partners = mesh.periodic && periodicFacets(mesh).partners;
  const isInner = (facet: number) => all.cells[2 * facet + 1] >= 0;
  const partnerOf = (facet: number) => partners?.[facet] ?? -1;
  const sides = names ? facetsIn(mesh, names, partners) : facetsWhere(mesh, (f) => isInner(f) || partnerOf(f) > f);
  const domain = facetDomain(mesh, sides);
  const [cells, corners] = [new Int32Array(domain.count), new Uint8Array(domain.count)];
  const { dimension, cells: table } = mesh;
  const vertices = new Array<number>(dimension);
  sides.facets.forEach((facet, item) => {
    const own = sides.cells[item];
    const local = LOCAL_FACETS[dimension][sides.locals[item]];
    for (let k = 0; k < dimension; k++) vertices[k] = table.data[own * (dimension + 1) + local[k]];
    let images = vertices;
    if (isInner(facet)) {
      cells[item] = all.cells[2 * facet] + all.cells[2 * facet + 1] - own;
    } else {
      const partner = partnerOf(facet);
      if (partner < 0) refuseFacet(mesh, facet, "on the boundary, expected onBoundary for it, not onInterface");
      cells[item] = all.cells[2 * partner];
      images = translated(mesh, vertices, [...all.vertices.subarray(partner * dimension, (partner + 1) * dimension)]);
    }
    const start = cells[item] * (dimension + 1);
    corners[item] = packCorners(images.map((vertex) => table.data.indexOf(vertex, start) - start));
  });
  return { ...domain, kind: "interface", sides: [domain.sides[0], { mesh, cells, corners }] };
}

function regionDomain(mesh: Mesh, names: readonly string[] | undefined): Domain {
  const order = cellOrder(mesh);
  return cellDomain(mesh, names ? cellsIn(mesh, names, order) : order);
}

const MAKERS = { cells: regionDomain, boundary: boundaryDomain, interface: interfaceDomain };
const DOMAINS = new WeakMap<Mesh, Map<string, Domain>>();

/** Facets that a submesh lacks are looked for in its parent: a form on a fault's own mesh can be over that fault. */
export function domainOf(mesh: Mesh, kind: Domain["kind"], names?: readonly string[]): Domain {
  const parent = mesh.parent?.mesh;
  const inParent = (name: string) => !Object.hasOwn(mesh.facets, name) && parent && Object.hasOwn(parent.facets, name);
  if (parent && parent.dimension > mesh.dimension && kind !== "cells" && names?.some(inParent)) {
    return domainOf(parent, kind, names);
  }
  const known = cached(DOMAINS, mesh, () => new Map());
  return cached(known, JSON.stringify([kind, names]), () => MAKERS[kind](mesh, names));
}

/** A point at which a function of position can be tried. */
export function centerOfFirst({ mesh, count, dimension, sides }: Domain): Float64Array {
  return centerOf(mesh, count > 0 ? itemVertices(sides[0], 0, dimension + 1) : cellVertices(mesh, 0));
}
