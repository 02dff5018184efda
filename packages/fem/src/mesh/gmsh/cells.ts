// The simplices that a Gmsh file's elements stand for.
import { InputError } from "@ao/core";
import type { GmshBlock, GmshFile } from "@ao/io";
import { simplexMeasure, squaredDistance } from "../simplex.js";

export interface Cells {
  /** (cells, dimension + 1): rows of the file's points. */
  readonly nodes: Int32Array;
  /** The element that each cell comes from, and the entity that it is on. */
  readonly elementTags: Float64Array;
  readonly entities: readonly number[];
  /** The cells of each block. */
  readonly ofBlocks: ReadonlyMap<GmshBlock, readonly number[]>;
}

const SIMPLICES: readonly GmshBlock["shape"][] = ["point", "line", "triangle", "tetrahedron"];

/** The corners of a block's simplices, which are their first nodes. */
export function cornersOf(block: GmshBlock): Int32Array {
  const { type, shape, dimension, nodes, elementTags } = block;
  if (!SIMPLICES.includes(shape)) {
    throw new InputError(
      `Element ${elementTags[0]} is a ${type}, expected lines, triangles, quadrilaterals or tetrahedra, with triangles for the faces of tetrahedra.`,
    );
  }
  const width = dimension + 1;
  const corners = new Int32Array(elementTags.length * width);
  for (let row = 0, at = 0; row < elementTags.length; row++)
    for (let i = 0; i < width; i++) corners[at++] = nodes.data[row * nodes.shape[1] + i];
  return corners;
}

/** Cuts a quadrilateral along its shorter diagonal, unless only the other lies inside it. */
function halve(points: Float64Array, corners: Int32Array): number[] {
  // The same element may come again reversed, and must be cut alike.
  const first = corners.indexOf(Math.min(...corners));
  const [a, b, c, d] = [0, 1, 2, 3].map((i) => corners[(first + i) % 4]);
  const cuts = [
    [a, b, c, a, c, d],
    [b, c, d, b, d, a],
  ];
  const [one, other] = cuts.map((cut) => [0, 3].map((at) => simplexMeasure(points, 3, cut, at, 2)));
  // The halves on a diagonal that lies outside overlap, or one of them is flat.
  const isPoor = (halves: number[], rival: number[]): boolean =>
    Math.min(...halves) < 0.1 * Math.min(...rival) || halves[0] + halves[1] > (1 + 1e-6) * (rival[0] + rival[1]);
  const [poorOne, poorOther] = [isPoor(one, other), isPoor(other, one)];
  if (poorOne && poorOther) return cuts[one[0] + one[1] > other[0] + other[1] ? 1 : 0];
  if (poorOne || poorOther) return cuts[poorOne ? 1 : 0];
  return cuts[squaredDistance(points, 3, b, d) < (1 - 1e-9) * squaredDistance(points, 3, a, c) ? 1 : 0];
}

function splitQuadrilaterals({ points }: GmshFile, { nodes }: GmshBlock): Int32Array {
  const [count, width] = nodes.shape;
  const triangles = new Int32Array(6 * count);
  for (let row = 0; row < count; row++)
    triangles.set(halve(points.data, nodes.data.subarray(row * width, row * width + 4)), 6 * row);
  return triangles;
}

/** Gathers the cells of blocks of one dimension. Version 2.2 repeats an element for each of its groups: it is kept once. */
export function gatherCells(file: GmshFile, blocks: readonly GmshBlock[]): Cells {
  const width = blocks[0].dimension + 1;
  const [nodes, elementTags, entities, earlier]: number[][] = [[], [], [], []];
  // The cells so far, chained by their lowest node.
  const latest = new Int32Array(file.nodeTags.length).fill(-1);
  const ofBlocks = new Map<GmshBlock, number[]>();
  for (const block of blocks) {
    const corners = block.shape === "quadrilateral" ? splitQuadrilaterals(file, block) : cornersOf(block);
    const perElement = corners.length / block.elementTags.length;
    const blockStart = elementTags.length;
    const isSame = (cell: number, at: number): boolean => {
      let shared = 0;
      for (let i = 0; i < width; i++)
        for (let j = 0; j < width; j++) if (nodes[cell * width + i] === corners[at + j]) shared |= (1 << i) | (16 << j);
      return shared === 17 * ((1 << width) - 1);
    };
    const cells: number[] = [];
    for (let at = 0; at < corners.length; at += width) {
      let lowest = corners[at];
      for (let i = 1; i < width; i++) lowest = Math.min(lowest, corners[at + i]);
      let cell = file.version === "2.2" ? latest[lowest] : -1;
      while (cell >= 0 && (cell >= blockStart || !isSame(cell, at))) cell = earlier[cell];
      if (cell < 0) {
        cell = elementTags.push(block.elementTags[Math.floor(at / perElement)]) - 1;
        for (let i = 0; i < width; i++) nodes.push(corners[at + i]);
        entities.push(block.entity);
        earlier.push(latest[lowest]);
        latest[lowest] = cell;
      }
      cells.push(cell);
    }
    ofBlocks.set(block, cells);
  }
  return { nodes: Int32Array.from(nodes), elementTags: Float64Array.from(elementTags), entities, ofBlocks };
}
