// VTK's XML format for unstructured grids, with arrays inline in base64 so that the file is well-formed XML.
import { InputError, type NdArray, type NumericArray } from "@ao/core";
import { checkArray, checkChoice, checkFinite, checkOptions, describe, formatShape, sizeOf } from "@ao/core/internal";
import { dtypeOfArray, IS_HOST_LITTLE_ENDIAN } from "../elements.js";
import { collect } from "../encoder.js";
import { bytesOf } from "../source.js";
import { base64 } from "./base64.js";

/** A kind of cell. A number is the count of nodes of a quadratic one: corners, then midpoints in VTK's order. */
export type VtuCellType =
  | "point"
  | "line"
  | "triangle"
  | "quadrilateral"
  | "tetrahedron"
  | "hexahedron"
  | "line3"
  | "triangle6"
  | "tetrahedron10";

/** Named values: a list with a number for each point or cell, or an array of shape (count, …) of vectors or tensors. */
export type VtuData = Readonly<Record<string, NumericArray | readonly number[] | NdArray<NumericArray>>>;

/** What {@link encodeVtu} writes. */
export interface VtuGrid {
  /** (points, coordinates), with up to three coordinates. */
  readonly points: NdArray<NumericArray>;
  /** (cells, nodes of each): rows of `points`. */
  readonly cells: NdArray<NumericArray>;
  /** The kind of every cell. */
  readonly cellType: VtuCellType;
  /** Values at the points. */
  readonly pointData?: VtuData;
  /** Values on the cells. */
  readonly cellData?: VtuData;
  /** Values that belong to the whole, of any length. ParaView takes one named TimeValue for the time. */
  readonly fieldData?: VtuData;
}

const CELL_TYPES: Record<VtuCellType, [code: number, nodes: number]> = {
  point: [1, 1],
  line: [3, 2],
  triangle: [5, 3],
  quadrilateral: [9, 4],
  tetrahedron: [10, 4],
  hexahedron: [12, 8],
  line3: [21, 3],
  triangle6: [22, 6],
  tetrahedron10: [24, 10],
};

interface DataArray {
  readonly name: string;
  readonly values: NumericArray;
  readonly components: number;
}

