// Moré, Garbow and Hillstrom, "Testing unconstrained optimization software" (1981): sums of squared residuals, each
// with its standard start and its published minima. Derivatives come from arithmetic on second-order jets.
import { fromDense } from "@ao/core";

/** A number with its gradient and Hessian. */
class Jet {
  constructor(value, size) {
    Object.assign(this, { value, size, first: Array(size).fill(0), second: Array(size * size).fill(0) });
  }

  /** φ(this), given φ and its two derivatives. */
  map(value, slope, bend) {
    const { size, first, second } = this;
    const out = new Jet(value, size);
    for (let i = 0; i < size; i++) {
      out.first[i] = slope * first[i];
      for (let j = 0; j < size; j++)
        out.second[i * size + j] = slope * second[i * size + j] + bend * first[i] * first[j];
    }
    return out;
  }

  plus(other, factor = 1) {
    if (typeof other === "number") return this.map(this.value + factor * other, 1, 0);
    const out = this.map(this.value + factor * other.value, 1, 0);
    other.first.forEach((entry, i) => (out.first[i] += factor * entry));
    other.second.forEach((entry, i) => (out.second[i] += factor * entry));
    return out;
  }

  minus(other) {
    return this.plus(other, -1);
  }

  times(other) {
    if (typeof other === "number") return this.map(this.value * other, other, 0);
    const { size, first } = this;
    const out = this.times(other.value).plus(other, this.value);
    out.value = this.value * other.value;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) out.second[i * size + j] += first[i] * other.first[j] + first[j] * other.first[i];
    }
    return out;
  }

  power(p) {
    const { value } = this;
    return this.map(value ** p, p * value ** (p - 1), p * (p - 1) * value ** (p - 2));
  }

  exp() {
    const value = Math.exp(this.value);
    return this.map(value, value, value);
  }

  atan() {
    const slope = 1 / (1 + this.value ** 2);
    return this.map(Math.atan(this.value), slope, -2 * this.value * slope ** 2);
  }
}

const range = (count, entry) => Array.from({ length: count }, (_, i) => entry(i + 1));
const total = (jets) => jets.reduce((sum, jet) => sum.plus(jet));

function sumOfSquares(size, residualsOf) {
  let residuals;
  let sum;
  const matrix = (entries) => fromDense({ data: Float64Array.from(entries), shape: [size, size] });
  return {
    size,
    value(x) {
      const unknowns = Array.from(x, (value) => new Jet(value, size));
      unknowns.forEach((jet, i) => (jet.first[i] = 1));
      residuals = residualsOf(unknowns);
      sum = total(residuals.map((r) => r.power(2)));
      return sum.value;
    },
    gradient: (_, out) => out.set(sum.first),
    hessian: () => matrix(sum.second),
    gaussNewton: () => matrix(total(residuals.map((r) => r.map(0, 0, 2))).second),
  };
}

const BARD = [0.14, 0.18, 0.22, 0.25, 0.29, 0.32, 0.35, 0.39, 0.37, 0.58, 0.73, 0.96, 1.34, 2.1, 4.39];

