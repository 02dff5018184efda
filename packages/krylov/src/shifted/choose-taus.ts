import { type Complex, createRandom, type Operator } from "@ao/core";
import { dot, norm } from "@ao/core/internal";
import { modulus } from "./numbers.js";

const MAX_DEFAULT_COUNT = 5;
/** How far beyond the probes' estimates the spectrum may reach. */
const MARGIN = 10;

/**
 * Rough limits on |λ| in K x = λ M x, from a random vector and a constant one, which on a mesh are the roughest and
 * the smoothest. Shifts far outside the spectrum all behave alike, and need no τ of their own.
 */
function spectralRange(K: Operator, M: Operator | undefined): [number, number] {
  const rough = createRandom(0).fillNormal(new Float64Array(K.rows));
  const smooth = new Float64Array(K.rows).fill(1);
  const product = (A: Operator | undefined, x: Float64Array): Float64Array => {
    const out = x.slice();
    A?.apply(x, out);
    return out;
  };
  const ends = [
    norm(product(K, rough)) / norm(product(M, rough)),
    Math.abs(dot(smooth, product(K, smooth)) / dot(smooth, product(M, smooth))),
  ];
  if (ends.some(Number.isNaN)) return [0, Infinity];
  return [Math.min(...ends) / MARGIN, Math.max(...ends) * MARGIN];
}

/**
 * At most `count` of the shifts, evenly spaced in log |σ| (Saibaba, Bakhos and Kitanidis, 2013, §2.2.1). Being shifts,
 * they make K + τ M no more singular than the systems themselves.
 */
export function chooseTaus(
  K: Operator,
  M: Operator | undefined,
  shifts: Complex[],
  count: number | undefined,
): Complex[] {
  const candidates = shifts.filter((shift) => modulus(shift) > 0).sort((a, b) => modulus(a) - modulus(b));
  if (candidates.length === 0) return [{ re: 0, im: 0 }];
  const logs = candidates.map((shift) => Math.log10(modulus(shift)));
  const [low, high] = spectralRange(K, M).map((end) =>
    Math.min(Math.max(Math.log10(end), logs[0]), logs[logs.length - 1]),
  );
  count ??= Math.min(1 + Math.ceil(high - low), MAX_DEFAULT_COUNT);
  const chosen = new Set<Complex>();
  for (let i = 0; i < Math.min(count, candidates.length); i++) {
    const target = low + (high - low) * (count === 1 ? 0.5 : i / (Math.min(count, candidates.length) - 1 || 1));
    const nearest = logs.reduce(
      (best, log, j) => (Math.abs(log - target) < Math.abs(logs[best] - target) ? j : best),
      0,
    );
    chosen.add(candidates[nearest]);
  }
  return [...chosen];
}
