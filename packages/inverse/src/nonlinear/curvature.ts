// The misfit's Hessian against the prior, H w = φ Q⁻¹ w, in the form that the Laplace approximation uses.
import { createRandom, type NdArray, NumericalError, type Operator } from "@ao/core";
import { times } from "@ao/core/internal";
import { type Columns, OrthonormalColumns } from "@ao/krylov/internal";
import { fromRows, mapRows, rowsOf } from "../operators.js";
import type { LaplaceOptions } from "./api.js";
import { badCovariance } from "./data-basis.js";
import { DriftFrame } from "./drift-frame.js";
import { GramPair, modesOf } from "./gram-pair.js";
import type { Linearization } from "./linearization.js";

/** The random vectors that start the eigensolver, and so the most eigenvectors that a pass finds for one eigenvalue. */
const BLOCK = 8;
/** An eigenvalue below this share of λ² is left out, as it changes no variance by more. */
const NEGLIGIBLE = 1e-10;
/** A negative one above this share of the largest is only the error of the products. */
const ROUNDING = 1e-9;

/** H ≈ Y Yᵀ + λ² V diag(gains) Vᵀ, where Vᵀ Q V = I and Y is the drift's. */
export interface Curvature {
  readonly frame: DriftFrame;
  /** In units of λ², descending: those that are used, and any other negative ones. */
  readonly eigenvalues: Float64Array;
  /** Those that are used, one for each of the rows below. */
  readonly gains: Float64Array;
  /** Vᵀ. */
  readonly duals: NdArray;
  /** Vᵀ Q, the eigenvectors. */
  readonly vectors: NdArray;
  /** An estimate of the largest eigenvalue that is left out. */
  readonly excess: number;
}

/** How far a curvature is taken. */
export interface Truncation {
  readonly hessian: NonNullable<LaplaceOptions["hessian"]>;
  readonly lambda: number;
  /** The `excess` at which to stop. */
  readonly tolerance: number;
  readonly maxRank: number;
  readonly seed: number;
}

/** Keeps the leading modes of a pair. `duals` are the rows whose products with Q are its right ones. */
function truncate(
  pair: GramPair,
  { duals, scale, tail }: { duals: Columns; scale: (value: number) => number; tail: number },
  { lambda, maxRank, hessian }: Truncation,
): Omit<Curvature, "frame"> {
  const { values, vectors } = pair.modes(lambda ** 2);
  const all = values.map((value) => value / lambda ** 2);
  const isNegative = (value: number): boolean => value < -ROUNDING * Math.max(all[0], 1);
  const lowest = all[all.length - 1];
  if (hessian === "exact" && lowest <= -1) {
    const received = `The exact Hessian has the eigenvalue ${lowest.toPrecision(3)}`;
    throw new NumericalError(`${received}, expected all above -1, as at a minimum: "clipped" leaves it out.`);
  }
  // The share by which leaving out an eigenvalue changes the variance along its vector.
  const effect = (k: number): number => Math.abs(all[k]);
  const ranked = [...all.keys()]
    .filter((k) => all[k] > NEGLIGIBLE || (hessian === "exact" && isNegative(all[k])))
    .sort((j, k) => effect(k) - effect(j));
  const [kept, rows] = [ranked.slice(0, maxRank), rowsOf(vectors)];
  const mixture = fromRows(
    kept.map((k) => rows[k].map((entry) => entry * scale(values[k]))),
    values.length,
  );
  return {
    eigenvalues: all.filter((value, k) => kept.includes(k) || isNegative(value)),
    gains: Float64Array.from(kept, (k) => all[k]),
    duals: pair.mix(mixture, duals),
    vectors: pair.mix(mixture, pair.right),
    excess: (ranked.length > maxRank ? effect(ranked[maxRank]) : 0) + tail / lambda ** 2,
  };
}

/** From combinations of the data, starting with those that the search has found. No variance is then too low. */
export function dataSpaceCurvature(local: Linearization, truncation: Truncation): Curvature {
  const { lambda, tolerance, maxRank } = truncation;
  const basis = local.basis();
  basis.extend(Math.min(tolerance * lambda ** 2, Number.MAX_VALUE), maxRank);
  const { pair, tail } = basis;
  return {
    frame: local.frame,
    ...truncate(pair, { duals: pair.left, scale: (value) => value ** -0.5, tail }, truncation),
  };
}

/**
 * By the randomised generalised eigensolver of Saibaba, Lee and Kitanidis (2016), continued as a block Krylov method:
 * each product with H serves both the projection and the next block. It works on V, so it needs no Q⁻¹.
 */
export function lowRankCurvature(local: Linearization, truncation: Truncation): Curvature {
  const { lambda, tolerance, maxRank, seed } = truncation;
  const { prior, drift } = local.objective;
  const { size } = prior;
  const isExact = truncation.hessian !== "gauss-newton";
  const H = local.hessian(isExact);
  const frame = isExact ? DriftFrame.of(drift, H) : local.frame;
  // H − Y Yᵀ.
  const reduced: Operator = {
    ...H,
    apply(x, out) {
      H.apply(x, out);
      frame.deflate(out);
    },
  };
  const random = createRandom(seed);
  const probe = (): Float64Array => times(reduced, times(prior.covariance, random.fillNormal(new Float64Array(size))));
  const basis = new OrthonormalColumns(size, prior.covariance);
  const pair = new GramPair(size);
  let [images, tail] = [[] as Float64Array[], Infinity];
  // One block beyond the rank makes the last eigenpairs that are kept accurate.
  while (tail > Math.min(tolerance * lambda ** 2, Number.MAX_VALUE) && basis.count < maxRank + 2 * BLOCK) {
    const first = basis.count;
    const append = (w: Float64Array): boolean => {
      const before = basis.count;
      if (basis.append(w)) throw badCovariance();
      return basis.count > before;
    };
    images.forEach(append);
    let isComplete = false;
    while (!isComplete && basis.count < first + BLOCK) isComplete = basis.count === size || !append(probe());
    const fields = fromRows(basis.images.list().slice(first), size);
    const products = mapRows(reduced, fields);
    const { values } = modesOf(pair.push(products, fields));
    images = rowsOf(products);
    // Each image lies in the range of H, which a random probe has just shown to be exhausted.
    if (isComplete) tail = 0;
    else if (first > 0) tail = Math.max(values[0], -values[values.length - 1], Number.MIN_VALUE);
  }
  return { frame, ...truncate(pair, { duals: basis.vectors, scale: () => 1, tail }, truncation) };
}
