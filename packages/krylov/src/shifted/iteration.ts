import type { Complex, IterationStatus } from "@ao/core";
import { Limits, Stats, STOPPING_OPTIONS } from "../limits.js";
import { grown } from "../vectors.js";
import type { ShiftedOptions, ShiftStats } from "./api.js";
import { Assembler } from "./assembler.js";
import type { Pencil, Preconditioner } from "./pencil.js";
import { SearchSpace } from "./search-space.js";
import { Shift } from "./shift.js";

/** A column with less novelty than this is always dropped if there are others, and one with more than that never. */
const MIN_NOVELTY = 1e-12;
const MAX_NOVELTY = 1e-4;
/** The share of the tolerance that one column's error may take. */
const COLUMN_SHARE = 0.01;
/** A true residual this many times the projected one is all inner error and rounding, which iterating cannot lower. */
const STALLED = 10;

export type ShiftedMethod = "fom" | "gmres" | "mpgmres";

export const SOLVE_OPTIONS = [...STOPPING_OPTIONS, "residuals"] as const;

/** The checked choices that shape the iteration. */
export interface Plan {
  readonly method: ShiftedMethod;
  readonly stepsPerTau: number;
  readonly restart: number;
}

class FamilyStats extends Stats {
  shifts: ShiftStats[] = [];
}

/** Grows one search space until every shift has converged on it. Each keeps the first solution that does. */
export class ShiftedIteration {
  readonly space: SearchSpace;
  readonly assembler: Assembler;
  readonly limits = new Limits("float64", SOLVE_OPTIONS);
  stats = new FamilyStats();
  shifts: Shift[] = [];
  hasRestarted = false;
  private readonly pencil: Pencil;
  private readonly plan: Plan;
  private acceptsBound = false;
  /** Iterations since b was given, and on the present basis. */
  private steps = 0;
  private cycleSteps = 0;
  /** Whether the last column brought no new direction, so that none can follow. */
  private isClosed = false;
  /** Residual directions in the basis: one to overwrite, and the one that a restart makes all shifts share. */
  private direction: Float64Array = new Float64Array();
  private common: Float64Array = new Float64Array();

  constructor(pencil: Pencil, plan: Plan) {
    this.pencil = pencil;
    this.plan = plan;
    this.space = new SearchSpace(pencil);
    this.assembler = new Assembler(pencil, this.space.Z);
  }

  setShifts(values: Complex[]): void {
    this.shifts = values.map((value) => new Shift(this.space, value));
    this.stats = new FamilyStats();
    this.stats.shifts = this.shifts.map((shift) => shift.stats);
    this.assembler.setKind(values.some(({ im }) => im !== 0));
  }

  /** Empties the space and starts it from the assembler's b. */
  begin(): void {
    const { arnoldi } = this.space;
    arnoldi.V.work.set(this.assembler.unitB);
    arnoldi.start();
    this.steps = this.cycleSteps = 0;
    this.hasRestarted = this.isClosed = false;
  }

  /** Solves for the shifts on the space as it stands, and then on as much more as they need. */
  run(options: ShiftedOptions): void {
    const { shifts, stats } = this;
    this.acceptsBound = options.residuals === "bound";
    stats.iterations = 0;
    for (let j = 0; j < shifts.length; j++) {
      const shift = shifts[j];
      shift.start();
      shift.target = this.limits.tolerance;
      if (this.assembler.normOfB === 0) shift.stats.projected = 0;
      if (shift.stats.projected > shift.target) continue;
      shift.stats.residual = shift.stats.projected;
      shift.stop("converged");
    }
    const ending = this.iterate(options);
    stats.status = "converged";
    stats.residual = 0;
    for (let j = 0; j < shifts.length; j++) {
      const shift = shifts[j];
      if (shift.isActive) this.conclude(shift, ending);
      stats.residual = Math.max(stats.residual, shift.stats.residual);
      // What stopped the whole run says more than one shift's breakdown.
      const { status } = shift.stats;
      if (status !== "converged" && (stats.status === "converged" || status === ending)) stats.status = status;
    }
  }

