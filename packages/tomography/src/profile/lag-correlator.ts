// Between alike sensors a covariance depends only on the lag, so all pairs of blocks are pooled, by Fourier transforms.
import { addScaled } from "@ao/core/internal";
import { type FftPlan, nextFastLength, realFft } from "@ao/fft";
import type { Correlator } from "./correlator.js";
import type { Curvatures } from "./curvature.js";

/** The spectra of one {@link Curvatures}, each made at most once for a frame. */
class Spectra {
  readonly #grid: Float64Array;
  readonly #places: Int32Array;
  readonly #held: Partial<Record<"values" | "present", { version: number; spectrum: Float64Array }>> = {};

  constructor(
    readonly source: Curvatures,
    readonly plan: FftPlan<"float64">,
  ) {
    const { size, valid } = source.blocks;
    this.#grid = new Float64Array(plan.signalLength);
    this.#places = valid.map((block) => Math.floor(block / size) * plan.shape[0] + (block % size));
  }

  of(part: "values" | "present"): Float64Array {
    const held = (this.#held[part] ??= { version: -1, spectrum: new Float64Array(this.plan.spectrumLength) });
    if (held.version !== this.source.version) this.transform(this.source[part], held.spectrum);
    held.version = this.source.version;
    return held.spectrum;
  }

  transform(values: Float64Array, out: Float64Array = new Float64Array(this.plan.spectrumLength)): Float64Array {
    const [grid, places] = [this.#grid, this.#places];
    for (let k = 0; k < places.length; k++) grid[places[k]] = values[k];
    return this.plan.forward(grid, out);
  }
}

/** sum += a · conj(b). */
function addCrossSpectrum(sum: Float64Array, a: Float64Array, b: Float64Array): void {
  for (let i = 0; i < sum.length; i += 2) {
    sum[i] += a[i] * b[i] + a[i + 1] * b[i + 1];
    sum[i + 1] += a[i + 1] * b[i] - a[i] * b[i + 1];
  }
}

/** The correlation at lags from −(size − 1) / 2 to (size − 1) / 2. */
function lagsOf(plan: FftPlan<"float64">, spectrum: Float64Array, size: number): Float32Array {
  const [period] = plan.shape;
  const wrapped = plan.inverse(spectrum);
  const wrap = (index: number): number => (index - (size - 1) / 2 + period) % period;
  const lags = new Float32Array(size * size);
  for (let i = 0; i < lags.length; i++) lags[i] = wrapped[wrap(Math.floor(i / size)) * period + wrap(i % size)];
  return lags;
}

function correlate(later: Spectra, earlier: Spectra): Correlator {
  const { plan } = later;
  const [sums, counts] = [0, 1].map(() => new Float64Array(plan.spectrumLength));
  let wholeFrames = 0;
  return {
    later: later.source,
    earlier: earlier.source,
    add() {
      addCrossSpectrum(sums, later.of("values"), earlier.of("values"));
      if (later.source.isWhole && earlier.source.isWhole) wholeFrames++;
      else addCrossSpectrum(counts, later.of("present"), earlier.of("present"));
    },
    finish() {
      const [a, b] = [later, earlier].map((each) => each.transform(each.source.present.map(() => 1)));
      const whole = new Float64Array(plan.spectrumLength);
      addCrossSpectrum(whole, a, b);
      addScaled(counts, wholeFrames, whole);
      const size = 2 * later.source.blocks.size - 1;
      const pairs = lagsOf(plan, counts, size).map(Math.round);
      return { origins: [[0, 0]], size, sums: lagsOf(plan, sums, size), counts: pairs };
    },
  };
}

export type LagCorrelators = (later: Curvatures, earlier: Curvatures) => Correlator;

/** Makes correlators that share their plans and spectra. */
export function lagCorrelators(): LagCorrelators {
  const plans = new Map<number, FftPlan<"float64">>();
  const known = new Map<Curvatures, Spectra>();
  function spectraOf(source: Curvatures): Spectra {
    const period = nextFastLength(2 * source.blocks.size - 1);
    const plan = plans.get(period) ?? realFft([period, period]);
    const spectra = known.get(source) ?? new Spectra(source, plan);
    plans.set(period, plan);
    known.set(source, spectra);
    return spectra;
  }
  return (later, earlier) => correlate(spectraOf(later), spectraOf(earlier));
}
