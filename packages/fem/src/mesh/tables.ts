// Tables of numbers, and the records that give them names.
import { InputError, type NdArray, type NumericArray } from "@ao/core";
import { checkArray, checkFinite, describe } from "@ao/core/internal";
import { cached } from "../support.js";
import type { Mesh, Rows } from "./api.js";

export function indexTable(indices: Int32Array | readonly number[], width: number): NdArray<Int32Array> {
  return {
    data: indices instanceof Int32Array ? indices : Int32Array.from(indices),
    shape: [indices.length / width, width],
  };
}

export function pointTable(coordinates: Float64Array | readonly number[], space: number): NdArray {
  const data = coordinates instanceof Float64Array ? coordinates : Float64Array.from(coordinates);
  return { data, shape: [data.length / space, space] };
}

export function checkList(name: string, list: unknown, what: string): void {
  if (Array.isArray(list) || ArrayBuffer.isView(list)) return;
  throw new InputError(`${name} is ${describe(list)}, expected a list of ${what}.`);
}

/** A copy of a user's table, whose rows have one of the given widths. */
export function readRows(name: string, rows: Rows, widths: readonly number[]): NdArray {
  const table = Array.isArray(rows)
    ? flatten(name, rows as ArrayLike<number>[], widths[0])
    : (rows as NdArray<NumericArray>);
  checkArray(name, table, 2);
  const [count, width] = table.shape;
  if (!widths.includes(width))
    throw new InputError(`${name} has rows of ${width} numbers, expected ${widths.join(" or ")}.`);
  checkFinite(name, table.data);
  return { data: new Float64Array(table.data), shape: [count, width] };
}

function flatten(name: string, rows: readonly ArrayLike<number>[], widthIfEmpty: number): NdArray {
  const width = rows[0]?.length ?? widthIfEmpty;
  const data = new Float64Array(rows.length * width);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (row?.length !== width)
      throw new InputError(`Row ${i} of ${name} is ${describe(row)}, expected a list of ${width}.`);
    for (let k = 0; k < width; k++) {
      if (!Number.isFinite(row[k]))
        throw new InputError(`Row ${i} of ${name} holds ${describe(row[k])}, expected finite numbers.`);
      data[i * width + k] = row[k];
    }
  }
  return { data, shape: [rows.length, width] };
}

/** A copy of a user's indices, which must be below `limit`. */
export function readIndices(name: string, indices: ArrayLike<number>, limit: number, width = 1): Int32Array {
  checkList(name, indices, "indices");
  for (let i = 0; i < indices.length; i++) {
    const index = indices[i];
    if (Number.isInteger(index) && index >= 0 && index < limit) continue;
    const place = width === 1 ? `at index ${i}` : `in row ${Math.floor(i / width)}`;
    throw new InputError(`${name} holds ${describe(index)} ${place}, expected a whole number from 0 to ${limit - 1}.`);
  }
  return new Int32Array(indices);
}

export function checkRecord(name: string, record: unknown): void {
  if (Object.prototype.toString.call(record) === "[object Object]") return;
  throw new InputError(`${name} is ${describe(record)}, expected a plain object whose keys are names.`);
}

/** Maps a record's values. Any name is safe as a key, `__proto__` too. */
export function mapNamed<T, U>(
  record: Readonly<Record<string, T>>,
  map: (value: T, name: string) => U,
): Record<string, U> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value, name)]));
}

export function checkMesh(mesh: Mesh): void {
  if (mesh?.points?.shape && mesh.cells?.shape && mesh.dimension && mesh.regions && mesh.facets && mesh.vertices)
    return;
  throw new InputError(`mesh is ${describe(mesh)}, expected a mesh; createMesh makes one of arrays.`);
}

const KINDS = ["regions", "facets", "vertices"] as const;

/** A named set of a mesh. The error for a missing one lists those that exist. */
export function named<K extends (typeof KINDS)[number]>(mesh: Mesh, kind: K, name: string): Mesh[K][string] {
  if (typeof name === "string" && Object.hasOwn(mesh[kind], name)) return mesh[kind][name] as Mesh[K][string];
  const names = Object.keys(mesh[kind]).map((known) => JSON.stringify(known));
  const other = KINDS.find((key) => typeof name === "string" && Object.hasOwn(mesh[key], name));
  const expected = names.length > 0 ? `expected one of ${names.join(", ")}` : "and none with any other name";
  const hint = other ? ` (that name is among its ${other})` : "";
  throw new InputError(
    `The mesh has no ${kind === "regions" ? "region" : kind} named ${describe(name)}${hint}, ${expected}.`,
  );
}

/** Computes something of a mesh once, and keeps it as long as the mesh lives. */
export function perMesh<T>(compute: (mesh: Mesh) => T): (mesh: Mesh) => T {
  const cache = new WeakMap<Mesh, T>();
  return (mesh) => cached(cache, mesh, () => compute(mesh));
}

/** Joins the classes of a and b in a forest whose roots are the lowest members. */
export function join(parents: Int32Array, a: number, b: number): void {
  const [first, second] = [rootOf(parents, a), rootOf(parents, b)];
  parents[Math.max(first, second)] = Math.min(first, second);
}

export function rootOf(parents: Int32Array, member: number): number {
  for (; parents[member] !== member; member = parents[member]) parents[member] = parents[parents[member]];
  return member;
}

/** Points every member of such a forest at its root. */
export function flattenClasses(parents: Int32Array): Int32Array {
  for (let i = 0; i < parents.length; i++) parents[i] = parents[parents[i]];
  return parents;
}
