// Daubechies' (1988) filter of order N is (1 + z)^N times the minimum-phase factor of Σ C(N − 1 + k, k) yᵏ, for k below
// N and y = (2 − z − 1/z) / 4. The factorisation is ill-conditioned, so it is done in long integers.

/** Fractional bits. Order 38 loses fewer than half of them. */
const BITS = 384n;

const filters = new Map<number, Float64Array>();

/** A multiple of the sum's coefficients, from z⁰ up; those of the negative powers are the same. By Horner's rule. */
function autocorrelation(order: number): bigint[] {
  const weights = [1n << BITS];
  for (let k = 1; k < order; k++) weights.push((weights[k - 1] * BigInt(order - 1 + k)) / BigInt(4 * k));
  return weights.reduceRight<bigint[]>((sum, weight) => {
    const at = (power: number): bigint => sum[Math.abs(power)] ?? 0n;
    return [...sum, 0n].map((_, power) => 2n * at(power) - at(power - 1) - at(power + 1) + (power === 0 ? weight : 0n));
  }, []);
}

/** Schur's algorithm: the columns of the Toeplitz matrix's Cholesky factor tend to the minimum-phase factor. */
function spectralFactor(correlation: bigint[]): bigint[] {
  let [factor, rest] = [correlation, correlation];
  const isSignificant = (value: bigint): boolean => (value * value) << (BITS / 2n) > factor[0] * factor[0];
  while (rest.slice(1).some(isSignificant)) {
    const [u, v] = [factor, [...rest.slice(1), 0n]];
    const reflection = (v[0] << BITS) / u[0];
    factor = u.map((value, i) => value - ((reflection * v[i]) >> BITS));
    rest = v.map((value, i) => value - ((reflection * u[i]) >> BITS));
  }
  return factor;
}

function computeFilter(order: number): Float64Array {
  let taps = spectralFactor(autocorrelation(order));
  for (let zeros = 0; zeros < order; zeros++) taps = [...taps, 0n].map((tap, i, all) => tap + (all[i - 1] ?? 0n));
  const sum = taps.reduce((a, b) => a + b);
  // Newton's iteration doubles the correct digits, so that each tap is rounded only once.
  let root2 = BigInt(Math.SQRT2 * 2 ** Number(BITS));
  root2 = (root2 + (2n << (2n * BITS)) / root2) / 2n;
  return Float64Array.from(taps, (tap) => Number((tap * root2) / sum) / 2 ** Number(BITS));
}

/** The 2 · order taps of the low-pass filter, which sum to √2. The array is shared: do not change it. */
export function daubechies(order: number): Float64Array {
  const filter = filters.get(order) ?? computeFilter(order);
  filters.set(order, filter);
  return filter;
}
