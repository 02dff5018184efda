import { type Complex, type FloatArray, InputError, type NdArray } from "@ao/core";
import {
  checkChoice,
  checkFiniteVector,
  checkInteger,
  checkLength,
  checkOperator,
  checkOptions,
  checkVector,
  describe,
} from "@ao/core/internal";
import { DEFAULT_ITERATIONS_PER_UNKNOWN, NO_OPTIONS } from "../limits.js";
import { grown, modulusInto, Scalar } from "../vectors.js";
import type {
  ShiftDiagnostics,
  ShiftedBasisOptions,
  ShiftedOptions,
  ShiftedStats,
  ShiftedSystems,
  ShiftedWorkspace,
} from "./api.js";
import { diagnose } from "./diagnose.js";
import { ShiftedIteration, type ShiftedMethod } from "./iteration.js";
import { readNumber, toComplexList } from "./numbers.js";
import { Pencil } from "./pencil.js";
import type { Shift } from "./shift.js";

/** Without restarts memory sets the default limit, which is this many basis vectors. */
const DEFAULT_BASIS_SIZE = 300;
export const BASIS_OPTIONS = ["taus", "stepsPerTau", "restart"] as const;
const RESIDUAL_KINDS = ["true", "bound"] as const;

/** The checks of a shifted solver, and the ways to read its answers. */
export class ShiftedSolver implements ShiftedWorkspace {
  readonly taus: readonly Complex[];
  private readonly iteration: ShiftedIteration;
  private readonly lengthOfB: number;
  private readonly defaultIterations: number;
  private readonly weight = new Float64Array(2);
  private readonly modulus = new Scalar();
  private combined: Float64Array = new Float64Array();
  private isSolved = false;

  constructor(method: ShiftedMethod, systems: ShiftedSystems, options: ShiftedBasisOptions = {}) {
    checkOptions(options, BASIS_OPTIONS);
    checkOperator("K", systems?.K);
    // A misspelt M would pass for the identity.
    checkOptions(systems, ["K", "M", "shifts", "inverse"]);
    const { stepsPerTau = 1, restart = Infinity } = options;
    checkInteger("stepsPerTau", stepsPerTau, 1);
    if (method === "mpgmres" && stepsPerTau !== 1) {
      throw new InputError(`stepsPerTau is ${stepsPerTau}, expected 1: MPGMRES-Sh uses every τ in each iteration.`);
    }
    if (restart !== Infinity) checkInteger("restart", restart, 1);
    const shifts = toComplexList("shifts", systems.shifts);
    const pencil = new Pencil(systems, shifts, options);
    this.taus = pencil.taus;
    this.lengthOfB = systems.K.rows;
    const perIteration = method === "mpgmres" ? Math.max(pencil.taus.length, 1) : 1;
    const unrestarted = Math.ceil(DEFAULT_BASIS_SIZE / perIteration);
    this.defaultIterations = Math.max(
      unrestarted,
      restart < Infinity ? DEFAULT_ITERATIONS_PER_UNKNOWN * pencil.size : 0,
    );
    this.iteration = new ShiftedIteration(pencil, { method, stepsPerTau, restart });
    this.iteration.setShifts(shifts);
  }

  get complex(): boolean {
    return this.iteration.assembler.complex;
  }

  solve(b: FloatArray, options: ShiftedOptions = NO_OPTIONS): ShiftedStats {
    const { limits } = this.iteration;
    limits.enter();
    try {
      this.readOptions(options);
      checkFiniteVector("b", b, this.lengthOfB);
      this.iteration.assembler.setB(b);
      this.iteration.begin();
      return this.run(options);
    } finally {
      limits.leave();
    }
  }

  reuse(shifts: ArrayLike<number | Complex>, options: ShiftedOptions = NO_OPTIONS): ShiftedStats {
    const { limits } = this.iteration;
    limits.enter();
    try {
      this.checkWholeBasis("reuse");
      this.readOptions(options);
      this.iteration.setShifts(toComplexList("shifts", shifts));
      return this.run(options);
    } finally {
      limits.leave();
    }
  }

  solution(index: number): Float64Array;
  solution<T extends FloatArray>(index: number, out: T): T;
  solution(index: number, out?: FloatArray): FloatArray {
    this.iteration.assembler.form(this.shiftAt(index));
    return this.deliver(out);
  }

