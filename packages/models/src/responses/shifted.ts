// A real factorisation for each band of shifts, and a Lanczos process for each band and source (assembly/lanczos.ts).
// This is not the flexible method of Saibaba, Bakhos and Kitanidis (2013), which is in @ao/krylov: that changes τ within
// one complex basis, so it must orthogonalise against every earlier vector, and cannot share its shifts among threads.
import { NumericalError } from "@ao/core";
import type { SparseVector } from "../aquifer/wells.js";
import { type Band, chooseBands, MAX_STEPS } from "./bands.js";
import { type Costs, inParallel, shared } from "./costs.js";
import { COMPLEX_BYTES, type Fields, formatShift, type Pencil } from "./pencil.js";
import { batchesOf, type Limits, type Route } from "./route.js";
import { roundUp } from "./structure.js";
import type { Demand, Survey } from "./survey.js";

/** The sources of one task, which share each pass over the factor. */
const GROUP_SOURCES = 4;
/** Lanczos costs about this share of what the bound for the worst spectrum predicts. */
const USUAL_SHARE = 0.75;
/** The sizes of the kernel's `Task`, in fields, and of its `Step`, in bytes. */
const TASK_FIELDS = 8;
const STEP_BYTES = 64;
const NO_READER = { indices: new Int32Array(0), values: new Float64Array(0) };

interface Plan {
  readonly cost: number;
  readonly batches: readonly { readonly shifts: readonly number[]; readonly bands: readonly Band[] }[];
}

export class ShiftedRoute implements Route {
  readonly name = "shifted";
  readonly #plans = new WeakMap<Demand, Map<string, Plan>>();

  constructor(
    readonly pencil: Pencil,
    readonly costs: Costs,
    readonly limits: Limits,
  ) {}

