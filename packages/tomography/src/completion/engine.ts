// Data completion: on a torus the estimate is one convolution, so only the slopes outside the pupil need iteration.
// This file sets it up; assembly/completion.ts runs a frame.
import { largestMagnitude } from "@ao/core/internal";
import { type Geometry, phaseModes, wavefrontWriter } from "@ao/optics/internal";
import { copyStats, type Engine, EXACT, type Settings } from "../engine.js";
import { checkFits } from "../memory.js";
import { planeCount, planScreens, type Screen } from "../screens.js";
import { slopeTooLarge } from "../slopes.js";
import { type CompletionKernels, LANES, loadKernels, OUTCOMES } from "./kernels.js";
import { rowSchedule } from "./schedule.js";
import { Spectra } from "./spectra.js";
import { fillSymbols } from "./symbols.js";
import { createTiles } from "./tiles.js";
import { chooseTorus } from "./torus.js";

/** Per point of the torus and per channel: five vectors, the spectrum, and the slopes with their weights. */
const FLOATS_OF_STATE = 12;

/** Metres of path are scaled to this, at which the kernels' float32 squares neither underflow nor overflow. */
const ROW_SCALE = 1e7;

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

export function completionEngine(geometry: Geometry, settings: Settings): Engine {
  const { corners, targets, slopeCount, gridSlopeCount } = geometry;
  const { oversampling, tolerance, maxIterations, guideCount } = settings;
  const extent = chooseTorus(geometry, guideCount);
  const [rows, columns] = extent;
  const channels = 2 * geometry.sensors.length;
  const screens = planScreens(geometry, settings, guideCount);
  const planes = planeCount(screens);
  const lines = screens.reduce((count, screen) => count + screen.oversampling * screen.views.length, 0);
  const rowStride = LANES * Math.ceil(corners.size / LANES);
  const frequencies = LANES * Math.ceil(rows / 2 / LANES) * columns;
  const smootherLength = frequencies * channels * channels;
  const projectionLength = 2 * frequencies * channels * planes;
  const outputLength = targets.length * corners.size ** 2;
  const floats = smootherLength + projectionLength + rows * (columns * channels * FLOATS_OF_STATE + lines * rowStride);
  checkFits(`The completion method's arrays on a ${rows} x ${columns} torus`, 4 * floats, 1);

  const kernels = loadKernels(settings.threads);
  const { exports, view } = kernels;
  const [smoother, symbol, wavefronts, frame, results] = [
    4 * smootherLength,
    4 * projectionLength,
    4 * (outputLength + LANES),
    8 * gridSlopeCount,
    8 * 3,
  ].map((bytes) => exports.allocate(bytes));
  const torus = exports.createTorus(rows, columns);
  const data = exports.createSpectrum(torus, channels, columns);
  const projection = exports.createProjection(
    torus,
    data,
    symbol,
    planes,
    lines,
    oversampling,
    targets.length,
    corners.size,
    kernels.upload(Float32Array, packModes(geometry, rowStride)),
    wavefronts,
  );
  addViews(kernels, projection, screens);
  const job = exports.createCompletion(
    projection,
    smoother,
    createTiles(kernels, geometry, torus, columns),
    tolerance,
    results,
  );
  const schedule = rowSchedule(geometry, tolerance);
  const steps = kernels.upload(Float64Array, schedule);

  // Nothing is allocated from here on, so views stay valid.
  const spectra = new Spectra(geometry, settings.gradient, screens);
  fillSymbols(
    spectra,
    extent,
    view(Float32Array, smoother, smootherLength),
    view(Float32Array, symbol, projectionLength),
  );
  const singles = view(Float32Array, frame, gridSlopeCount);
  const doubles = view(Float64Array, frame, gridSlopeCount);
  const output = view(Float32Array, wavefronts, outputLength);
  const stats = view(Float64Array, results, 3);
  const padded = view(Float32Array, exports.phaseOf(projection), targets.length * corners.size * rowStride);
  const removeModes = wavefrontWriter(geometry);
  const weights = new Float64Array(outputLength);

  return {
    threads: kernels.threads,
    solve(slopes, out, iterations, report) {
      // A copy between arrays of one type is several times faster than a conversion.
      const isSingle = slopes.BYTES_PER_ELEMENT === 4;
      (isSingle ? singles : doubles).set(slopes);
      const isPacked = slopes.length === slopeCount;
      const outcome =
        OUTCOMES[exports.solve(job, frame, isSingle, isPacked, iterations || maxIterations, iterations > 0)];
      if (outcome === "slope-too-large") throw slopeTooLarge(geometry, slopes);
      report.dropped = stats[2] | 0;
      if (outcome === "no-signal") {
        copyStats(EXACT, report);
        out.fill(0);
        return;
      }
      report.status = outcome;
      report.iterations = stats[0] | 0;
      report.residual = stats[1];
      out.set(output);
    },
    transpose(phase, slopes) {
      removeModes(phase, weights);
      const scale = largestMagnitude(weights) / ROW_SCALE;
      if (scale === 0) return void slopes.fill(0);
      padded.fill(0);
      for (let from = 0, to = 0; from < outputLength; from += corners.size, to += rowStride) {
        for (let i = 0; i < corners.size; i++) padded[to + i] = weights[from + i] / scale;
      }
      exports.transpose(job, frame, steps, schedule.length / 2);
      for (let i = 0; i < slopeCount; i++) slopes[i] = scale * doubles[i];
    },
    reset: () => exports.reset(job),
  };
}
