// The Riccati equation of each frequency (Massioni, Gilles and Ellerbroek 2015, Eqs. 9, 11 and 12), for @ao/kalman's
// solver. It gives the filter's gain L = P Cᴴ S⁻¹, and S⁻¹ for the completion, where S = C P Cᴴ + I.
import { type FrequencyRecord, frequencySolver } from "@ao/kalman/internal";
import { ComplexMatrix } from "../completion/complex-matrix.js";
import { LANES } from "../completion/kernels.js";
import type { Wave } from "../completion/spectra.js";
import { storeHermitian } from "../completion/symbols.js";
import type { Model } from "./model.js";

/**
 * Unequal winds make each equation as large as the state, and cost its cube. Beyond this sum of those cubes, a few
 * seconds' work, the gain is that of no wind, as the paper's adaptive filter has it. That loses little.
 */
const MOST_WORK = 3e7;

/** A row's integers are at most this, and their sizes add up to about twice it, so a product stays within 32 bits. */
const LARGEST_INTEGER = 32000;

/** The 32-bit words in the two symbols. */
export function symbolLengths({ extent: [rows, columns], states, geometry }: Model): {
  smoother: number;
  gain: number;
} {
  const frequencies = LANES * Math.ceil(rows / 2 / LANES) * columns;
  const channels = 2 * geometry.sensors.length;
  return { smoother: frequencies * channels * channels, gain: frequencies * (channels + 1) * states.length };
}

function deinterleave(from: Float64Array, { re, im }: ComplexMatrix): void {
  for (let i = 0; i < re.length; i++) {
    re[i] = from[2 * i];
    im[i] = from[2 * i + 1];
  }
}

/** One lane of a gain for assembly/kalman/gain.ts: each row is its float32 unit, then 16-bit (re, im) for each entry. */
function storeGain({ rows, columns, re, im }: ComplexMatrix, scale: number, units: Float32Array, at: number): void {
  const halves = new Int16Array(units.buffer, units.byteOffset, 2 * units.length);
  for (let row = 0; row < rows; row++) {
    const [first, end] = [row * columns, (row + 1) * columns];
    let [peak, sum] = [Number.MIN_VALUE * LARGEST_INTEGER, 0];
    for (let i = first; i < end; i++) {
      peak = Math.max(peak, Math.abs(re[i]), Math.abs(im[i]));
      sum += Math.abs(re[i]) + Math.abs(im[i]);
    }
    const unit = Math.max(peak, sum / 2) / LARGEST_INTEGER;
    units[at] = scale * unit;
    at += LANES;
    for (let i = first; i < end; i++, at += LANES) {
      halves[2 * at] = Math.round(re[i] / unit);
      halves[2 * at + 1] = Math.round(im[i] / unit);
    }
  }
}

/** Sets A, Q and C for the frequency that has these aliases. */
function describe(model: Model, [xs, ys]: (readonly Wave[])[], shifts: Float64Array, record: FrequencyRecord): void {
  const { transition, processNoise, observation } = record;
  const count = model.states.length;
  const damping = model.dampingOf(xs) * model.dampingOf(ys);
  model.states.forEach(({ layer, aliases }, state) => {
    const [x, y] = [xs[aliases[0]], ys[aliases[1]]];
    const angle = -2 * Math.PI * (model.cyclesOf(x) * shifts[2 * layer] + model.cyclesOf(y) * shifts[2 * layer + 1]);
    const diagonal = 2 * state * (count + 1);
    transition[diagonal] = damping * Math.cos(angle);
    transition[diagonal + 1] = damping * Math.sin(angle);
    processNoise[diagonal] = (1 - damping * damping) * model.varianceOf(layer, x, y);
    for (let row = 0, at = 2 * state; at < observation.length; row++, at += 2 * count) {
      const beam = layer * x.beams.columns + (row >> 1);
      const slope = row & 1 ? y.along * x.across : x.along * y.across;
      // A derivative has a factor i.
      observation[at] = -slope * (x.beams.re[beam] * y.beams.im[beam] + x.beams.im[beam] * y.beams.re[beam]);
      observation[at + 1] = slope * (x.beams.re[beam] * y.beams.re[beam] - x.beams.im[beam] * y.beams.im[beam]);
    }
  });
}

/** Fills in S⁻¹, in the layout of the completion method's symbol, and L, for winds of `shifts` cells a frame. */
export function fillGains(model: Model, shifts: Float64Array, smoother: Float32Array, gain: Float32Array): void {
  const { states, waves, geometry } = model;
  const [rows, columns] = model.extent;
  const channels = 2 * geometry.sensors.length;
  const design = (rows / 2) * columns * states.length ** 3 <= MOST_WORK ? shifts : shifts.map(() => 0);
  const solver = frequencySolver(states.length, channels, columns);
  const records = solver.records();
  for (const { measurementNoise } of records) {
    for (let i = 0; i < channels; i++) measurementNoise[2 * i * (channels + 1)] = 1;
  }
  const L = new ComplexMatrix(states.length, channels);
  const inverse = new ComplexMatrix(channels, channels);
  // The inverse transforms' factors are folded in here.
  const scale = 2 / (rows * columns);
  waves[1].forEach((ys, q) => {
    records.forEach((record, k) => describe(model, [waves[0][k], ys], design, record));
    solver.solve({ precision: "float32", where: () => "for the kalman method" });
    records.forEach((record, k) => {
      const matrix = Math.floor(q / LANES) * columns + k;
      deinterleave(record.gain, L);
      deinterleave(record.innovationPrecision, inverse);
      storeHermitian(inverse, scale, smoother, matrix * inverse.re.length * LANES + (q % LANES));
      storeGain(L, scale, gain, matrix * states.length * (channels + 1) * LANES + (q % LANES));
    });
  });
}