  /** The last unit vector, along which FOM leaves its residual. */
  private lastDirection(size: number): Float64Array {
    this.direction = grown(this.direction, 2 * size + 2);
    this.direction.fill(0)[2 * size] = 1;
    return this.direction;
  }

  private iterate({ signal, callback }: ShiftedOptions): IterationStatus {
    const { stats, limits, shifts } = this;
    const { progress } = limits;
    const round = Math.max(this.pencil.schedule.length, 1) * this.plan.stepsPerTau;
    let fruitlessSteps = 0;
    while (this.advanceAll()) {
      if (this.isClosed || fruitlessSteps === round) return "breakdown";
      if (stats.iterations === limits.maxIterations) return "max-iterations";
      if (signal?.aborted) return "aborted";
      if (this.cycleSteps === this.plan.restart) this.restart();
      const sizeBefore = this.space.arnoldi.size;
      if (!this.step()) return "non-finite";
      fruitlessSteps = this.space.arnoldi.size === sizeBefore ? fruitlessSteps + 1 : 0;
      progress.iterations = ++stats.iterations;
      if (!callback) continue;
      progress.residual = 0;
      for (let j = 0; j < shifts.length; j++)
        progress.residual = Math.max(progress.residual, shifts[j].stats.projected);
      if (callback(progress) === false) return "aborted";
    }
    return "converged";
  }

  /** Applies the iteration's preconditioners to the newest vector. Returns false if a product is not finite. */
  private step(): boolean {
    const { schedule, preconditioners } = this.pencil;
    const source = this.space.arnoldi.size;
    const turn = Math.floor(this.steps / this.plan.stepsPerTau);
    this.steps++;
    this.cycleSteps++;
    if (schedule.length === 0) return this.extend(source, undefined);
    if (this.plan.method !== "mpgmres") return this.extend(source, schedule[turn % schedule.length]);
    for (let i = 0; i < preconditioners.length && !this.isClosed && this.advanceAll(); i++) {
      if (!this.extend(source, preconditioners[i])) return false;
    }
    return true;
  }

  private extend(source: number, preconditioner: Preconditioner | undefined): boolean {
    const { space } = this;
    const { arnoldi } = space;
    space.propose(source, preconditioner, this.steps);
    if (!Number.isFinite(arnoldi.V.norm + space.innerResiduals[arnoldi.size])) return false;
    if (source < arnoldi.size ? this.isHarmful() : this.isUseless()) return true;
    this.isClosed = arnoldi.V.norm === 0;
    arnoldi.size++;
    this.advanceAll();
    return true;
  }

  /**
   * Whether a column nearly repeats others made from the same vector, as when two τ act alike. It would get a
   * coefficient of about residual / novelty, which multiplies its error.
   */
  private isHarmful(): boolean {
    const { shifts, space } = this;
    const error = space.innerResiduals[space.arnoldi.size] + Number.EPSILON;
    const perResidual = error / (COLUMN_SHARE * this.limits.tolerance);
    for (let j = 0; j < shifts.length; j++) {
      const shift = shifts[j];
      if (!shift.isActive) continue;
      shift.examine();
      if (shift.novelty < Math.min(Math.max(perResidual * shift.problem.residual, MIN_NOVELTY), MAX_NOVELTY))
        return true;
    }
    return false;
  }

  /** Whether a column brings neither a direction nor a solution, as when τ is far beyond the spectrum, and another may. */
  private isUseless(): boolean {
    const { shifts } = this;
    const { V } = this.space.arnoldi;
    if (this.pencil.preconditioners.length < 2 || V.norm > MIN_NOVELTY * V.originalNorm) return false;
    for (let j = 0; j < shifts.length; j++) {
      if (!shifts[j].isActive) continue;
      shifts[j].examine();
      if (shifts[j].novelty > MIN_NOVELTY) return false;
    }
    return true;
  }