  #plan(demand: Demand, loadCount: number, result: "terms" | "fields"): Plan {
    const plans = this.#plans.get(demand) ?? new Map<string, Plan>();
    const known = plans.get(result + loadCount);
    if (known) return known;
    const { pencil, costs, limits } = this;
    const groups = Math.ceil(loadCount / GROUP_SOURCES);
    const expansion = result === "fields" ? costs.expansion * Math.ceil(loadCount / groups / 2) : 0;
    const costOf = (bands: readonly Band[]): number => {
      const times = bands.map(
        ({ steps, shiftSteps }) => USUAL_SHARE * (steps * costs.step(loadCount / groups) + shiftSteps * expansion),
      );
      const total = times.reduce((sum, time) => sum + time, 0);
      const lanczos = shared(
        groups * total,
        Math.max((Math.ceil((bands.length * groups) / 2) * total) / bands.length, ...times),
      );
      return inParallel(bands.length, costs.realFactor) + lanczos;
    };
    const bytesEach = result === "fields" ? COMPLEX_BYTES * pencil.size * loadCount : 1;
    const batches = batchesOf(demand.shifts, bytesEach, limits.batchBytes).map((shifts) => ({
      shifts,
      ...chooseBands(pencil.shifts, { ...demand, shifts }, costOf),
    }));
    const isSure = batches.every(({ bands }) => bands.every(({ maxSteps }) => maxSteps < MAX_STEPS));
    const plan = { batches, cost: isSure ? batches.reduce((sum, { cost }) => sum + cost, 0) : Infinity };
    this.#plans.set(demand, plans.set(result + loadCount, plan));
    return plan;
  }

  cost(demand: Demand, loadCount: number, result: "terms" | "fields"): number {
    return this.#plan(demand, loadCount, result).cost;
  }

  scope<T>(work: () => T): T {
    return this.pencil.scope(work);
  }

  /** One task's scratch, for any of these bands. */
  #scratch(bands: readonly Band[], pairs: number, stepBytes: number): number {
    const { pencil } = this;
    const steps = Math.max(...bands.map(({ maxSteps }) => maxSteps)) + 1;
    const systems = pairs * Math.max(...bands.map(({ shifts }) => shifts.length));
    const vectorBytes = COMPLEX_BYTES * pencil.size * pairs;
    const sizes = [vectorBytes, vectorBytes, vectorBytes, steps * stepBytes];
    sizes.push(COMPLEX_BYTES * pairs * steps, COMPLEX_BYTES * pairs, STEP_BYTES * systems * steps, 4 * systems);
    return pencil.integers(sizes.map((bytes) => pencil.reserve(bytes)));
  }

  /** Fills the fields at the shifts of some bands, for uploaded lists of loads and perhaps of readers. */
  #solve(bands: readonly Band[], fields: Fields, loads: number, readers: number): void {
    const { pencil } = this;
    const factors = bands.map(() => pencil.reserve(pencil.factorBytes(false)));
    const taus = bands.map(({ tau }) => ({ re: tau, im: 0 }));
    pencil.factorize(taus, factors, false);

    const places = new Map(fields.shifts.map((shift, place) => [shift, place]));
    const tasks: number[] = [];
    bands.forEach(({ tau, shifts, tolerances, maxSteps }, band) => {
      const numbers = pencil.numbers([tau, ...tolerances]);
      const list = pencil.integers(shifts.map((shift) => places.get(shift) as number));
      for (let first = 0; first < fields.columns; first += GROUP_SOURCES) {
        const count = Math.min(GROUP_SOURCES, fields.columns - first);
        tasks.push(factors[band], numbers, shifts.length, list, first, count, maxSteps, -1);
      }
    });
    const [count, table] = [tasks.length / TASK_FIELDS, pencil.integers(tasks)];
    const pairs = Math.ceil(Math.min(GROUP_SOURCES, fields.columns) / 2);
    // An odd number of cache lines, so that a row's entries in the basis fall in different sets.
    const stepBytes = roundUp(COMPLEX_BYTES * pairs * roundUp(fields.rows, 4), 128) + 64;
    const scratch = pencil.scratch(count, () => this.#scratch(bands, pairs, stepBytes));
    const job = [pencil.record, fields.record, fields.rows, readers, loads, stepBytes, count, table, scratch];
    pencil.kernels.exports.solveByLanczos(pencil.integers(job));

    const outcomes = pencil.kernels.view(Int32Array, table, tasks.length);
    for (let end = TASK_FIELDS; end <= tasks.length; end += TASK_FIELDS) {
      const [steps, place] = outcomes.subarray(end - 2, end);
      if (place < 0) continue;
      const shift = formatShift(pencil.shifts[fields.shifts[place]]);
      throw new NumericalError(
        `The shifted solver did not converge at σ = ${shift} in ${steps} steps; use solver: "direct".`,
      );
    }
  }

  #run(
    demand: Demand,
    loads: readonly SparseVector[],
    readers: readonly SparseVector[] | undefined,
    visit: (fields: Fields) => void,
  ): void {
    const { pencil } = this;
    const upload = (vectors: readonly SparseVector[]) => pencil.integers(vectors.map((each) => pencil.vector(each)));
    const [loadList, readerList] = [upload(loads), readers ? upload(readers) : 0];
    for (const { shifts, bands } of this.#plan(demand, loads.length, readers ? "terms" : "fields").batches) {
      pencil.scope(() => {
        const fields = pencil.fields(shifts, readers?.length ?? pencil.size, loads.length);
        for (const some of batchesOf([...bands.keys()], pencil.factorBytes(false), this.limits.batchBytes)) {
          const chosen = some.map((band) => bands[band]);
          pencil.scope(() => this.#solve(chosen, fields, loadList, readerList));
        }
        visit(fields);
      });
    }
  }

  fields(demand: Demand, loads: readonly SparseVector[], visit: (fields: Fields) => void): void {
    this.#run(demand, loads, undefined, visit);
  }

  /** Keeps only the wells' readings of the Lanczos vectors, so that one more shift costs next to nothing. */
  terms({ demand, columns, terms }: Survey, loads: readonly SparseVector[]): Float64Array {
    const values = new Float64Array(2 * terms.count);
    const readers = columns.map(({ well }) => well ?? NO_READER);
    this.#run(demand, loads, readers, (fields) => {
      fields.shifts.forEach((shift, place) => {
        const matrix = fields.matrix(place);
        for (let term = terms.starts[shift]; term < terms.starts[shift + 1]; term++) {
          const at = 2 * (terms.receivers[term] * loads.length + terms.sources[term]);
          values[2 * term] = matrix[at];
          values[2 * term + 1] = matrix[at + 1];
        }
      });
    });
    return values;
  }
}
