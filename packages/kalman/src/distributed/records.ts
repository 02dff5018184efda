import { InputError } from "@ao/core";
import type { ShiftInvariantModel } from "./api.js";
import type { FrequencyRecord } from "./equations.js";
import { type Layout, perChannel } from "./layout.js";
import { type Sampler, samplerOf } from "./sampling.js";

function measurementNoiseOf({ measurementNoise }: ShiftInvariantModel, { shape, outputs }: Layout): Sampler {
  if (typeof measurementNoise === "function")
    return samplerOf("measurementNoise", measurementNoise, shape, 2 * outputs ** 2);
  const variances = perChannel("measurementNoise", measurementNoise, outputs);
  const least = Math.min(...variances);
  if (least <= 0) throw new InputError(`measurementNoise holds ${least}, expected a positive variance.`);
  return (_row, _column, out) => variances.forEach((variance, i) => (out[2 * i * (outputs + 1)] = variance));
}

/** What fills a record with one frequency's A, C, Q and R. */
export function recordFiller(
  model: ShiftInvariantModel,
  layout: Layout,
  transition: Sampler,
): (row: number, column: number, record: FrequencyRecord) => void {
  const { shape, states, outputs } = layout;
  const observation = samplerOf("observation", model.observation, shape, 2 * outputs * states);
  const measurementNoise = measurementNoiseOf(model, layout);
  const processNoise = model.processNoise && samplerOf("processNoise", model.processNoise, shape, 2 * states ** 2);
  const stateSpectrum = model.stateSpectrum && samplerOf("stateSpectrum", model.stateSpectrum, shape, states, false);
  const powers = new Float64Array(states);

  return (row, column, record) => {
    transition(row, column, record.transition);
    observation(row, column, record.observation);
    measurementNoise(row, column, record.measurementNoise);
    processNoise?.(row, column, record.processNoise);
    if (!stateSpectrum) return;
    stateSpectrum(row, column, powers);
    for (let state = 0, at = 0; state < states; state++, at += 2 * (states + 1)) {
      if (powers[state] < 0)
        throw new InputError(`stateSpectrum gives ${powers[state]}, expected a power of at least 0.`);
      // Eq. 9 of Massioni, Gilles and Ellerbroek (2015).
      const kept = record.transition[at] ** 2 + record.transition[at + 1] ** 2;
      record.processNoise[at] = Math.max(0, 1 - kept) * powers[state];
    }
  };
}
