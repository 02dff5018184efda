// Σ wⱼ (K + zⱼ M)⁻¹ b by MPGMRES-Sh, in the three formulations of Antil and Saibaba, "Efficient algorithms for Bayesian
// inverse problems with Whittle-Matérn priors" (2022), §3.2.
import { type Complex, type FloatArray, type IterationStats, NumericalError, type Operator, scale } from "@ao/core";
import { addScaled } from "@ao/core/internal";
import { mpgmresShWorkspace, type ShiftedOptions, type ShiftedStats, type ShiftedWorkspace } from "@ao/krylov";
import type { FractionalRule } from "./api.js";
import type { Pencil } from "./pencil.js";

/** Fewer preconditioners need more iterations, and more need more factorisations. */
const DECADES_PER_TAU = 1.7;

/** The shifts that are solved in one form: M + K/z if `isScaled`, and otherwise K + z M. */
interface Part {
  readonly isScaled: boolean;
  readonly solver: ShiftedWorkspace;
  weights: Float64Array;
}

function spreadTaus([low, high]: readonly [number, number]): number[] {
  const count = Math.max(Math.round(Math.log10(high / low) / DECADES_PER_TAU), 1);
  return Array.from({ length: count }, (_, i) => (high / low) ** ((i + 0.5) / count) / high);
}

/** Overwrites `load` with (M K⁻¹)^count load, and `field` with the last of the solutions. */
export function solveRepeatedly(pencil: Pencil, count: number, load: Float64Array, field: Float64Array): void {
  for (let step = 0; step < count; step++) {
    pencil.stiffnessInverse().apply(load, field);
    pencil.M.apply(field, load);
  }
}

/** The sum of a rule's shifted solutions, on one basis for each form. */
export class ShiftedSum {
  /** Of the last solve, and of the rules that have reused its basis. */
  readonly stats: { -readonly [Key in keyof IterationStats]: IterationStats[Key] } = {
    status: "converged",
    iterations: 0,
    residual: 0,
  };
  readonly parts: Part[];
  private readonly options: ShiftedOptions;
  /** The shifts above this are solved in the scaled form. */
  private readonly pivot: number;
  private readonly term: Float64Array;

  constructor(pencil: Pencil, rule: FractionalRule) {
    const { K, M, tolerance } = pencil;
    const { formulation = "scaled", maxIterations, sinc } = pencil.options;
    const taus = Array.from(pencil.options.taus ?? spreadTaus(pencil.spectrum()));
    const inverses = new Map([...new Set(taus)].map((tau) => [tau, pencil.invert(tau, 1)]));
    const middle = (): number => (sinc ? 1 : Math.sqrt(pencil.spectrum()[0]) * Math.sqrt(pencil.spectrum()[1]));
    this.pivot = formulation === "split" ? middle() : formulation === "scaled" ? 0 : Infinity;
    this.options = { tolerance, maxIterations, residuals: "bound" };
    this.term = new Float64Array(pencil.size);
    const forms = formulation === "split" ? [false, true] : [formulation === "scaled"];
    this.parts = forms.map((isScaled) => {
      const { shifts, weights } = this.select(rule, isScaled);
      const own = taus.map((tau) => (isScaled ? tau : 1 / tau));
      const inverse = ({ re }: Complex): Operator => {
        const tau = taus[own.indexOf(re)];
        const preconditioner = inverses.get(tau) as Operator;
        return isScaled ? preconditioner : scale(tau, preconditioner);
      };
      const systems = isScaled ? { K: M, M: K, shifts, inverse } : { K, M, shifts, inverse };
      return { isScaled, weights, solver: mpgmresShWorkspace(systems, { taus: own }) };
    });
  }

  /** Builds the basis for a load. */
  solve(load: FloatArray): void {
    const { parts, stats } = this;
    stats.status = "converged";
    stats.iterations = stats.residual = 0;
    for (let i = 0; i < parts.length; i++) this.record(parts[i].solver.solve(load, this.options));
  }

  /** Takes another rule for the same load, and adds to the basis only if that needs it. */
  reuse(rule: FractionalRule): void {
    for (const part of this.parts) {
      const { shifts, weights } = this.select(rule, part.isScaled);
      part.weights = weights;
      this.record(part.solver.reuse(shifts, this.options));
    }
  }

  sum(out: Float64Array): void {
    const { parts, term } = this;
    parts[0].solver.sum(parts[0].weights, out);
    if (parts.length > 1) addScaled(out, 1, parts[1].solver.sum(parts[1].weights, term));
  }

  /** (K + z M)⁻¹ = (M + K/z)⁻¹ / z, so the scaled form's weights are w/z; the paper's Algorithm 1 misprints them. */
  private select(rule: FractionalRule, isScaled: boolean): FractionalRule {
    const isChosen = (_: number, j: number): boolean => rule.shifts[j] > this.pivot === isScaled;
    const [shifts, weights] = [rule.shifts.filter(isChosen), rule.weights.filter(isChosen)];
    if (!isScaled) return { shifts, weights };
    return { shifts: shifts.map((z) => 1 / z), weights: weights.map((w, j) => w / shifts[j]) };
  }

  private record({ status, iterations, residual }: ShiftedStats): void {
    const { stats } = this;
    stats.status = status;
    stats.iterations += iterations;
    stats.residual = Math.max(stats.residual, residual);
    if (status === "converged") return;
    const ending = `ended in ${status} after ${iterations} iterations at a residual of ${residual.toPrecision(2)}`;
    throw new NumericalError(`MPGMRES-Sh ${ending}, expected at most the tolerance of ${this.options.tolerance}.`);
  }
}
