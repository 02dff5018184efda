import { instantiate, type Kernels } from "@ao/simd/internal";
import { binary } from "../kernels.generated.js";

/** What assembly/simulation exports. Objects and arrays are pointers. */
interface Exports {
  createScreen(key: number, octaves: number, reach: number, filters: number, amplitude: number): number;
  coefficientAt(screen: number, x: number, y: number): number;
  drawScreen(
    screen: number,
    x: number,
    y: number,
    width: number,
    height: number,
    piston: number,
    out: number,
    stride: number,
  ): void;
  drawNoise(key: number, row: number, count: number, out: number): void;
  addAligned(
    spline: number,
    stride: number,
    x: number,
    y: number,
    step: number,
    columns: number,
    rows: number,
    isMeanAlongX: boolean,
    isMeanAlongY: boolean,
    out: number,
  ): void;
  addTurned(
    spline: number,
    stride: number,
    x: number,
    y: number,
    stepX: number,
    stepY: number,
    columns: number,
    rows: number,
    isMeanAlongX: boolean,
    out: number,
  ): void;
  weightedProduct(weights: number, x: number, y: number, count: number): number;
  addMultiple(y: number, factor: number, x: number, count: number): void;
  formField(weights: number, path: number, wavelength: number, count: number, field: number): number;
}

export type SimulationKernels = Kernels<Exports>;

/** Rows of float32 values in the kernels' memory. Both its sides are padded to whole vectors. */
export interface Sheet {
  readonly pointer: number;
  readonly columns: number;
  readonly rows: number;
  /** The length of a padded row. */
  readonly stride: number;
  /** The length of all of them. */
  readonly length: number;
  /** Valid until the next call to a kernel, which may move the memory. */
  values(): Float32Array;
}

export const loadKernels = (): SimulationKernels => instantiate(binary);

const padded = (count: number): number => 4 * Math.ceil(count / 4);

export function createSheet(kernels: SimulationKernels, columns: number, rows: number): Sheet {
  const stride = padded(columns);
  const length = stride * padded(rows);
  const pointer = kernels.exports.allocate(4 * length) >>> 0;
  let view = kernels.view(Float32Array, pointer, length);
  const values = (): Float32Array => (view.length > 0 ? view : (view = kernels.view(Float32Array, pointer, length)));
  return { pointer, columns, rows, stride, length, values };
}

/** Copies the rows of a grid into a sheet of its size. */
export function fillSheet(sheet: Sheet, grid: Float64Array): void {
  const { columns, rows, stride } = sheet;
  const values = sheet.values();
  if (stride === columns) return values.set(grid);
  for (let row = 0; row < rows; row++) {
    for (let i = 0; i < columns; i++) values[row * stride + i] = grid[row * columns + i];
  }
}

/** A sheet's rows without their padding, in a new array. */
export function readSheet(sheet: Sheet): Float64Array {
  const { columns, rows, stride } = sheet;
  const values = sheet.values();
  const grid = new Float64Array(columns * rows);
  for (let row = 0; row < rows; row++) grid.set(values.subarray(row * stride, row * stride + columns), row * columns);
  return grid;
}
