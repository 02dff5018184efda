// The phase reconstructor of pyTomoAO 2.0, in its ordering and units: R = (λ/2) Cox Gᵀ (S + α mean(diag S) I)⁻¹,
// with S = G Cxx Gᵀ. The phase covariances, four times the size of S, are never held.
import { InputError, type NdArray, NumericalError } from "@ao/core";
import { checkOptions, checkPositive } from "@ao/core/internal";
import { cholesky, transpose } from "@ao/linalg";
import { ARCSEC, DEGREE, type PyTomoAoParameters } from "@ao/optics/internal";
import { vonKarman } from "@ao/priors";
import { checkFits } from "../../memory.js";
import { covarianceBlocks, type Lattice, type Term } from "./blocks.js";
import { type Gradient, gradientOf } from "./gradient.js";
import { foldPoints, isSymmetric, slopeImages, splitSlopes, unfold } from "./symmetry.js";

export interface PyTomoAoOptions {
  /** The noise's variance, as a multiple of the mean variance of a slope. */
  alpha?: number;
  threads?: number;
  /** Called with the share of the covariances that is done. */
  onProgress?: (share: number) => void;
}

export interface PyTomoAoMatrix extends NdArray {
  /** 1 at the points of the rows, on pyTomoAO's padded grid. */
  readonly gridMask: NdArray<Uint8Array>;
}

export const DEFAULT_ALPHA = 10;
/** pyTomoAO pads the lenslet map by this many on each side. */
const PADDING = 2;

/** A beam's lattice on each layer. */
type Beam = readonly Lattice[];

function beamsOf({ atmosphere, asterism, wfs, tomography }: PyTomoAoParameters): { lasers: Beam[]; targets: Beam[] } {
  const airmass = 1 / Math.cos(atmosphere.zenithAngleInDeg * DEGREE);
  const pitch = wfs.D / wfs.nLenslet / 2;
  const paddedWidth = 2 * pitch * (wfs.nLenslet + 2 * PADDING);

  function beam(arcsec: number, azimuth: number, height = Infinity, rotation = 0, offset = [0, 0]): Beam {
    return atmosphere.altitude.map((kilometres) => {
      const cone = 1 - (1000 * kilometres) / height;
      const shift = 1000 * kilometres * airmass * Math.tan(arcsec * ARCSEC);
      return {
        x: shift * Math.cos(azimuth) - cone * paddedWidth * offset[0],
        y: shift * Math.sin(azimuth) - cone * paddedWidth * offset[1],
        stepX: cone * pitch * Math.cos(rotation),
        stepY: cone * pitch * Math.sin(rotation),
      };
    });
  }

  const { nFitSrc, fovOptimization } = tomography;
  const side = Array.from({ length: nFitSrc }, (_, k) =>
    nFitSrc > 1 ? fovOptimization * (k / (nFitSrc - 1) - 0.5) : 0,
  );
  return {
    lasers: Array.from({ length: asterism.nLGS }, (_, k) =>
      beam(
        asterism.radiusAst,
        (2 * Math.PI * k) / asterism.nLGS,
        asterism.baseLGSHeight,
        wfs.wfsLensletsRotation[k],
        wfs.wfsLensletsOffset.map((offsets) => offsets[k]),
      ),
    ),
    targets: side.flatMap((y) => side.map((x) => beam(Math.hypot(x, y), Math.atan2(y, x)))),
  };
}

/** The covariance of a beam with the mean of others, layer by layer. */
function termsOf(fractions: readonly number[], from: Beam, to: readonly Beam[]): Term[] {
  return from.flatMap((lattice, layer) =>
    to.map((beam) => ({ from: lattice, to: beam[layer], weight: fractions[layer] / to.length })),
  );
}

