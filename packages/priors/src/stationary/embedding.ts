// Circulant embedding of a stationary covariance (Wood and Chan, 1994; Dietrich and Newsam, 1997).
import { InputError, NumericalError } from "@ao/core";
import { sizeOf } from "@ao/core/internal";
import { nextFastLength } from "@ao/fft";
import type { Correlation } from "./kernels.js";
import { Torus } from "./torus.js";

/** Negative eigenvalues count as zero if that changes no covariance by more than this share of the variance. */
const NEGATIVE_SHARE = 1e-10;
const GROWTH = 1.25;
/** Padding stops at the larger of this many points and this multiple of the least torus. */
const [MAX_POINTS, MAX_MULTIPLE] = [2 ** 24, 4];
/** About a minute's worth of terms in the sum over a periodic grid's images. */
const MAX_IMAGE_TERMS = 2e9;

/** A stationary covariance on a grid. Every list has three entries, x first. */
export interface GridCovariance {
  readonly counts: readonly number[];
  readonly periodic: readonly boolean[];
  readonly correlation: Correlation;
  /** For each axis, the vector that one step along it makes in the space where the range is 1 in every direction. */
  readonly steps: readonly (readonly number[])[];
  /** For each axis, how many steps the points within one range extend along it. */
  readonly extents: readonly number[];
  readonly variance: number;
  readonly nugget: number;
}

export interface Embedding {
  readonly torus: Torus;
  readonly eigenvalues: Float64Array;
}

/** The first and last lag along an axis, in steps. A periodic axis adds up the images of each. */
function lagsAlong({ periodic, correlation, extents }: GridCovariance, axis: number, length: number): [number, number] {
  const reach = Math.floor(correlation.reach * extents[axis]);
  if (periodic[axis]) return [-reach, reach];
  return [-Math.min(reach, (length - 1) >> 1), Math.min(reach, length >> 1)];
}

function embed(covariance: GridCovariance, lengths: readonly number[]): Embedding {
  const { correlation, steps, variance, nugget } = covariance;
  const [xs, ys, zs] = lengths.map((length, axis) => lagsAlong(covariance, axis, length));
  if (sizeOf([xs, ys, zs].map(([first, last]) => last - first + 1)) > Math.max(MAX_IMAGE_TERMS, sizeOf(lengths))) {
    throw new InputError("The kernel reaches across too many periods of the grid, expected a shorter range or tail.");
  }
  const torus = new Torus(lengths);
  const { values } = torus;
  const wrap = (lag: number, axis: number): number => ((lag % lengths[axis]) + lengths[axis]) % lengths[axis];
  const [a, b, c] = steps;
  for (let z = zs[0]; z <= zs[1]; z++) {
    for (let y = ys[0]; y <= ys[1]; y++) {
      const row = (wrap(z, 2) * lengths[1] + wrap(y, 1)) * lengths[0];
      const [u, v, w] = [0, 1, 2].map((k) => y * b[k] + z * c[k]);
      for (let x = xs[0], column = wrap(x, 0); x <= xs[1]; x++, column = column + 1 < lengths[0] ? column + 1 : 0) {
        const distance = Math.sqrt((u + x * a[0]) ** 2 + (v + x * a[1]) ** 2 + (w + x * a[2]) ** 2);
        if (distance <= correlation.reach) values[row + column] += correlation.at(distance);
      }
    }
  }
  // Images add to the variance.
  const scale = variance / values[0];
  const eigenvalues = torus.eigenvalues();
  for (let k = 0; k < eigenvalues.length; k++) eigenvalues[k] = scale * eigenvalues[k] + nugget;
  return { torus, eigenvalues };
}

/** The torus on which no two lags of the grid meet, and which extends at least `ranges` each way. */
function lengthsFor({ counts, periodic, extents }: GridCovariance, ranges: number): number[] {
  return counts.map((count, axis) =>
    periodic[axis] || count === 1
      ? count
      : nextFastLength(Math.max(2 * count - 1, Math.ceil(2 * ranges * extents[axis]))),
  );
}

/** The smallest embedding. Its products are exact, though it may be indefinite. */
export const leastEmbedding = (covariance: GridCovariance): Embedding => embed(covariance, lengthsFor(covariance, 0));

/** A bound on what making the negative eigenvalues zero changes in any entry. */
function negativePart({ torus, eigenvalues }: Embedding): number {
  let total = 0;
  for (let k = 0; k < eigenvalues.length; k++) if (eigenvalues[k] < 0) total -= eigenvalues[k];
  return (2 * total) / torus.size;
}

/** Pads the torus, first where it is shortest in ranges, until its matrix is positive semidefinite. */
export function definiteEmbedding(covariance: GridCovariance, least: Embedding): Embedding {
  const { counts, periodic, extents, correlation, variance, nugget } = covariance;
  const limit = Math.max(MAX_POINTS, MAX_MULTIPLE * least.torus.size);
  for (let embedding = least; ;) {
    if (negativePart(embedding) <= NEGATIVE_SHARE * (variance + nugget)) return embedding;
    const { lengths } = embedding.torus;
    const halves = lengths.map((length, axis) => length / 2 / extents[axis]);
    const ranges = Math.min(...halves.filter((_, axis) => !periodic[axis] && counts[axis] > 1));
    if (ranges >= correlation.reach) {
      throw new NumericalError("The kernel's spectrum is negative, expected a positive definite kernel for this grid.");
    }
    const longer = lengthsFor(covariance, GROWTH * ranges);
    if (sizeOf(longer) > limit) {
      const tried = lengths.filter((length) => length > 1).join(" x ");
      throw new NumericalError(
        `The covariance is still indefinite when padded to ${tried} points, so it has no root by FFT; ` +
          "shorten the range, add a nugget, or use karhunenLoeve or whittleMatern.",
      );
    }
    embedding = embed(covariance, longer);
  }
}