const definitions = {
  Rosenbrock: [[-1.2, 1], [0], ([a, b]) => [b.minus(a.power(2)).times(10), a.minus(1)]],
  "Freudenstein and Roth": [
    [0.5, -2],
    [0, 48.9842],
    ([a, b]) => [
      a.minus(13).plus(b.power(2), 5).minus(b.power(3)).plus(b, -2),
      a.minus(29).plus(b.power(2)).plus(b.power(3)).plus(b, -14),
    ],
  ],
  "Powell badly scaled": [
    [0, 1],
    [0],
    ([a, b]) => [a.times(b).times(1e4).minus(1), a.times(-1).exp().plus(b.times(-1).exp()).minus(1.0001)],
  ],
  "Brown badly scaled": [[1, 1], [0], ([a, b]) => [a.minus(1e6), b.minus(2e-6), a.times(b).minus(2)]],
  Beale: [
    [1, 1],
    [0],
    ([a, b]) => [b, b.power(2), b.power(3)].map((p, i) => a.times(p.minus(1)).plus([1.5, 2.25, 2.625][i])),
  ],
  "Jennrich and Sampson": [
    [0.3, 0.4],
    [124.362],
    ([a, b]) => range(10, (i) => total([a.times(i).exp(), b.times(i).exp()]).minus(2 + 2 * i)),
  ],
  "helical valley": [
    [-1, 0, 0],
    [0],
    ([a, b, c]) => {
      const angle = b.times(a.power(-1)).atan();
      const turns = angle.times(0.5 / Math.PI).plus(a.value < 0 ? 0.5 : 0);
      return [c.plus(turns, -10).times(10), a.power(2).plus(b.power(2)).power(0.5).minus(1).times(10), c];
    },
  ],
  Bard: [
    [1, 1, 1],
    [8.21487e-3],
    ([a, b, c]) =>
      range(15, (i) => {
        const denominator = b.times(16 - i).plus(c, Math.min(i, 16 - i));
        return a.plus(denominator.power(-1), i).minus(BARD[i - 1]);
      }),
  ],
  "Box three-dimensional": [
    [0, 10, 20],
    [0],
    ([a, b, c]) =>
      range(10, (i) => {
        const [first, second] = [a, b].map((rate) => rate.times(-i / 10).exp());
        return first.minus(second).plus(c, Math.exp(-i) - Math.exp(-i / 10));
      }),
  ],
  "Powell singular": [
    [3, -1, 0, 1],
    [0],
    ([a, b, c, d]) => [
      a.plus(b, 10),
      c.minus(d).times(5 ** 0.5),
      b.plus(c, -2).power(2),
      a
        .minus(d)
        .power(2)
        .times(10 ** 0.5),
    ],
  ],
  Wood: [
    [-3, -1, -3, -1],
    [0],
    ([a, b, c, d]) => [
      b.minus(a.power(2)).times(10),
      a.minus(1),
      d.minus(c.power(2)).times(90 ** 0.5),
      c.minus(1),
      b
        .plus(d)
        .minus(2)
        .times(10 ** 0.5),
      b.minus(d).times(10 ** -0.5),
    ],
  ],
  "Brown and Dennis": [
    [25, 5, -5, -1],
    [85822.2],
    ([a, b, c, d]) =>
      range(20, (i) => {
        const t = i / 5;
        return total([a.plus(b, t).minus(Math.exp(t)).power(2), c.plus(d, Math.sin(t)).minus(Math.cos(t)).power(2)]);
      }),
  ],
  Watson: [
    [0, 0, 0, 0, 0, 0],
    [2.28767e-3],
    (x) => [
      ...range(29, (i) => {
        const slope = total(x.map((c, j) => c.times(j * (i / 29) ** (j - 1))));
        return slope.minus(total(x.map((c, j) => c.times((i / 29) ** j))).power(2)).minus(1);
      }),
      x[0],
      x[1].minus(x[0].power(2)).minus(1),
    ],
  ],
  "penalty I": [
    [1, 2, 3, 4],
    [2.24997e-5],
    (x) => [...x.map((c) => c.minus(1).times(1e-5 ** 0.5)), total(x.map((c) => c.power(2))).minus(0.25)],
  ],
  "variably dimensioned": [
    range(8, (j) => 1 - j / 8),
    [0],
    (x) => {
      const sum = total(x.map((c, j) => c.minus(1).times(j + 1)));
      return [...x.map((c) => c.minus(1)), sum, sum.power(2)];
    },
  ],
};

export const problems = Object.entries(definitions).map(([name, [start, minima, residuals]]) => ({
  name,
  start: Float64Array.from(start),
  minima,
  objective: sumOfSquares(start.length, residuals),
}));

export const problem = (name) => problems.find((candidate) => candidate.name === name);
