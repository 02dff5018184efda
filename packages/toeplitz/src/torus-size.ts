import type { Precision } from "@ao/core";

/** Rows and columns. */
export type Extent = readonly [rows: number, columns: number];

/** Whether the FFT is quick at this length. */
function isSmooth(length: number): boolean {
  const factor = [2, 3, 5].find((prime) => length % prime === 0);
  return factor === undefined ? length === 1 : isSmooth(length / factor);
}

function roundUp(least: number, multiple: number): number {
  let count = Math.max(1, Math.ceil(least / multiple));
  while (!isSmooth(count)) count++;
  return count * multiple;
}

/** The smallest torus of at least this extent that assembly/torus.ts can transform quickly. */
export function torusSize([rows, columns]: Extent, precision: Precision): Extent {
  const lanes = precision === "float32" ? 4 : 2;
  return [roundUp(rows, 2), roundUp(columns, lanes)];
}
