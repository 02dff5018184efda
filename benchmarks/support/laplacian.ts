import type { Triplets } from "@ao/core";

/** The Laplacian by finite differences on a square or a cube of unknowns, with zero boundary values. */
export function laplacian(side: number, dimensions = 2): Triplets {
  const size = side ** dimensions;
  const [rowIndices, columnIndices, values]: number[][] = [[], [], []];
  const add = (row: number, column: number, value: number): void => {
    rowIndices.push(row);
    columnIndices.push(column);
    values.push(value);
  };
  for (let i = 0; i < size; i++) {
    add(i, i, 2 * dimensions);
    for (let step = 1; step < size; step *= side) {
      const place = Math.floor(i / step) % side;
      if (place > 0) add(i, i - step, -1);
      if (place < side - 1) add(i, i + step, -1);
    }
  }
  return { shape: [size, size], rowIndices, columnIndices, values };
}
