// Van der Vorst, "Bi-CGSTAB: a fast and smoothly converging variant of Bi-CG for the solution of nonsymmetric linear
// systems" (1992). The preconditioner acts on the right, so r stays the residual of the original system.
import type { ArrayOf, FloatArray, IterationOptions, Operator, Precision } from "@ao/core";
import type { Solution, Workspace, WorkspaceOptions } from "./api.js";
import { ComplexBicgstab } from "./complex-bicgstab.js";
import { LinearSystem } from "./linear-system.js";
import type { Failure, Method, MethodFactory } from "./method.js";
import { dotInto, Scalar } from "./vectors.js";
import { createWorkspace, solveOnce } from "./workspace.js";

class StabilisedBiconjugateGradients implements Method {
  readonly system: LinearSystem;
  /** The residual that the cycle started from. */
  private readonly shadow: FloatArray;
  private readonly p: FloatArray;
  /** A M p. */
  private readonly v: FloatArray;
  /** A M s, where s is the residual after half a step. */
  private readonly t: FloatArray;
  /** Holds M p, and then M s. */
  private readonly preconditioned: FloatArray;
  private readonly product = new Scalar();
  /** The last step's shadowᵀ r, or zero before the first. */
  private rho = NaN;
  private alpha = NaN;
  private omega = NaN;
  /** Takes the steps of a complex system, on the same vectors. */
  private readonly complex: ComplexBicgstab;

  constructor(system: LinearSystem) {
    this.system = system;
    this.shadow = system.newVector();
    this.p = system.newVector();
    this.v = system.newVector();
    this.t = system.newVector();
    this.preconditioned = system.newVector();
    this.complex = new ComplexBicgstab(system, [this.shadow, this.p, this.v, this.t, this.preconditioned]);
  }

  restart(): void {
    this.shadow.set(this.system.r);
    this.rho = 0;
    this.complex.restart();
  }

  step(): Failure | undefined {
    if (this.system.isComplex) return this.complex.step();
    const failure = this.chooseDirection() ?? this.project();
    if (failure || this.system.residual <= this.system.target) return failure;
    return this.stabilise();
  }

  private chooseDirection(): Failure | undefined {
    const { p, v, omega } = this;
    const { r } = this.system;
    dotInto(this.product, this.shadow, r);
    const rho = this.product.value;
    if (this.rho === 0) {
      p.set(r);
    } else {
      if (rho === 0 || omega === 0) return "breakdown";
      const beta = (rho / this.rho) * (this.alpha / omega);
      for (let i = 0; i < p.length; i++) p[i] = r[i] + beta * (p[i] - omega * v[i]);
    }
    this.rho = rho;
    return undefined;
  }

  /** The biconjugate gradient half of a step, which turns r into s. */
  private project(): Failure | undefined {
    const { system, shadow, v } = this;
    const { x, r } = system;
    const y = system.precondition(this.p, this.preconditioned);
    system.A.apply(y, v);
    let sigma = 0;
    let vSquared = 0;
    for (let i = 0; i < v.length; i++) {
      sigma += shadow[i] * v[i];
      vSquared += v[i] * v[i];
    }
    if (!Number.isFinite(vSquared)) return "non-finite";
    const alpha = this.rho / sigma;
    // A step so long would round the present residual away altogether.
    const growth = (Math.abs(alpha) * Math.sqrt(vSquared)) / (system.residual * system.normOfB);
    if (!(growth * system.epsilon < 1)) return "breakdown";
    const stride = alpha * system.unit;
    let squares = 0;
    for (let i = 0; i < x.length; i++) {
      x[i] += stride * y[i];
      const entry = r[i] - alpha * v[i];
      r[i] = entry;
      squares += entry * entry;
    }
    this.alpha = alpha;
    system.residual = Math.sqrt(squares) / system.normOfB;
    return undefined;
  }

  /** The minimum residual half. */
  private stabilise(): Failure | undefined {
    const { system, t } = this;
    const { x, r } = system;
    const z = system.precondition(r, this.preconditioned);
    system.A.apply(z, t);
    let ts = 0;
    let tSquared = 0;
    for (let i = 0; i < t.length; i++) {
      ts += t[i] * r[i];
      tSquared += t[i] * t[i];
    }
    if (!Number.isFinite(tSquared)) return "non-finite";
    const omega = tSquared === 0 ? 0 : ts / tSquared;
    const stride = omega * system.unit;
    let squares = 0;
    for (let i = 0; i < x.length; i++) {
      x[i] += stride * z[i];
      const entry = r[i] - omega * t[i];
      r[i] = entry;
      squares += entry * entry;
    }
    this.omega = omega;
    system.residual = Math.sqrt(squares) / system.normOfB;
    return undefined;
  }
}

const create: MethodFactory = (size, precision) =>
  new StabilisedBiconjugateGradients(new LinearSystem(size, precision));

/**
 * Solves A x = b by BiCGSTAB. Neither A nor the preconditioner need be symmetric, and no adjoint is used.
 * An iteration applies each twice.
 */
export function bicgstab<T extends FloatArray>(A: Operator, b: T, options?: IterationOptions): Solution<T> {
  return solveOnce(create, A, b, options);
}

/** {@link bicgstab} for repeated solves with `size` unknowns. */
export function bicgstabWorkspace<P extends Precision = "float64">(
  size: number,
  options?: WorkspaceOptions<P>,
): Workspace<ArrayOf<P>> {
  return createWorkspace(create, size, options);
}
