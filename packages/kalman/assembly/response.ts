// Convolutions between channels, as one small complex matrix for each frequency.
import { differenceOfProducts, laneCount, PACK, sumOfProducts, VECTOR } from "../../fft/assembly/lanes";
import { allocate, create } from "../../simd/assembly";
import { Grid, Spectrum } from "./grid";
import { COMPLEX } from "./small-matrices";

/**
 * A full response holds a row-major matrix of packs for each group and column of frequencies. A separable one is
 * diagonal, and each channel has the real and the imaginary parts of a factor along y, then those of one along x.
 */
@unmanaged
export class Response {
  grid: Grid;
  rows: usize;
  columns: usize;
  isSeparable: bool;
  values: usize;

  matrix(group: usize, column: usize): usize {
    return this.values + (group * this.grid.columns + column) * this.rows * this.columns * PACK;
  }
}

/** The bytes of a channel's factors. The real parts along x are padded, so that vectors stay aligned. */
function factorBytes(grid: Grid): usize {
  return grid.groups * PACK + 2 * ((grid.columns + 3) & ~3) * (grid.single ? 4 : 8);
}

export function bytesOf(response: Response): f64 {
  const grid = response.grid;
  if (response.isSeparable) return <f64>response.rows * <f64>factorBytes(grid);
  return <f64>grid.groups * <f64>grid.columns * <f64>(response.rows * response.columns * PACK);
}

export function createResponse(grid: Grid, rows: usize, columns: usize, isSeparable: bool): Response {
  const response = create<Response>();
  response.grid = grid;
  response.rows = rows;
  response.columns = columns;
  response.isSeparable = isSeparable;
  response.values = allocate(bytesOf(response));
  return response;
}

/** Stores a pack with its real part at the offset `real`, which is 0 or VECTOR. */
function storePack(to: usize, real: usize, re: v128, im: v128): void {
  v128.store(to + real, re);
  v128.store(to + (VECTOR - real), im);
}

/** The products of the matrix's rows at `upper` and `lower` with x, which they read once for both. */
function multiplyTwoRows<T>(
  upper: usize,
  lower: usize,
  x: usize,
  xStep: usize,
  count: usize,
  toUpper: usize,
  toLower: usize,
  real: usize,
): void {
  let upperRe = v128.splat<T>(0);
  let upperIm = upperRe;
  let lowerRe = upperRe;
  let lowerIm = upperRe;
  const end = upper + count * PACK;
  do {
    const xRe = v128.load(x);
    const xIm = v128.load(x, VECTOR);
    let re = v128.load(upper);
    let im = v128.load(upper, VECTOR);
    upperRe = v128.add<T>(upperRe, inline.always(differenceOfProducts<T>(re, xRe, im, xIm)));
    upperIm = v128.add<T>(upperIm, inline.always(sumOfProducts<T>(re, xIm, im, xRe)));
    re = v128.load(lower);
    im = v128.load(lower, VECTOR);
    lowerRe = v128.add<T>(lowerRe, inline.always(differenceOfProducts<T>(re, xRe, im, xIm)));
    lowerIm = v128.add<T>(lowerIm, inline.always(sumOfProducts<T>(re, xIm, im, xRe)));
    upper += PACK;
    lower += PACK;
    x += xStep;
  } while (upper < end);
  inline.always(storePack(toUpper, real, upperRe, upperIm));
  inline.always(storePack(toLower, real, lowerRe, lowerIm));
}

function applyFull<T>(
  response: Response,
  group: usize,
  from: usize,
  to: usize,
  first: usize,
  count: usize,
  real: usize,
): void {
  const line = response.grid.lineBytes;
  const columns = response.columns;
  const rowBytes = columns * PACK;
  const matrixBytes = response.rows * rowBytes;
  let matrix = response.matrix(group, 0) + first * rowBytes;
  for (const end = from + response.grid.columns * PACK; from < end; matrix += matrixBytes, from += PACK, to += PACK) {
    for (let row: usize = 0; row < count; row += 2) {
      const next = min(row + 1, count - 1);
      const upper = matrix + row * rowBytes;
      const lower = matrix + next * rowBytes;
      inline.always(multiplyTwoRows<T>(upper, lower, from, line, columns, to + row * line, to + next * line, real));
    }
  }
}

