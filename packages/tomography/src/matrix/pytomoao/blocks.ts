// Covariances between a sensor's points on two lattices, each scaled, turned and moved on every layer.
import type { VonKarman } from "@ao/priors";
import { availableThreads } from "@ao/simd";
import { instantiate } from "@ao/simd/internal";
import { binary } from "../../kernels.generated.js";
import type { Gradient } from "./gradient.js";

/** Where the points lie on a layer: their centre, and one step along a row, in metres. */
export interface Lattice {
  readonly x: number;
  readonly y: number;
  readonly stepX: number;
  readonly stepY: number;
}

/** One layer's part in the covariance of two beams. */
export interface Term {
  readonly from: Lattice;
  readonly to: Lattice;
  readonly weight: number;
}

/** The functions of assembly/lattice-block.ts. Objects and arrays are pointers. */
interface Exports {
  createLatticeBlock(table: number, points: number, ...rest: number[]): number;
  addLatticeRow(table: number, term: number, column: number, row: number, ...rest: number[]): void;
  fillLatticeBlock(block: number, noLag: number, terms: number, termCount: number, toSlopes: boolean): number;
}

const OCTAVES = 40;
const PER_OCTAVE = 64;

/**
 * Minus half the structure function, which is the covariance but for a constant that no slope sees. It is held as
 * cubics in the squared distance, on intervals that shrink towards the cusp at zero, and is good to 1e-9.
 */
function covarianceTable(turbulence: VonKarman): Float64Array {
  const count = 2 * OCTAVES * PER_OCTAVE + 1;
  const cubics = new Float64Array(4 * count);
  for (let i = 0; i < count; i++) {
    const octave = 2 ** (Math.floor(i / PER_OCTAVE) - OCTAVES);
    const [start, step] = [octave * (1 + (i % PER_OCTAVE) / PER_OCTAVE), octave / PER_OCTAVE / 3];
    const at = (node: number): number => -turbulence.structureFunction(Math.sqrt(start + node * step)) / 2;
    const [a, b, c, d] = [at(0), at(1), at(2), at(3)];
    const [first, second, third] = [b - a, c - 2 * b + a, d - 3 * c + 3 * b - a];
    const powers = [(first - second / 2 + third / 3) / step, (second - third) / 2 / step ** 2, third / 6 / step ** 3];
    cubics.set([a, ...powers], 4 * i);
  }
  return cubics;
}

/** Whether a term depends only on the lag between two points. */
const isShifted = ({ from, to }: Term): boolean => from.stepX === to.stepX && from.stepY === to.stepY;

const numbersOf = ({ from, to, weight }: Term): number[] => [
  ...[from, to].flatMap(({ x, y, stepX, stepY }) => [x, y, stepX, stepY]),
  weight,
];

/** With C the sum of some terms, gives G C Gᵀ and G C, row-major. Each result is valid until the next call. */
export function covarianceBlocks(turbulence: VonKarman, gradient: Gradient, threads = availableThreads()) {
  const { exports, upload, view } = instantiate<Exports>(binary, { threads });
  const { points, slopeCount, taps } = gradient;
  const { columns, rows, reach } = points;
  // The kernel works on pairs.
  const padded = (values: ArrayLike<number>): number => upload(Float64Array, [...Array.from(values), 0]);
  const side = 4 * reach + 1;
  const lags = Array.from({ length: side * side }, (_, lag) => lag);
  const lagColumns = padded(lags.map((lag) => (lag % side) - 2 * reach));
  const lagRows = padded(lags.map((lag) => Math.floor(lag / side) - 2 * reach));
  const places = rows.map((row, k) => row * side + columns[k]);
  const table = upload(Float64Array, covarianceTable(turbulence));
  const block = exports.createLatticeBlock(
    table,
    rows.length,
    padded(columns),
    padded(rows),
    upload(Int32Array, places),
    slopeCount,
    upload(Int32Array, taps),
  );

  function fill(terms: readonly Term[], toSlopes: boolean): Float64Array {
    const top = exports.mark();
    const byLag = upload(Float64Array, new Float64Array(lags.length + 1));
    for (const term of terms.filter(isShifted)) {
      exports.addLatticeRow(
        table,
        upload(Float64Array, numbersOf(term)),
        0,
        0,
        lagColumns,
        lagRows,
        lags.length,
        byLag,
      );
    }
    const others = terms.filter((term) => !isShifted(term));
    const noLag = byLag + 4 * (lags.length - 1);
    const numbers = upload(Float64Array, others.flatMap(numbersOf));
    const out = exports.fillLatticeBlock(block, noLag, numbers, others.length, toSlopes);
    exports.release(top);
    return view(Float64Array, out, slopeCount * (toSlopes ? slopeCount : rows.length));
  }

  return {
    slopeSlope: (terms: readonly Term[]) => fill(terms, true),
    slopePhase: (terms: readonly Term[]) => fill(terms, false),
  };
}
