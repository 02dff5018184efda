// The layers' prior. Each layer is the corner of a torus, on which its covariance is one variance per frequency.
// The torus changes sign on going round in y, so no frequency is zero and the Laplacian has an inverse.
import type { ReconstructorSettings } from "@ao/optics";
import type { Geometry } from "@ao/optics/internal";
import { type Extent, torusSize } from "@ao/toeplitz/internal";
import { torusGap } from "../completion/torus.js";
import { type LayerGrid, patchTable, pointCount } from "./grids.js";
import type { KernelOperator, LayeredKernels } from "./kernels.js";

export type Prior = NonNullable<ReconstructorSettings["prior"]>;

/** The torus that holds each layer's grid, and a gap across which its turbulence nearly forgets itself. */
export function layerTorus(geometry: Geometry, grids: readonly LayerGrid[]): Extent {
  const [rows, columns] = (["rows", "columns"] as const).map((side) => {
    const least = Math.max(...grids.map((grid) => grid[side] + torusGap(geometry, grid.layer) / grid.pitch));
    // Multiples of 4 leave no lane spare.
    return torusSize([0, least], "float32")[1];
  });
  return [rows, columns];
}

/** The frequencies along x and along y, in cycles per step and in the order of the kernels. */
export function frequenciesOf([rows, columns]: Extent): [x: Float64Array, y: Float64Array] {
  const wrapped = (cycles: number): number => cycles - Math.round(cycles);
  return [
    Float64Array.from({ length: columns }, (_, p) => wrapped(p / columns)),
    Float64Array.from({ length: rows / 2 }, (_, q) => wrapped((2 * q + 0.5) / rows)),
  ];
}

/** Where the kernels keep the frequency p along x and q along y, among those of one layer. */
export const placeOf = (columns: number, p: number, q: number): number => 2 * ((q >> 1) * columns + p) + (q & 1);

/** The eigenvalues of the covariance of a layer's samples, in m²: von Kármán's spectrum with its nearest aliases. */
function exactVariances({ turbulence }: Geometry, { layer, pitch }: LayerGrid, torus: Extent): Float64Array {
  const [xs, ys] = frequenciesOf(torus);
  const variances = new Float64Array(xs.length * ys.length);
  for (let q = 0; q < ys.length; q++) {
    for (let p = 0; p <= xs.length / 2; p++) {
      let density = 0;
      for (let i = -1; i <= 1; i++) {
        for (let j = -1; j <= 1; j++)
          density += turbulence.spectrum(Math.sqrt((xs[p] + i) ** 2 + (ys[q] + j) ** 2) / pitch);
      }
      const variance = (layer.fraction * density) / pitch ** 2;
      variances[placeOf(xs.length, p, q)] = variances[placeOf(xs.length, (xs.length - p) % xs.length, q)] = variance;
    }
  }
  return variances;
}

/** The same for (c Lᵀ L)⁻¹, with L the five-point Laplacian and c that which makes real turbulence most likely. */
function laplacianVariances(exact: Float64Array, torus: Extent): Float64Array {
  const [xs, ys] = frequenciesOf(torus).map((axis) => axis.map((cycles) => 4 * Math.sin(Math.PI * cycles) ** 2));
  const curvatures = new Float64Array(exact.length);
  ys.forEach((y, q) => xs.forEach((x, p) => (curvatures[placeOf(xs.length, p, q)] = (x + y) ** 2)));
  const mean = curvatures.reduce((sum, curvature, k) => sum + curvature * exact[k], 0) / exact.length;
  return curvatures.map((curvature) => mean / curvature);
}

/** For each layer, the variance at each frequency. */
export function priorVariances(
  geometry: Geometry,
  grids: readonly LayerGrid[],
  torus: Extent,
  prior: Prior,
): Float64Array[] {
  return grids.map((grid) => {
    const exact = exactVariances(geometry, grid, torus);
    return prior === "exact" ? exact : laplacianVariances(exact, torus);
  });
}

/** S, from white spectra to the layers' grids, such that S Sᵀ is the layers' covariance. */
export function synthesis(
  { exports, upload }: LayeredKernels,
  grids: readonly LayerGrid[],
  [rows, columns]: Extent,
  variances: readonly Float64Array[],
): KernelOperator {
  const count = (rows / 2) * columns;
  const gains = new Float64Array(grids.length * count);
  variances.forEach((layer, l) => layer.forEach((variance, k) => (gains[l * count + k] = Math.sqrt(variance / count))));
  const patches = upload(Int32Array, patchTable(grids));
  const job = exports.createSynthesis(rows, columns, grids.length, patches, upload(Float64Array, gains));
  return {
    rows: pointCount(grids),
    columns: 2 * gains.length,
    apply: (spectra, layers) => exports.synthesize(job, spectra, layers),
    applyAdjoint: (layers, spectra) => exports.synthesizeAdjoint(job, layers, spectra),
  };
}
