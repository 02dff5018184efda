// The kernels' objects for a completion on a torus: its tiles, its projection and its results.
import { type Geometry, phaseModes } from "@ao/optics/internal";
import type { Extent } from "@ao/toeplitz/internal";
import type { Settings } from "../engine.js";
import { planeCount, type Screen } from "../screens.js";
import { type CompletionKernels, LANES } from "./kernels.js";
import { createTiles } from "./tiles.js";

/** The floats in a row of the projection's phase. */
export const rowStrideOf = ({ corners }: Geometry): number => LANES * Math.ceil(corners.size / LANES);

/** The lines that the targets' views of the screens take. */
export const lineCount = (screens: readonly Screen[]): number =>
  screens.reduce((count, screen) => count + screen.oversampling * screen.views.length, 0);

function addViews({ exports, upload }: CompletionKernels, projection: number, screens: readonly Screen[]): void {
  for (const { views, firstPlane, oversampling } of screens) {
    for (const { target, x, y } of views) {
      const taps = [x, y].flatMap(({ firsts, weights }) => [upload(Int32Array, firsts), upload(Float32Array, weights)]);
      exports.addView(projection, target, firstPlane, oversampling, ...taps);
    }
  }
}

/** The modes that the output lacks, in the layout of assembly/wavefront.ts. */
function packModes(geometry: Geometry, rowStride: number): Float32Array {
  const { size, valid } = geometry.corners;
  const packed = new Float32Array(4 * size * rowStride);
  phaseModes(geometry).forEach((mode, m) => {
    valid.forEach((corner, k) => {
      const at = Math.floor(corner / size) * rowStride + (corner % size);
      packed[4 * (at - (at % LANES)) + m * LANES + (at % LANES)] = mode[k];
    });
  });
  return packed;
}

/** `symbols` are the pointers to those of symbols.ts. All that it returns are pointers too. */
export function createJob(
  kernels: CompletionKernels,
  { geometry, screens, extent }: { geometry: Geometry; screens: readonly Screen[]; extent: Extent },
  symbols: { smoother: number; projection: number },
  { oversampling, tolerance }: Settings,
) {
  const { exports } = kernels;
  const { corners, targets, sensors, gridSlopeCount } = geometry;
  const [rows, columns] = extent;
  const outputLength = targets.length * corners.size ** 2;
  const [wavefronts, frame, results] = [4 * (outputLength + LANES), 8 * gridSlopeCount, 8 * 3].map((bytes) =>
    exports.allocate(bytes),
  );
  const torus = exports.createTorus(rows, columns);
  const projection = exports.createProjection(
    torus,
    exports.createSpectrum(torus, 2 * sensors.length, columns),
    symbols.projection,
    planeCount(screens),
    lineCount(screens),
    oversampling,
    targets.length,
    corners.size,
    kernels.upload(Float32Array, packModes(geometry, rowStrideOf(geometry))),
    wavefronts,
  );
  addViews(kernels, projection, screens);
  const tiles = createTiles(kernels, geometry, torus, columns);
  const job = exports.createCompletion(projection, symbols.smoother, tiles, tolerance, results);
  return { job, torus, projection, wavefronts, frame, results };
}
