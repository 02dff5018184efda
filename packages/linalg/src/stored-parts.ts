// Reads the parts of a stored factorisation (assembly/factors.ts). `ordering` is the index where one starts.
import type { FloatArray } from "@ao/core";

export function permutationOf(values: FloatArray, ordering: number, size: number): Int32Array {
  const permutation = new Int32Array(size);
  for (let i = 0; i < size; i++) permutation[i] = values[ordering + 2 * i];
  return permutation;
}

export function scaleOf(values: FloatArray, ordering: number, index: number): number {
  return values[ordering + 2 * index + 1];
}

/** The unit lower triangle of column-major factors, with the scaling of its rows undone. */
export function unitLower(values: FloatArray, ordering: number, size: number, parts: number): Float64Array {
  const data = new Float64Array(parts * size * size);
  for (let i = 0; i < size; i++) {
    data[parts * (i * size + i)] = 1;
    for (let j = 0; j < i; j++) {
      const scale = scaleOf(values, ordering, j) / scaleOf(values, ordering, i);
      for (let part = 0; part < parts; part++) {
        data[parts * (i * size + j) + part] = scale * values[parts * (j * size + i) + part];
      }
    }
  }
  return data;
}

/** The upper triangle of column-major factors as a row-major matrix of `count` rows, each entry passed through `map`. */
export function upperTriangle(
  values: FloatArray,
  { rows, columns, parts, count }: { rows: number; columns: number; parts: number; count: number },
  map: (value: number, row: number, column: number) => number = (value) => value,
): Float64Array {
  const data = new Float64Array(parts * count * columns);
  for (let i = 0; i < count; i++) {
    for (let j = i; j < columns; j++) {
      for (let part = 0; part < parts; part++) {
        data[parts * (i * columns + j) + part] = map(values[parts * (j * rows + i) + part], i, j);
      }
    }
  }
  return data;
}
