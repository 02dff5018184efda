// Data completion: on a torus the estimate is one convolution, so only the slopes outside the pupil need iteration.
// This file sets it up; assembly/completion.ts runs a frame.
import { largestMagnitude } from "@ao/core/internal";
import { type Geometry, wavefrontWriter } from "@ao/optics/internal";
import { copyStats, type Engine, EXACT, type Settings } from "../engine.js";
import { checkFits } from "../memory.js";
import { planeCount, planScreens } from "../screens.js";
import { slopeTooLarge } from "../slopes.js";
import { createJob, lineCount, rowStrideOf } from "./job.js";
import { LANES, loadKernels, OUTCOMES } from "./kernels.js";
import { rowSchedule } from "./schedule.js";
import { Spectra } from "./spectra.js";
import { fillSymbols } from "./symbols.js";
import { chooseTorus } from "./torus.js";

/** Per point of the torus and per channel: five vectors, the spectrum, and the slopes with their weights. */
const FLOATS_OF_STATE = 12;

/** Metres of path are scaled to this, at which the kernels' float32 squares neither underflow nor overflow. */
const ROW_SCALE = 1e7;

export function completionEngine(geometry: Geometry, settings: Settings): Engine {
  const { corners, targets, slopeCount, gridSlopeCount } = geometry;
  const { tolerance, maxIterations, guideCount } = settings;
  const extent = chooseTorus(geometry, guideCount);
  const [rows, columns] = extent;
  const channels = 2 * geometry.sensors.length;
  const screens = planScreens(geometry, settings, guideCount);
  const planes = planeCount(screens);
  const lines = lineCount(screens);
  const rowStride = rowStrideOf(geometry);
  const frequencies = LANES * Math.ceil(rows / 2 / LANES) * columns;
  const smootherLength = frequencies * channels * channels;
  const projectionLength = 2 * frequencies * channels * planes;
  const outputLength = targets.length * corners.size ** 2;
  const floats = smootherLength + projectionLength + rows * (columns * channels * FLOATS_OF_STATE + lines * rowStride);
  checkFits(`The completion method's arrays on a ${rows} x ${columns} torus`, 4 * floats, 1);

  const kernels = loadKernels(settings.threads);
  const { exports, view } = kernels;
  const [smoother, symbol] = [smootherLength, projectionLength].map((length) => exports.allocate(4 * length));
  const symbols = { smoother, projection: symbol };
  const { job, projection, wavefronts, frame, results } = createJob(
    kernels,
    { geometry, screens, extent },
    symbols,
    settings,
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
