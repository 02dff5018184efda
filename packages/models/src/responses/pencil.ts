// K and M in WebAssembly memory, and their factorisation at many shifts at once.
import { type Complex, NumericalError } from "@ao/core";
import { addScaled } from "@ao/core/internal";
import type { Kernels } from "@ao/simd/internal";
import type { DiscreteAquifer } from "../aquifer/discretize.js";
import type { SparseVector } from "../aquifer/wells.js";
import type { Structure } from "./structure.js";
import { type Exports, Lease } from "./workspaces.js";

export const COMPLEX_BYTES = 16;
/** Fewer threads are used if their scratch would be more than this. */
const SCRATCH_BYTES = 1e9;
/** About the most that a Lanczos task keeps for each unknown. */
const BASIS_BYTES = 4000;

/** Each property's value on each cell. */
export type Coefficients = readonly Float64Array[];

/** A well, or an initial head at the free unknowns. */
export type Column =
  { readonly well: SparseVector; readonly head?: never } | { readonly well?: never; readonly head: Float64Array };

/** A complex matrix for each of some shifts, in WebAssembly memory. */
export interface Fields {
  readonly record: number;
  /** The indices of the shifts. */
  readonly shifts: readonly number[];
  readonly rows: number;
  readonly columns: number;
  /** A window on the matrix of the shift at this place. */
  matrix(place: number): Float64Array;
}

export const formatShift = ({ re, im }: Complex): string =>
  `${re.toPrecision(3)} ${im < 0 ? "−" : "+"} ${Math.abs(im).toPrecision(3)}i`;

/** Where a pencil is in a workspace. */
interface Placement {
  readonly record: number;
  readonly K: number;
  readonly M: number;
}

/** `use` comes before any other method that touches memory, since another pencil may have had it meanwhile. */
export class Pencil {
  readonly size: number;
  kernels!: Kernels<Exports>;
  /** A new object whenever all that was in memory has been lost. */
  placement!: Placement;
  /** Those that K and M now have. */
  coefficients: Coefficients | undefined;
  readonly #lease: Lease;

  /** The aquifer's unknowns must be in the structure's order. */
  constructor(
    readonly aquifer: DiscreteAquifer,
    readonly structure: Structure,
    readonly shifts: readonly Complex[],
    threads: number,
  ) {
    const { height, pivotsSize, stackSize } = structure;
    this.size = aquifer.free.length;
    const scratch = Math.max(COMPLEX_BYTES * (height ** 2 + 2 * pivotsSize + stackSize), BASIS_BYTES * this.size);
    this.#lease = new Lease(Math.min(threads, Math.ceil(SCRATCH_BYTES / scratch)));
  }

  #upload(): Placement {
    const { tree, updates, panels } = this.structure;
    const { widths, labelStarts, labels, firstChildren, siblings } = tree;
    const { rowStarts, columnIndices } = this.aquifer.assembly.pattern;
    const [K, M] = [this.reserve(8 * columnIndices.length), this.reserve(8 * columnIndices.length)];
    const record = this.integers([
      this.size,
      ...[rowStarts, columnIndices].map((list) => this.integers(list)),
      K,
      M,
      widths.length,
      ...[widths, labelStarts, labels, firstChildren, siblings, updates].map((list) => this.integers(list)),
      panels.length / 5,
      this.integers(panels),
    ]);
    return { record, K, M };
  }

  get record(): number {
    return this.placement.record;
  }

  reserve(bytes: number): number {
    return this.kernels.exports.reserve(bytes);
  }

  /** Uploads a list of integers or addresses, or a record of them. */
  integers(values: ArrayLike<number>): number {
    return this.kernels.upload(Int32Array, values);
  }

  numbers(values: ArrayLike<number>): number {
    return this.kernels.upload(Float64Array, values);
  }

  complexes(values: readonly Complex[]): number {
    return this.numbers(values.flatMap(({ re, im }) => [re, im]));
  }

  vector({ indices, values }: SparseVector): number {
    return this.integers([indices.length, this.integers(indices), this.numbers(values)]);
  }

  /** Lists the scratch of each thread, or of each task if they are fewer. */
  scratch(taskCount: number, make: () => number): number {
    return this.integers(Array.from({ length: Math.min(taskCount, this.kernels.threads) }, make));
  }

  /** Runs some work, and gives back the memory that it took. */
  scope<T>(work: () => T): T {
    const top = this.kernels.exports.mark();
    try {
      return work();
    } finally {
      this.kernels.exports.release(top);
    }
  }

  /** Uninitialised. */
  fields(shifts: readonly number[], rows: number, columns: number): Fields {
    const matrices = shifts.map(() => this.reserve(COMPLEX_BYTES * rows * columns));
    const values = this.complexes(shifts.map((index) => this.shifts[index]));
    const record = this.integers([shifts.length, values, columns, this.integers(matrices)]);
    const matrix = (place: number) => this.kernels.view(Float64Array, matrices[place], 2 * rows * columns);
    return { record, shifts, rows, columns, matrix };
  }

  #view(part: "K" | "M"): Float64Array {
    return this.kernels.view(Float64Array, this.placement[part], this.aquifer.waterTable.length);
  }

  /** Takes a workspace and assembles K and M there, unless they have these coefficients already. */
  use(coefficients: Coefficients): void {
    this.#lease.renew((kernels) => {
      this.kernels = kernels;
      this.coefficients = undefined;
      this.placement = this.#upload();
    });
    if (coefficients === this.coefficients) return;
    const { K, M } = this.aquifer.sumCells(coefficients);
    addScaled(M, 1, this.aquifer.waterTable);
    this.#view("K").set(K);
    this.#view("M").set(M);
    this.coefficients = coefficients;
  }

  /** M x as a load, or the product with other values on M's pattern. */
  massTimes(x: Float64Array, values = this.#view("M")): SparseVector {
    const { rowStarts, columnIndices } = this.aquifer.assembly.pattern;
    const product = x.map((_, row) => {
      let sum = 0;
      for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) sum += values[at] * x[columnIndices[at]];
      return sum;
    });
    return { indices: new Int32Array(x.length).map((_, row) => row), values: product };
  }

  /** The right-hand side of each column, for the present M. */
  loadsOf(columns: readonly Column[]): SparseVector[] {
    return columns.map(({ well, head }) => well ?? this.massTimes(head));
  }

  factorBytes(isComplex: boolean): number {
    return this.structure.pairCount * (isComplex ? 32 : 16);
  }

  /** Factorises K + σ M for each σ, to the address that goes with it. */
  factorize(shifts: readonly Complex[], factors: readonly number[], isComplex: boolean): void {
    const { height, pivotsSize, stackSize } = this.structure;
    const { length } = shifts;
    const failed = this.scope(() => {
      const sizes = [height ** 2, pivotsSize, pivotsSize, stackSize].map((size) => COMPLEX_BYTES * size);
      sizes.push(4 * this.size, 4 * height, 8 * height);
      const fronts = this.scratch(length, () => this.integers(sizes.map((bytes) => this.reserve(bytes))));
      const failures = this.reserve(4 * length);
      const job = [this.record, length, this.complexes(shifts), Number(isComplex), this.integers(factors)];
      this.kernels.exports.factorShifts(this.integers([...job, fronts, failures]));
      return this.kernels.view(Int32Array, failures, length).indexOf(1);
    });
    if (failed < 0) return;
    throw new NumericalError(
      `K + σ M is singular to working precision at σ = ${formatShift(shifts[failed])}, expected a fixed head, leakage or storage to hold every part of the aquifer.`,
    );
  }
}