/** Makes the covariances of the first `count` lasers' slopes. */
function covariancesOf(parameters: PyTomoAoParameters, gradient: Gradient, count: number, options: PyTomoAoOptions) {
  const { L0: outerScale, fractionnalR0: fractions } = parameters.atmosphere;
  const { lasers, targets } = beamsOf(parameters);
  // The turbulence's strength cancels from R.
  const blocks = covarianceBlocks(vonKarman({ r0: 1, outerScale }), gradient, options.threads);
  const { slopeCount, points } = gradient;
  const [size, pointCount] = [count * slopeCount, points.rows.length];
  return {
    /** The lower blocks of S, with the lasers from `first` on along its columns. */
    slopeSlope(first: number): NdArray {
      const data = new Float64Array(size * size);
      for (let a = 0; a < count; a++) {
        for (let b = 0; b <= a; b++) {
          const block = blocks.slopeSlope(termsOf(fractions, lasers[a], [lasers[first + b]]));
          for (let row = 0; row < slopeCount; row++) {
            const values = block.subarray(row * slopeCount, (row + 1) * slopeCount);
            data.set(values, (a * slopeCount + row) * size + b * slopeCount);
          }
        }
      }
      return { data, shape: [size, size] };
    },
    /** (λ/2) G Coxᵀ. */
    slopePhase(): NdArray {
      const scaled = fractions.map((fraction) => (fraction * parameters.asterism.LGSwavelength) / 2);
      const data = new Float64Array(size * pointCount);
      for (let a = 0; a < count; a++) {
        options.onProgress?.(a / count);
        data.set(blocks.slopePhase(termsOf(scaled, lasers[a], targets)), a * slopeCount * pointCount);
      }
      options.onProgress?.(1);
      return { data, shape: [size, pointCount] };
    },
  };
}

function addNoise({ data, shape: [size] }: NdArray, alpha: number): void {
  let trace = 0;
  for (let i = 0; i < size; i++) trace += data[i * (size + 1)];
  for (let i = 0; i < size; i++) data[i * (size + 1)] += (alpha * trace) / size;
}

function solve(parameters: PyTomoAoParameters, gradient: Gradient, alpha: number, options: PyTomoAoOptions): NdArray {
  const { threads } = options;
  const count = parameters.asterism.nLGS / (isSymmetric(parameters) ? 2 : 1);
  const covariances = covariancesOf(parameters, gradient, count, options);
  const S = covariances.slopeSlope(0);
  addNoise(S, alpha);
  const B = covariances.slopePhase();
  if (count === parameters.asterism.nLGS) return transpose(cholesky(S, { threads }).solveMatrix(B));

  const images = slopeImages(S.shape[0], gradient.slopeCount / 2);
  const odd = covariances.slopeSlope(count);
  splitSlopes(S, odd, images);
  const solutions = [S, odd].map((part, k) => cholesky(part, { threads }).solveMatrix(foldPoints(B, 1 - 2 * k)));
  return unfold(solutions, images, B.shape[1]);
}

function gridMaskOf({ points: { columns, rows, reach } }: Gradient): NdArray<Uint8Array> {
  const centre = reach + 2 * PADDING;
  const side = 2 * centre + 1;
  const data = new Uint8Array(side * side);
  rows.forEach((row, k) => (data[(centre + row) * side + centre + columns[k]] = 1));
  return { data, shape: [side, side] };
}

/** Shape (points, slopes): metres of optical path, from slopes in half laser wavelengths across a subaperture. */
export function pyTomoAoMatrix(parameters: PyTomoAoParameters, options: PyTomoAoOptions = {}): PyTomoAoMatrix {
  checkOptions(options, ["alpha", "threads", "onProgress"]);
  const { alpha = DEFAULT_ALPHA } = options;
  checkPositive("alpha", alpha);
  const gradient = gradientOf(parameters.wfs.validLLMap);
  const { nLGS } = parameters.asterism;
  const slopeCount = nLGS * gradient.slopeCount;
  const pointCount = gradient.points.rows.length;
  const bytes = 8 * Math.max(slopeCount * (slopeCount + pointCount), pointCount * (pointCount + gradient.slopeCount));
  checkFits(`The dense matrices for ${slopeCount} slopes`, bytes, 3);

  try {
    return { ...solve(parameters, gradient, alpha, options), gridMask: gridMaskOf(gradient) };
  } catch (error) {
    if (!(error instanceof NumericalError)) throw error;
    throw new InputError(`alpha is ${alpha}, which leaves the slopes' covariance singular; expected a larger one.`);
  }
}
