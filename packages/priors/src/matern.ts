// The Matérn family, and the one definition of range that all priors share.
import { InputError } from "@ao/core";
import { besselK, describe, logGamma } from "@ao/core/internal";

/** By here the correlation is within 0.02 of the Gaussian kernel's. */
const MAX_SMOOTHNESS = 20;
/** The table's pieces are this wide in ln u, and have this many Chebyshev terms. */
const [PIECE_WIDTH, TERMS] = [0.25, 12];
/** Beyond this u the correlation is below 1e-40. */
const NEGLIGIBLE = 200;

export function checkSmoothness(smoothness: number): void {
  if (typeof smoothness === "number" && smoothness > 0 && smoothness <= MAX_SMOOTHNESS) return;
  throw new InputError(
    `smoothness is ${describe(smoothness)}, expected a number above 0 and at most ${MAX_SMOOTHNESS}.`,
  );
}

/** κ times the range (Lindgren, Rue and Lindström, 2011). */
export const kappaRange = (smoothness: number): number => Math.sqrt(8 * smoothness);

/** The variance of the field with covariance (1 − Δ)^(−ν − d/2) in all of space. */
export function maternVariance(smoothness: number, dimension: number): number {
  return Math.exp(logGamma(smoothness) - logGamma(smoothness + dimension / 2)) / (4 * Math.PI) ** (dimension / 2);
}

function chebyshevCoefficients(f: (x: number) => number): Float64Array {
  const angles = Array.from({ length: TERMS }, (_, j) => (Math.PI * (j + 0.5)) / TERMS);
  const values = angles.map((angle) => f(Math.cos(angle)));
  return Float64Array.from(
    angles,
    (_, k) => ((k === 0 ? 1 : 2) / TERMS) * values.reduce((sum, value, j) => sum + value * Math.cos(k * angles[j]), 0),
  );
}

/**
 * The correlation at a distance given in ranges, to about 1e-13. An embedding asks for it millions of times, and its
 * small eigenvalues would drown in the error of a cruder table.
 */
export function maternCorrelation(smoothness: number): (distance: number) => number {
  const logPeak = (smoothness - 1) * Math.LN2 + logGamma(smoothness);
  const exact = (logU: number): number => Math.exp(smoothness * logU - logPeak) * besselK(smoothness, Math.exp(logU));
  const scale = kappaRange(smoothness);
  const logEnd = Math.log(NEGLIGIBLE);
  /** Below this u the correlation rounds to one. */
  const start = 1e-18 ** (1 / Math.min(2, 2 * smoothness));
  const pieces = new Map<number, Float64Array>();
  return (distance) => {
    const u = scale * distance;
    if (u <= start) return 1;
    if (u >= NEGLIGIBLE) return 0;
    const position = (logEnd - Math.log(u)) / PIECE_WIDTH;
    const piece = position | 0;
    let terms = pieces.get(piece);
    if (!terms) {
      pieces.set(piece, (terms = chebyshevCoefficients((x) => exact(logEnd - PIECE_WIDTH * (piece + (x + 1) / 2)))));
    }
    // Clenshaw's recurrence.
    const x = 2 * (position - piece) - 1;
    let [next, afterNext] = [0, 0];
    for (let k = TERMS - 1; k > 0; k--) {
      const term = terms[k] + 2 * x * next - afterNext;
      afterNext = next;
      next = term;
    }
    return terms[0] + x * next - afterNext;
  };
}
