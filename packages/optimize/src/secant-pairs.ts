// The limited-memory BFGS matrix: Nocedal and Wright, "Numerical Optimization" (2006), section 7.2.
import type { FloatArray, Operator } from "@ao/core";
import { addScaled, checkInteger, dot, scaleInPlace } from "@ao/core/internal";
import { rootOfDot } from "./vectors.js";

export const DEFAULT_MEMORY = 10;

interface Pair {
  /** A step. */
  readonly s: Float64Array;
  /** The change in the gradient over it. */
  readonly y: Float64Array;
  /** sᵀy, which is positive. */
  curvature: number;
  /** The first loop's coefficient, kept for the second. */
  alpha: number;
}

/** The latest steps and what they showed of the Hessian. Products sᵀy need no inner product: y is a derivative. */
export class SecantPairs {
  /** Oldest first. */
  private readonly pairs: Pair[] = [];
  /** For each pair, B s / √(sᵀ B s) with the B of the pairs before it. */
  private readonly removed: Float64Array[] = [];
  private readonly scratch: Float64Array;
  private readonly memory: number;

  constructor(size: number, memory: number) {
    checkInteger("memory", memory, 1);
    this.memory = memory;
    this.scratch = new Float64Array(size);
  }

  get isEmpty(): boolean {
    return this.pairs.length === 0;
  }

  clear(): void {
    this.pairs.length = 0;
  }

  /** Copies a pair in, unless its curvature is not positive beyond rounding: the matrix would be indefinite. */
  add(s: Float64Array, y: Float64Array): void {
    let curvature = 0;
    let magnitude = 0;
    for (let i = 0; i < s.length; i++) {
      curvature += s[i] * y[i];
      magnitude += Math.abs(s[i] * y[i]);
    }
    if (!(curvature > Number.EPSILON * magnitude)) return;
    const oldest = this.pairs.length === this.memory ? this.pairs.shift() : undefined;
    oldest?.s.set(s);
    oldest?.y.set(y);
    this.pairs.push({ s: oldest?.s ?? s.slice(), y: oldest?.y ?? y.slice(), curvature, alpha: NaN });
  }

  /** The γ = sᵀy / yᵀ P y that fits γ P to the inverse Hessian along the newest pair, (7.20). It has the sign of P. */
  fitScale(P: Operator): number {
    const { y, curvature } = this.pairs[this.pairs.length - 1];
    P.apply(y, this.scratch);
    const length = rootOfDot(y, this.scratch);
    return curvature / length / Math.abs(length);
  }

  /** out = −H g, where H is the inverse that grows from scale · P: the two-loop recursion, algorithm 7.4. */
  newtonStep(P: Operator, scale: number, g: Float64Array, out: Float64Array): void {
    const { pairs, scratch: q } = this;
    for (let i = 0; i < q.length; i++) q[i] = -g[i];
    for (let k = pairs.length - 1; k >= 0; k--) {
      const pair = pairs[k];
      pair.alpha = dot(pair.s, q) / pair.curvature;
      addScaled(q, -pair.alpha, pair.y);
    }
    P.apply(q, out);
    scaleInPlace(out, scale);
    for (const { s, y, curvature, alpha } of pairs) addScaled(out, alpha - dot(y, out) / curvature, s);
  }

  /** The Hessian model that grows from M / scale, unrolled as in procedure 7.6. It holds until the pairs change. */
  hessian(M: Operator, scale: number): Operator {
    const { pairs, removed } = this;
    const size = this.scratch.length;
    const applyFirst = (count: number, v: FloatArray, out: FloatArray): void => {
      M.apply(v, out);
      scaleInPlace(out, 1 / scale);
      for (let k = 0; k < count; k++) {
        addScaled(out, dot(pairs[k].y, v) / pairs[k].curvature, pairs[k].y);
        addScaled(out, -dot(removed[k], v), removed[k]);
      }
    };
    pairs.forEach(({ s }, k) => {
      const Bs = (removed[k] ??= new Float64Array(size));
      applyFirst(k, s, Bs);
      const length = rootOfDot(s, Bs);
      // Rounding can leave B with no curvature along s, and then there is none to remove.
      scaleInPlace(Bs, length > 0 ? 1 / length : 0);
    });
    return { rows: size, columns: size, apply: (v, out) => applyFirst(pairs.length, v, out) };
  }
}
