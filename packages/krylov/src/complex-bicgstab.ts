// The recurrences of bicgstab.ts with complex coefficients, on interleaved vectors.
import type { FloatArray } from "@ao/core";
import type { LinearSystem } from "./linear-system.js";
import type { Failure } from "./method.js";
import { dotInto, Scalar } from "./vectors.js";

/** A complex number that changes in place. */
class Coefficient {
  re = NaN;
  im = NaN;

  get isZero(): boolean {
    return this.re === 0 && this.im === 0;
  }

  /** this = x* y. */
  setProduct(x: FloatArray, y: FloatArray): void {
    let re = 0;
    let im = 0;
    for (let i = 0; i < x.length; i += 2) {
      re += x[i] * y[i] + x[i + 1] * y[i + 1];
      im += x[i] * y[i + 1] - x[i + 1] * y[i];
    }
    this.re = re;
    this.im = im;
  }

  /** this = a / b; either may be this. */
  setQuotient(a: Coefficient, b: Coefficient): void {
    const scale = Math.abs(b.re) + Math.abs(b.im);
    const re = b.re / scale;
    const im = b.im / scale;
    const divisor = re * b.re + im * b.im;
    const quotientRe = (a.re * re + a.im * im) / divisor;
    this.im = (a.im * re - a.re * im) / divisor;
    this.re = quotientRe;
  }
}

export class ComplexBicgstab {
  private readonly system: LinearSystem;
  private readonly shadow: FloatArray;
  private readonly p: FloatArray;
  private readonly v: FloatArray;
  private readonly t: FloatArray;
  private readonly preconditioned: FloatArray;
  private readonly rho = new Coefficient();
  private readonly alpha = new Coefficient();
  private readonly beta = new Coefficient();
  private readonly omega = new Coefficient();
  /** shadow* v, which is ρ / α. */
  private readonly sigma = new Coefficient();
  private readonly squares = new Scalar();
  private isStarted = false;

  constructor(system: LinearSystem, vectors: FloatArray[]) {
    this.system = system;
    [this.shadow, this.p, this.v, this.t, this.preconditioned] = vectors;
  }

  restart(): void {
    this.isStarted = false;
  }

  step(): Failure | undefined {
    const failure = this.chooseDirection() ?? this.project();
    if (failure || this.system.residual <= this.system.target) return failure;
    return this.stabilise();
  }

  private chooseDirection(): Failure | undefined {
    const { p, v, rho, beta, omega } = this;
    const { r } = this.system;
    rho.setProduct(this.shadow, r);
    if (!this.isStarted) {
      this.isStarted = true;
      p.set(r);
      return undefined;
    }
    if (rho.isZero || omega.isZero) return "breakdown";
    beta.setQuotient(rho, this.sigma);
    beta.setQuotient(beta, omega);
    for (let i = 0; i < p.length; i += 2) {
      const re = p[i] - (omega.re * v[i] - omega.im * v[i + 1]);
      const im = p[i + 1] - (omega.re * v[i + 1] + omega.im * v[i]);
      p[i] = r[i] + beta.re * re - beta.im * im;
      p[i + 1] = r[i + 1] + beta.re * im + beta.im * re;
    }
    return undefined;
  }

  private project(): Failure | undefined {
    const { system, v, alpha, squares } = this;
    const y = system.precondition(this.p, this.preconditioned);
    system.A.apply(y, v);
    dotInto(squares, v, v);
    if (!Number.isFinite(squares.value)) return "non-finite";
    this.sigma.setProduct(this.shadow, v);
    alpha.setQuotient(this.rho, this.sigma);
    // A step so long would round the present residual away altogether.
    const change = (Math.abs(alpha.re) + Math.abs(alpha.im)) * Math.sqrt(squares.value);
    if (!(change * system.epsilon < system.residual * system.normOfB)) return "breakdown";
    this.move(alpha, y, v);
    return undefined;
  }

  private stabilise(): Failure | undefined {
    const { system, t, omega, squares } = this;
    const z = system.precondition(system.r, this.preconditioned);
    system.A.apply(z, t);
    dotInto(squares, t, t);
    if (!Number.isFinite(squares.value)) return "non-finite";
    omega.setProduct(t, system.r);
    if (squares.value > 0) {
      omega.re /= squares.value;
      omega.im /= squares.value;
    }
    this.move(omega, z, t);
    return undefined;
  }

  /** x += factor · direction, whose product with A is `image`. The direction may be r itself. */
  private move({ re, im }: Coefficient, direction: FloatArray, image: FloatArray): void {
    const { system } = this;
    const { x, r, unit } = system;
    let squares = 0;
    for (let i = 0; i < x.length; i += 2) {
      x[i] += unit * (re * direction[i] - im * direction[i + 1]);
      x[i + 1] += unit * (re * direction[i + 1] + im * direction[i]);
      r[i] -= re * image[i] - im * image[i + 1];
      r[i + 1] -= re * image[i + 1] + im * image[i];
      squares += r[i] * r[i] + r[i + 1] * r[i + 1];
    }
    system.residual = Math.sqrt(squares) / system.normOfB;
  }
}
