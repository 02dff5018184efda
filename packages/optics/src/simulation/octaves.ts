// An endless von Kármán screen as a sum of octaves. Each is white noise through a short filter, on a grid twice as
// coarse as the last, and holds one band of the spectrum. Their values are coefficients of cubic B-splines, so an
// octave is refined exactly to the next finer grid, and the sum is one smooth function that can be read anywhere.
import { sinc } from "@ao/core/internal";
import type { Geometry } from "../geometry.js";

/** How many samples a filter reaches from its centre. */
export const REACH = 9;
/** In cycles per sample: about where an octave hands over to the next. */
const CROSSOVER = 0.12;
/** An octave with no more samples than this to the outer scale also holds all that is coarser. */
const SAMPLES_PER_OUTER_SCALE = 6;
/** The frequencies along an axis, in cycles per sample, at which a filter is designed. */
const FREQUENCIES = Array.from({ length: 16 }, (_, k) => (k + 0.5) / 32);
const ALIASES = [-2, -1, 0, 1, 2];

/** A power spectrum, in m² per (cycles per sample)². */
type Spectrum = (fx: number, fy: number) => number;

/** The power that an octave keeps for itself. It vanishes fast enough at zero for the filter to be short. */
const highPass = (frequency: number): number => Math.expm1(-((frequency / CROSSOVER) ** 4)) ** 2;

/** The power that a cubic B-spline passes along an axis. */
const splineGain = (frequency: number): number => sinc(frequency) ** 8;

/** The quadrant of the even filter that gives white noise this spectrum, with the weights on an axis halved. */
function filterFor(spectrum: Spectrum): number[] {
  const cosines = Array.from({ length: REACH + 1 }, (_, lag) =>
    FREQUENCIES.map((f) => (Math.cos(2 * Math.PI * f * lag) * (lag === 0 ? 0.5 : 1)) / FREQUENCIES.length),
  );
  const transform = (values: number[]): number[] =>
    cosines.map((cosine) => values.reduce((sum, value, k) => sum + value * cosine[k], 0));
  const rows = FREQUENCIES.map((fy) => transform(FREQUENCIES.map((fx) => Math.sqrt(spectrum(fx, fy)))));
  return cosines.flatMap((_, lag) => transform(rows.map((row) => row[lag])));
}

/** The spectrum of coefficients whose spline keeps all the variance of `spectrum`: what the grid cannot hold folds in. */
function folded(spectrum: Spectrum): Spectrum {
  const overAliases = (power: (f: number) => number, f: number): number =>
    ALIASES.reduce((sum, alias) => sum + power(f + alias), 0);
  return (fx, fy) =>
    overAliases((x) => overAliases((y) => spectrum(x, y), fy), fx) /
    (overAliases(splineGain, fx) * overAliases(splineGain, fy));
}

/** The filters, finest first, of a screen that holds all the turbulence and has samples `pitch` metres apart. */
export function octaveFilters({ turbulence, outerScale }: Geometry, pitch: number): number[][] {
  const count = 1 + Math.max(0, Math.ceil(Math.log2(outerScale / SAMPLES_PER_OUTER_SCALE / pitch)));
  return Array.from({ length: count }, (_, octave) => {
    const spacing = pitch * 2 ** octave;
    const band: Spectrum = (fx, fy) => {
      const f = Math.sqrt(fx * fx + fy * fy);
      const share = (octave === count - 1 ? 1 : highPass(f)) - (octave === 0 ? 0 : highPass(f / 2));
      return (share * turbulence.spectrum(f / spacing)) / spacing ** 2;
    };
    return filterFor(octave === 0 ? folded(band) : (fx, fy) => band(fx, fy) / (splineGain(fx) * splineGain(fy)));
  });
}
