import { InputError, type OperatorWithAdjoint } from "@ao/core";
import { checkFinite, describe } from "@ao/core/internal";
import { blockToeplitz, type ToeplitzOptions } from "./block-toeplitz.js";

function checkEdge(name: string, values: ArrayLike<number>): void {
  if (!(values?.length > 0)) throw new InputError(`${name} is ${describe(values)}, expected at least one number.`);
  checkFinite(name, values);
}

/** The Toeplitz matrix with this first column and first row, applied by FFT. Without a row it is symmetric. */
export function toeplitz(
  column: ArrayLike<number>,
  row: ArrayLike<number> = column,
  options: ToeplitzOptions = {},
): OperatorWithAdjoint {
  checkEdge("column", column);
  checkEdge("row", row);
  if (row[0] !== column[0]) throw new InputError(`row starts with ${row[0]}, expected the column's ${column[0]}.`);
  const data = new Float64Array(column.length + row.length - 1);
  data.set(Float64Array.from(row).reverse());
  data.set(column, row.length - 1);
  return blockToeplitz({ data, shape: [1, 1, data.length] }, { ...options, inputShape: [row.length] });
}
