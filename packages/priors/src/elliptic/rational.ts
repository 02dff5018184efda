// The covariance Q = L⁻ʳ ρ(L) M⁻¹, where L = M⁻¹K and ρ(λ) = Σ wⱼ / (λ + zⱼ), with its root and its inverse. Both are
// exact for that ρ, and the root needs no other factors. They rest on ρ = W Π (λ + yⱼ) / Π (λ + zⱼ), where W = Σ wⱼ and
// there is one y between each z and the next.
import type { Operator, OperatorWithAdjoint } from "@ao/core";
import { addScaled, checked, symmetric } from "@ao/core/internal";
import { combine } from "@ao/sparse";
import type { FractionalRule } from "../fractional/api.js";
import type { Pencil } from "../fractional/pencil.js";
import { evaluateRule } from "../fractional/sinc-rule.js";

const totalOf = (weights: Float64Array): number => weights.reduce((sum, weight) => sum + weight);

/** The y, by bisection: ρ(−y) rises from −∞ to ∞ between two shifts. */
function zerosOf(rule: FractionalRule): Float64Array {
  return rule.shifts.slice(1).map((high, j) => {
    for (let low = rule.shifts[j]; ;) {
      const middle = (low + high) / 2;
      if (!(middle > low && middle < high)) return middle;
      if (evaluateRule(rule, -middle) < 0) low = middle;
      else high = middle;
    }
  });
}

/** The c of H(t) = √W Π (√y + t) / Π (√z + t) = Σ cⱼ / (√zⱼ + t), which has |H(i√λ)|² = ρ(λ). All are positive. */
function spectralFactor(rule: FractionalRule): Float64Array {
  const [poles, zeros] = [rule.shifts, zerosOf(rule)].map((list) => list.map(Math.sqrt));
  const H = (t: number): number =>
    zeros.reduce((value, y, j) => (value * (y + t)) / (poles[j + 1] + t), 1 / (poles[0] + t));
  return poles.map((pole, j) => rule.weights[j] / (2 * pole * H(pole) * Math.sqrt(totalOf(rule.weights))));
}

/**
 * From two white noises to Σ cⱼ (K + zⱼ M)⁻¹ (√zⱼ A ξ + B η): the real and the imaginary part of H. If A Aᵀ = M and
 * B Bᵀ = K its covariance is ρ(L) M⁻¹, and if they are M K⁻¹ M and M it is L⁻¹ ρ(L) M⁻¹.
 */
export function rationalRoot(
  rule: FractionalRule,
  inverses: readonly Operator[],
  [A, B]: readonly [OperatorWithAdjoint, OperatorWithAdjoint],
): OperatorWithAdjoint {
  const size = A.rows;
  const c = spectralFactor(rule);
  const scaled = c.map((weight, j) => weight * Math.sqrt(rule.shifts[j]));
  const [first, second, load, term, field] = [0, 1, 2, 3, 4].map(() => new Float64Array(size));
  const noise = new Float64Array(2 * size);
  const [xi, eta] = [noise.subarray(0, size), noise.subarray(size)];
  return checked({
    rows: size,
    columns: 2 * size,
    apply(x, out) {
      noise.set(x);
      A.apply(xi, first);
      B.apply(eta, second);
      field.fill(0);
      for (let j = 0; j < inverses.length; j++) {
        for (let i = 0; i < size; i++) load[i] = scaled[j] * first[i] + c[j] * second[i];
        inverses[j].apply(load, term);
        addScaled(field, 1, term);
      }
      out.set(field);
    },
    applyAdjoint(y, out) {
      first.fill(0);
      second.fill(0);
      for (let j = 0; j < inverses.length; j++) {
        inverses[j].apply(y, term);
        addScaled(first, scaled[j], term);
        addScaled(second, c[j], term);
      }
      A.applyAdjoint(first, xi);
      B.applyAdjoint(second, eta);
      out.set(noise);
    },
  });
}

/** M / ρ(L) = (K + z₀ M) Π (1 + (zⱼ₊₁ − yⱼ) (K + yⱼ M)⁻¹ M) / W, which has a factor for each y. */
export function rationalInverse(pencil: Pencil, rule: FractionalRule): OperatorWithAdjoint {
  const { K, M, size } = pencil;
  const zeros = zerosOf(rule);
  const inverses = Array.from(zeros, (zero) => pencil.invert(1, zero));
  const gaps = zeros.map((zero, j) => rule.shifts[j + 1] - zero);
  const total = totalOf(rule.weights);
  const last = combine([1 / total, K], [rule.shifts[0] / total, M]);
  const [field, load, term] = [0, 1, 2].map(() => new Float64Array(size));
  return symmetric(size, (x, out) => {
    field.set(x);
    for (let j = 0; j < inverses.length; j++) {
      M.apply(field, load);
      inverses[j].apply(load, term);
      addScaled(field, gaps[j], term);
    }
    last.apply(field, out);
  });
}
