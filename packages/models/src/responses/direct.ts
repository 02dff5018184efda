// A factorisation for each shift. The shifts are parallel tasks, and each solves for all of its sources at once.
import type { SparseVector } from "../aquifer/wells.js";
import { type Costs, inParallel, shared } from "./costs.js";
import { type Coefficients, COMPLEX_BYTES, type Fields, type Pencil } from "./pencil.js";
import { batchesOf, type Limits, type Route } from "./route.js";
import { roundUp } from "./structure.js";
import { type Demand, readTerms, type Survey } from "./survey.js";

/** With fewer shifts than this in a batch, each one's columns are split among tasks too, by whole cache lines. */
const ENOUGH_TASKS = 12;
const LINE_COLUMNS = 4;

/** Adds a complex multiple of an uploaded vector to a column's right-hand side. */
export interface Load {
  readonly column: number;
  readonly vector: number;
  readonly re: number;
  readonly im: number;
}

/** Some shifts that have been factorised. */
export interface Batch {
  readonly fields: Fields;
  /**
   * Solves in `count` columns from `first`, for the loads at each shift. With the addresses of the values of δK and
   * δM, −(δK + σ δM) times the fields' first `count` columns is added to those loads.
   */
  readonly solve: (
    first: number,
    count: number,
    loadsAt: (shift: number) => readonly Load[],
    change?: readonly number[],
  ) => void;
}

export class DirectRoute implements Route {
  readonly name = "direct";
  /** The factors that are kept, by shift, and the coefficients that each was last made for. */
  #kept: Map<number, { readonly factor: number; coefficients?: Coefficients }> | undefined;
  /** The placement of the pencil that they lie above. */
  #keptWith: Pencil["placement"] | undefined;

  /** `usual` lists the shifts whose factors are worth keeping. */
  constructor(
    readonly pencil: Pencil,
    readonly costs: Costs,
    readonly limits: Limits,
    readonly usual: readonly number[],
  ) {}

  get #keptCount(): number {
    return Math.min(this.usual.length, Math.floor(this.limits.keptBytes / this.pencil.factorBytes(true)));
  }

  /** The time that a second use of the same parameters saves. */
  get saving(): number {
    return inParallel(this.#keptCount, this.costs.complexFactor);
  }

  cost({ shifts }: Demand, loadCount: number): number {
    return inParallel(shifts.length, this.costs.complexFactor) + shared(shifts.length * this.costs.solve(loadCount));
  }

  scope<T>(work: () => T): T {
    const { pencil } = this;
    if (this.#keptWith !== pencil.placement) {
      const bytes = pencil.factorBytes(true);
      const first = pencil.reserve(this.#keptCount * bytes) >>> 0;
      this.#kept = new Map(
        this.usual.slice(0, this.#keptCount).map((shift, k) => [shift, { factor: first + k * bytes }]),
      );
      this.#keptWith = pencil.placement;
    }
    return pencil.scope(work);
  }

  #factorize(shifts: readonly number[]): number[] {
    const { pencil } = this;
    const slots = shifts.map((shift) => this.#kept?.get(shift) ?? { factor: pencil.reserve(pencil.factorBytes(true)) });
    const stale = [...slots.keys()].filter((place) => slots[place].coefficients !== pencil.coefficients);
    for (const place of stale) slots[place].coefficients = undefined;
    pencil.factorize(
      stale.map((place) => pencil.shifts[shifts[place]]),
      stale.map((place) => slots[place].factor),
      true,
    );
    for (const slot of slots) slot.coefficients = pencil.coefficients;
    return slots.map(({ factor }) => factor);
  }

  /** Shows each batch of the shifts, with room for this many columns. */
  batches(shifts: readonly number[], columns: number, visit: (batch: Batch) => void): void {
    const { pencil } = this;
    const areKept = shifts.every((shift) => this.#kept?.has(shift));
    const bytesEach = COMPLEX_BYTES * pencil.size * columns + (areKept ? 0 : pencil.factorBytes(true));
    for (const batch of batchesOf(shifts, bytesEach, this.limits.batchBytes)) {
      pencil.scope(() => {
        const factors = pencil.integers(this.#factorize(batch));
        const fields = pencil.fields(batch, pencil.size, columns);
        const solve: Batch["solve"] = (first, count, loadsAt, change = [0, 0]) => {
          const lists = batch.map(loadsAt);
          const loads = lists.flat();
          let end = 0;
          const job = [
            ...[pencil.record, fields.record, factors, first, first + count],
            roundUp(count / Math.ceil(ENOUGH_TASKS / batch.length), LINE_COLUMNS),
            pencil.integers([0, ...lists.map(({ length }) => (end += length))]),
            pencil.integers(loads.map(({ column }) => column)),
            pencil.integers(loads.map(({ vector }) => vector)),
            pencil.complexes(loads),
            ...change,
          ];
          pencil.kernels.exports.solveShifts(pencil.integers(job));
        };
        visit({ fields, solve });
      });
    }
  }

  /** Uploads a load for each column from the first. */
  unitLoads(vectors: readonly SparseVector[]): Load[] {
    return vectors.map((vector, column) => ({ column, vector: this.pencil.vector(vector), re: 1, im: 0 }));
  }

  fields({ shifts }: Demand, vectors: readonly SparseVector[], visit: (fields: Fields) => void): void {
    const loads = this.unitLoads(vectors);
    this.batches(shifts, loads.length, ({ fields, solve }) => {
      solve(0, loads.length, () => loads);
      visit(fields);
    });
  }

  terms(survey: Survey, loads: readonly SparseVector[]): Float64Array {
    const values = new Float64Array(2 * survey.terms.count);
    this.fields(survey.demand, loads, (fields) => readTerms(survey, fields, 0, values));
    return values;
  }
}