  /** Gives each active shift the columns that it has not seen. Returns whether any is still active. */
  private advanceAll(): boolean {
    const { shifts, space } = this;
    let isAnyActive = false;
    for (let j = 0; j < shifts.length; j++) {
      const shift = shifts[j];
      const { problem, stats } = shift;
      while (shift.isActive && problem.size < space.arnoldi.size) {
        if (!problem.append()) {
          this.conclude(shift, "breakdown");
          break;
        }
        stats.iterations = space.iterations[problem.size - 1];
        stats.projected = this.plan.method === "fom" ? problem.residual / problem.cosine : problem.residual;
        if (stats.projected <= shift.target) this.judge(shift);
      }
      isAnyActive ||= shift.isActive;
    }
    return isAnyActive;
  }

  private solve(shift: Shift): void {
    shift.solve(this.plan.method === "fom" ? this.lastDirection(shift.problem.size) : undefined);
  }

  /** Stops a shift whose projected residual has met its target, or sets it a lower one. */
  private judge(shift: Shift): void {
    const { stats } = shift;
    const { tolerance } = this.limits;
    this.solve(shift);
    stats.residual = stats.projected + stats.gap;
    if (this.acceptsBound && stats.gap < tolerance / 2) shift.target = tolerance - stats.gap;
    else if (!(this.acceptsBound && stats.residual <= tolerance)) {
      this.assembler.measure(shift);
      shift.target = stats.projected / 2;
      if (!Number.isFinite(stats.residual)) shift.stop("non-finite");
      else if (stats.residual > STALLED * stats.projected) shift.stop("breakdown");
    }
    if (stats.residual <= tolerance) shift.stop("converged");
  }

  private conclude(shift: Shift, status: IterationStatus): void {
    const { stats } = shift;
    this.solve(shift);
    if (this.acceptsBound) stats.residual = stats.projected + stats.gap;
    else this.assembler.measure(shift);
    shift.stop(stats.residual <= this.limits.tolerance ? "converged" : status);
  }

  /**
   * One new basis serves all shifts only if their residuals are parallel. Those of FOM are. For GMRES the slowest
   * shift keeps its least residual and the others are solved along it (Frommer and Glässner, 1998).
   */
  private restart(): void {
    const { shifts, assembler } = this;
    const { arnoldi } = this.space;
    const { V, size } = arnoldi;
    const common = this.commonDirection();
    for (let j = 0; j < shifts.length; j++) {
      const shift = shifts[j];
      if (shift.isActive) {
        const direction = this.lastDirection(size);
        for (let i = 0; i < 2 * size + 2; i++) direction[i] = common[i];
        if (!shift.solve(direction)) this.conclude(shift, "breakdown");
      }
      if (shift.hasPast && shift.count === 0 && !shift.isActive) continue;
      assembler.form(shift);
      shift.past = grown(shift.past, assembler.x.length);
      shift.past.set(assembler.x);
      shift.restart();
    }
    V.combine(common, size + 1);
    arnoldi.start();
    this.cycleSteps = 0;
    this.hasRestarted = true;
  }

  /** On a real basis it must be real, so a complex shift cannot set it; with no other, it is that of FOM. */
  private commonDirection(): Float64Array {
    const { shifts } = this;
    const { V, size } = this.space.arnoldi;
    let slowest: Shift | undefined;
    for (let j = 0; j < shifts.length && this.plan.method !== "fom"; j++) {
      const shift = shifts[j];
      if (!shift.isActive || (!V.complex && shift.sigma[1] !== 0)) continue;
      if (!slowest || shift.problem.residual > slowest.problem.residual) slowest = shift;
    }
    this.common = grown(this.common, 2 * size + 2);
    this.common.fill(0)[2 * size] = 1;
    slowest?.problem.residualDirection(this.common);
    return this.common;
  }
}