function applyFactors<T>(response: Response, group: usize, channel: usize, from: usize, to: usize, real: usize): void {
  const grid = response.grid;
  const factors = response.values + channel * factorBytes(grid);
  const yRe = v128.load(factors + group * VECTOR);
  const yIm = v128.load(factors + (grid.groups + group) * VECTOR);
  const imaginary = ((grid.columns + 3) & ~3) * sizeof<T>();
  let alongX = factors + grid.groups * PACK;
  for (const end = from + grid.columns * PACK; from < end; alongX += sizeof<T>(), from += PACK, to += PACK) {
    const xRe = v128.load_splat<T>(alongX);
    const xIm = v128.load_splat<T>(alongX + imaginary);
    const factorRe = inline.always(differenceOfProducts<T>(xRe, yRe, xIm, yIm));
    const factorIm = inline.always(sumOfProducts<T>(xRe, yIm, xIm, yRe));
    const re = v128.load(from);
    const im = v128.load(from, VECTOR);
    v128.store(to + real, inline.always(differenceOfProducts<T>(factorRe, re, factorIm, im)));
    v128.store(to + (VECTOR - real), inline.always(sumOfProducts<T>(factorRe, im, factorIm, re)));
  }
}

/**
 * Puts `count` channels of the product, from `first` on, in the first lines of a group of `to`. With `real` at VECTOR
 * they are ready for the inverse transform. Only a separable response may work in place.
 */
export function applyToGroup<T>(
  response: Response,
  group: usize,
  from: Spectrum,
  to: Spectrum,
  first: usize,
  count: usize,
  real: usize,
): void {
  if (!response.isSeparable)
    return applyFull<T>(response, group, from.line(group, 0), to.line(group, 0), first, count, real);
  for (let i: usize = 0; i < count; i++) {
    applyFactors<T>(response, group, first + i, from.line(group, first + i), to.line(group, i), real);
  }
}

function laneOf<T>(response: Response, row: usize, column: usize): usize {
  return response.matrix(row / laneCount<T>(), column) + (row % laneCount<T>()) * sizeof<T>();
}

/** Sets the matrix of one frequency of a full response, from interleaved float64. */
export function setMatrix<T>(response: Response, row: usize, column: usize, from: usize): void {
  let to = laneOf<T>(response, row, column);
  for (let left = response.rows * response.columns; left > 0; left--, from += COMPLEX, to += PACK) {
    store<T>(to, <T>load<f64>(from));
    store<T>(to, <T>load<f64>(from, 8), VECTOR);
  }
}

/** Copies out the matrix of one frequency, as interleaved float64. */
export function getMatrix<T>(response: Response, row: usize, column: usize, to: usize): void {
  const grid = response.grid;
  if (!response.isSeparable) {
    let from = laneOf<T>(response, row, column);
    for (let left = response.rows * response.columns; left > 0; left--, from += PACK, to += COMPLEX) {
      store<f64>(to, <f64>load<T>(from));
      store<f64>(to, <f64>load<T>(from, VECTOR), 8);
    }
    return;
  }
  memory.fill(to, 0, response.rows * response.rows * COMPLEX);
  for (let channel: usize = 0; channel < response.rows; channel++, to += (response.rows + 1) * COMPLEX) {
    const factors = response.values + channel * factorBytes(grid);
    const alongY = factors + row * sizeof<T>();
    const alongX = factors + grid.groups * PACK + column * sizeof<T>();
    const yRe = <f64>load<T>(alongY);
    const yIm = <f64>load<T>(alongY + grid.groups * VECTOR);
    const xRe = <f64>load<T>(alongX);
    const xIm = <f64>load<T>(alongX + ((grid.columns + 3) & ~3) * sizeof<T>());
    store<f64>(to, xRe * yRe - xIm * yIm);
    store<f64>(to, xRe * yIm + xIm * yRe, 8);
  }
}

/** Copies a column of a full response's matrices into a spectrum, or back. It is the response to one channel's impulse. */
export function copyColumn(response: Response, column: usize, spectrum: Spectrum, toSpectrum: bool): void {
  for (let group: usize = 0; group < response.grid.groups; group++) {
    for (let x: usize = 0; x < response.grid.columns; x++) {
      for (let row: usize = 0; row < response.rows; row++) {
        const entry = response.matrix(group, x) + (row * response.columns + column) * PACK;
        const pack = spectrum.line(group, row) + x * PACK;
        const from = toSpectrum ? entry : pack;
        inline.always(storePack(toSpectrum ? pack : entry, 0, v128.load(from), v128.load(from, VECTOR)));
      }
    }
  }
}