function escapeName(name: string): string {
  // XML has no way to write the other control characters, nor half of a surrogate pair.
  if (!/^[\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]+$/u.test(name)) {
    throw new InputError(
      `An array's name is ${describe(name)}, expected text that is not empty and has no control characters.`,
    );
  }
  return name.replace(/[&<>"'\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Rows of values, widened with zeros to `components`. Value k of a row goes to `places[k]`. */
function spread(values: NumericArray, places: readonly number[], components: number): Float64Array {
  const width = places.length;
  const widened = new Float64Array((values.length / width) * components);
  for (let from = 0, to = 0; from < values.length; from += width, to += components) {
    for (let k = 0; k < width; k++) widened[to + places[k]] = values[from + k];
  }
  return widened;
}

/** ParaView takes only three components for a vector, and nine for a tensor. */
function padded(name: string, { data, shape }: NdArray<NumericArray>): DataArray {
  const each = shape.slice(1).join();
  if (each === "2") return { name, values: spread(data, [0, 1], 3), components: 3 };
  if (each === "2,2") return { name, values: spread(data, [0, 1, 3, 4], 9), components: 9 };
  return { name, values: dtypeOfArray(data) ? data : Float64Array.from(data), components: sizeOf(shape.slice(1)) };
}

function dataArrays(kind: string, data: VtuData = {}, count?: number): DataArray[] {
  if (Object.prototype.toString.call(data) !== "[object Object]")
    throw new InputError(`${kind} is ${describe(data)}, expected a plain object of named arrays.`);
  return Object.entries(data).map(([name, given]) => {
    const label = `${kind}[${JSON.stringify(name)}]`;
    const isList = Array.isArray(given) || ArrayBuffer.isView(given);
    const array = (isList ? { data: given, shape: [(given as NumericArray).length] } : given) as NdArray<NumericArray>;
    checkArray(label, array);
    const stray = ArrayBuffer.isView(array.data)
      ? -1
      : (array.data as unknown[]).findIndex((value) => typeof value !== "number");
    if (stray >= 0)
      throw new InputError(`${label} holds ${describe(array.data[stray])} at index ${stray}, expected numbers.`);
    if (array.shape[0] !== (count ?? array.shape[0] ?? 1) || array.shape.includes(0, 1)) {
      throw new InputError(
        `${label} has shape ${formatShape(array.shape)}, expected (${count ?? "count"}) or (${count ?? "count"}, …).`,
      );
    }
    return padded(name, array);
  });
}

function cellArrays({ cells, cellType, points }: VtuGrid): DataArray[] {
  checkChoice("cellType", cellType, Object.keys(CELL_TYPES) as VtuCellType[]);
  checkArray("cells", cells, 2);
  const [code, nodes] = CELL_TYPES[cellType];
  const [count, width] = cells.shape;
  if (width !== nodes) throw new InputError(`cells has rows of ${width} nodes, expected ${nodes} for ${cellType}.`);
  const stray = cells.data.findIndex((node) => !(Number.isInteger(node) && node >= 0 && node < points.shape[0]));
  if (stray >= 0)
    throw new InputError(
      `Cell ${Math.floor(stray / width)} has node ${cells.data[stray]}, expected 0 to ${points.shape[0] - 1}.`,
    );
  return [
    { name: "connectivity", values: new Int32Array(cells.data), components: 1 },
    { name: "offsets", values: new Int32Array(count).map((_, cell) => (cell + 1) * width), components: 1 },
    { name: "types", values: new Uint8Array(count).fill(code), components: 1 },
  ];
}

/** The bytes of a .vtu file, for ParaView. Vectors and tensors in two dimensions are padded to three with zeros. */
export function encodeVtu(grid: VtuGrid): Uint8Array {
  checkOptions(grid, ["points", "cells", "cellType", "pointData", "cellData", "fieldData"]);
  const { points } = grid;
  checkArray("points", points, 2);
  checkFinite("points", points.data);
  const [pointCount, space] = points.shape;
  if (space < 1 || space > 3) throw new InputError(`points has ${space} coordinates, expected 1, 2 or 3.`);
  const cells = cellArrays(grid);
  const cellCount = grid.cells.shape[0];
  return collect((sink) => {
    const utf8 = new TextEncoder();
    const write = (text: string): void => sink(utf8.encode(text));
    function writeGroup(element: string, arrays: readonly DataArray[]): void {
      if (arrays.length === 0) return;
      write(`<${element}>\n`);
      for (const { name, values, components } of arrays) {
        const type = String(dtypeOfArray(values)).replace(/^u?./, (start) => start.toUpperCase());
        const layout =
          (components > 1 ? ` NumberOfComponents="${components}"` : "") +
          (element === "FieldData" ? ` NumberOfTuples="${values.length / components}"` : "");
        write(`<DataArray type="${type}" Name="${escapeName(name)}"${layout} format="binary">`);
        const block = new Uint8Array(8 + values.byteLength);
        block.set(bytesOf(BigUint64Array.of(BigInt(values.byteLength))));
        block.set(bytesOf(values), 8);
        sink(base64(block));
        write("</DataArray>\n");
      }
      write(`</${element}>\n`);
    }
    const byteOrder = IS_HOST_LITTLE_ENDIAN ? "LittleEndian" : "BigEndian";
    write(
      `<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="1.0" byte_order="${byteOrder}" header_type="UInt64">\n<UnstructuredGrid>\n`,
    );
    writeGroup("FieldData", dataArrays("fieldData", grid.fieldData));
    write(`<Piece NumberOfPoints="${pointCount}" NumberOfCells="${cellCount}">\n`);
    writeGroup("PointData", dataArrays("pointData", grid.pointData, pointCount));
    writeGroup("CellData", dataArrays("cellData", grid.cellData, cellCount));
    writeGroup("Points", [
      { name: "Points", values: spread(points.data, [0, 1, 2].slice(0, space), 3), components: 3 },
    ]);
    writeGroup("Cells", cells);
    write("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  });
}
