import { InputError, type NdArray } from "@ao/core";
import { checkChoice, checkInteger, checkOptions, describe } from "@ao/core/internal";
import type { Mesh } from "../mesh/api.js";
import { checkMesh } from "../mesh/internal.js";
import type { Family, FunctionSpace, FunctionSpaceOptions, MixedSpace } from "./api.js";
import { type Element, elementOf, FAMILIES, FLUX_FAMILIES } from "./elements.js";
import { firstPlaces, type Numbering, numberingOf } from "./numbering.js";

/** Registered, so that the ESM and CommonJS copies of the package take each other's spaces. */
const BLOCKS = Symbol.for("@ao/fem blocks");

export class Space implements FunctionSpace {
  readonly element: Element;
  readonly numbering: Numbering;
  /** The unknowns at each node. */
  readonly copies: number;
  readonly size: number;
  readonly vertexNodes: Int32Array;
  #points?: NdArray;

  /** `offset` is its first unknown, if it is a block of a mixed space. */
  constructor(
    readonly mesh: Mesh,
    readonly family: Family,
    readonly shape: readonly number[],
    readonly offset = 0,
  ) {
    this.element = elementOf(family, mesh.dimension);
    this.numbering = numberingOf(mesh, family);
    this.copies = this.element.kind === "flux" ? 1 : (shape[0] ?? 1);
    this.size = this.numbering.count * this.copies;
    this.vertexNodes = this.numbering.vertexNodes ?? new Int32Array(0);
  }

  get [BLOCKS](): readonly Space[] {
    return [this];
  }

  get points(): NdArray {
    return (this.#points ??= locateNodes(this));
  }
}

function locateNodes({ mesh, element, numbering, vertexNodes }: Space): NdArray {
  const [corners, coordinates] = [mesh.dimension + 1, mesh.points.shape[1]];
  const data = new Float64Array(numbering.count * coordinates);
  const add = (node: number, vertex: number, weight: number): void => {
    for (let k = 0; k < coordinates; k++)
      data[node * coordinates + k] += weight * mesh.points.data[vertex * coordinates + k];
  };
  let vertexCount = 0;
  vertexNodes.forEach((node, vertex) => {
    if ((mesh.periodic?.[vertex] ?? vertex) !== vertex) return;
    add(node, vertex, 1);
    vertexCount++;
  });
  const places = firstPlaces(numbering);
  for (let node = vertexCount; node < numbering.count; node++) {
    const cell = Math.floor(places[node] / numbering.width);
    const weights = element.nodes[places[node] % numbering.width];
    for (let i = 0; i < corners; i++) add(node, mesh.cells.data[cell * corners + i], weights[i]);
  }
  return { data, shape: [numbering.count, coordinates] };
}

/** The parts of a space, each with its offset. */
export function blocksOf(name: string, space: unknown): readonly Space[] {
  if (typeof space === "object" && space !== null && BLOCKS in space) return space[BLOCKS] as readonly Space[];
  throw new InputError(`${name} is ${describe(space)}, expected one made by functionSpace or mixedSpace.`);
}

export const isMixed = (space: FunctionSpace | MixedSpace): space is MixedSpace => "parts" in space;

/** Checks that a space is not mixed. */
export function singleSpace(name: string, space: FunctionSpace): Space {
  const [block] = blocksOf(name, space);
  if (isMixed(space)) throw new InputError(`${name} is mixed, expected one of its parts.`);
  return block;
}

/** The space of one kind of element on a mesh. */
export function functionSpace(mesh: Mesh, family: Family, options: FunctionSpaceOptions = {}): FunctionSpace {
  checkMesh(mesh);
  checkChoice("family", family, FAMILIES);
  checkOptions(options, ["components"]);
  const { components } = options;
  if (components !== undefined) checkInteger("components", components, 1);
  if (!FLUX_FAMILIES.includes(family)) {
    return new Space(mesh, family, components === undefined ? [] : [components]);
  }
  const { dimension, points } = mesh;
  if (dimension === 1 || points.shape[1] !== dimension) {
    const received = `cells of dimension ${dimension} in ${points.shape[1]} coordinates`;
    throw new InputError(`The mesh has ${received}, expected triangles in the plane or tetrahedra for ${family}.`);
  }
  if (components !== undefined) {
    throw new InputError(`components is ${components}, expected none, as ${family} functions are vectors already.`);
  }
  return new Space(mesh, family, [dimension]);
}

/** The product of spaces on one mesh. A vector P2 space and a P1 space make the Taylor-Hood pair. */
export function mixedSpace(...parts: FunctionSpace[]): MixedSpace {
  if (parts.length === 0) throw new InputError("mixedSpace was given no parts, expected at least one.");
  let size = 0;
  const blocks = parts.map((part, k) => {
    const { mesh, family, shape } = singleSpace(`Part ${k}`, part);
    if (mesh !== parts[0].mesh) throw new InputError(`Part ${k} has a mesh of its own, expected that of part 0.`);
    const block = new Space(mesh, family, shape, size);
    size += block.size;
    return block;
  });
  const space = { mesh: parts[0].mesh, size, parts, offsets: blocks.map(({ offset }) => offset), [BLOCKS]: blocks };
  return space;
}