  sum(weights: ArrayLike<number | Complex>): Float64Array;
  sum<T extends FloatArray>(weights: ArrayLike<number | Complex>, out: T): T;
  sum(weights: ArrayLike<number | Complex>, out?: FloatArray): FloatArray {
    const { weight } = this;
    const { shifts, assembler, space } = this.iteration;
    this.checkSolved();
    checkLength("weights", weights as ArrayLike<number>, shifts.length);
    const { size } = space.arnoldi;
    const combined = (this.combined = grown(this.combined, 2 * size).fill(0));
    for (let j = 0; j < shifts.length; j++) {
      const { y, count } = shifts[j];
      readNumber("weights", weights, j, weight);
      if (weight[1] !== 0 && !this.complex) {
        throw new InputError(`weights[${j}] is complex, expected a real number as the solutions are real.`);
      }
      for (let i = 0; i < 2 * count; i += 2) {
        combined[i] += weight[0] * y[i] - weight[1] * y[i + 1];
        combined[i + 1] += weight[0] * y[i + 1] + weight[1] * y[i];
      }
    }
    assembler.combine(combined, size);
    for (let j = 0; j < shifts.length; j++) {
      if (!shifts[j].hasPast) continue;
      readNumber("weights", weights, j, weight);
      assembler.add(weight, shifts[j].past);
    }
    return this.deliver(out);
  }

  residualOfSum(weights: ArrayLike<number | Complex>): number {
    const { shifts } = this.iteration;
    this.checkSolved();
    checkLength("weights", weights as ArrayLike<number>, shifts.length);
    let total = 0;
    for (let j = 0; j < shifts.length; j++) {
      readNumber("weights", weights, j, this.weight);
      modulusInto(this.modulus, this.weight, 0);
      total += this.modulus.value * shifts[j].stats.residual;
    }
    return total;
  }

  factors(): { basis: NdArray; coefficients: NdArray } {
    this.checkWholeBasis("factors");
    const { shifts, assembler, space } = this.iteration;
    const { Z } = space;
    const { size } = space.arnoldi;
    const { length } = Z.work;
    const basis = new Float64Array(size * length);
    for (let k = 0; k < size; k++) basis.set(Z.at(k), k * length);
    const parts = this.complex ? 2 : 1;
    const coefficients = new Float64Array(shifts.length * size * parts);
    shifts.forEach(({ y, count }, j) => {
      for (let i = 0; i < count * parts; i++) coefficients[j * size * parts + i] = y[(2 * i) / parts];
    });
    assembler.rescale(coefficients, coefficients);
    return {
      basis: { data: basis, shape: [size, Z.complex ? length / 2 : length], ...(Z.complex && { complex: true }) },
      coefficients: { data: coefficients, shape: [shifts.length, size], ...(this.complex && { complex: true }) },
    };
  }

  diagnose(index: number): ShiftDiagnostics {
    this.checkWholeBasis("diagnose");
    return diagnose(this.iteration.space, this.shiftAt(index).sigma);
  }

  private readOptions(options: ShiftedOptions): void {
    this.iteration.limits.read(options, this.defaultIterations);
    checkChoice("residuals", options.residuals ?? "true", RESIDUAL_KINDS);
  }

  private run(options: ShiftedOptions): ShiftedStats {
    // An operator that throws must not leave half a solve to be read.
    this.isSolved = false;
    this.iteration.run(options);
    this.isSolved = true;
    return this.iteration.stats;
  }

  private deliver(out: FloatArray | undefined): FloatArray {
    const { assembler } = this.iteration;
    out ??= new Float64Array(assembler.x.length);
    checkVector("out", out, assembler.x.length);
    assembler.rescale(assembler.x, out);
    return out;
  }

  private shiftAt(index: number): Shift {
    const { shifts } = this.iteration;
    this.checkSolved();
    if (Number.isInteger(index) && index >= 0 && index < shifts.length) return shifts[index];
    throw new InputError(`index is ${describe(index)}, expected a whole number below the ${shifts.length} shifts.`);
  }

  private checkSolved(): void {
    if (!this.isSolved) throw new InputError("There are no solutions yet, expected a call to solve first.");
  }

  private checkWholeBasis(method: string): void {
    this.checkSolved();
    if (this.iteration.hasRestarted)
      throw new InputError(`${method} needs the whole basis, which a restart has dropped.`);
  }
}
