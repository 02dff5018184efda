// The tests as a flat list of readings, and the models of such a list. Each reading is two data.
import type { Complex } from "@ao/core";
import { times } from "@ao/krylov/internal";
import { type Aquifer, type AquiferOptions, oscillatoryDrawdown, oscillatoryFlow } from "@ao/models";
import type { OscillatoryModel } from "@ao/models";
import type { Coverage, Survey } from "../hydraulic/survey.js";
import type { ProblemWell } from "../problem/api.js";
import type { PhasorReading, PlannedOscillation } from "./api.js";
import { asComplex } from "./notation.js";

/** What a reading is of. Wells are by index. */
export interface Excitation {
  readonly pump: number;
  readonly well: number;
  readonly period: number;
  readonly rate: Complex;
}

export interface Reading extends Excitation, Omit<PhasorReading, "well"> {}

export function excitationsOf(wells: readonly ProblemWell[], tests: readonly PlannedOscillation[]): Excitation[] {
  const indices = new Map(wells.map(({ name }, index) => [name, index]));
  const indexOf = (name: string): number => indices.get(name) as number;
  return tests.flatMap(({ pump, period, rate, data }) =>
    data.map(({ well }) => ({ pump: indexOf(pump), well: indexOf(well), period, rate: asComplex(rate) })),
  );
}

export const interleaved = (phasors: readonly Complex[]): Float64Array =>
  Float64Array.from(phasors.flatMap(({ re, im }) => [re, im]));

export const phasorAt = (data: Float64Array, index: number): Complex => ({
  re: data[2 * index],
  im: data[2 * index + 1],
});

export const dataOf = (readings: readonly Reading[]): Float64Array =>
  interleaved(readings.map(({ drawdown }) => drawdown));

export function coverageOf(readings: readonly Excitation[]): Coverage {
  const pairs = new Map(readings.map(({ pump, well }) => [`${pump} ${well}`, [pump, well] as const]));
  const scales = Float64Array.from(readings, ({ period }) => period / (2 * Math.PI)).sort();
  return { pairs: [...pairs.values()], timeScales: [scales[0], scales[scales.length - 1]] };
}

export function flowOf(readings: readonly Excitation[], aquifer: Aquifer, options?: AquiferOptions): OscillatoryModel {
  const tests = readings.map(({ pump, well, period, rate }) => ({
    period,
    pumps: [{ well: pump, rate }],
    wells: [well],
  }));
  return oscillatoryFlow(aquifer, tests, options);
}

export const formulaFor =
  (readings: readonly Excitation[]): Survey["analytic"] =>
  (aquifer, distance) => {
    // Tests are often repeated, and made in both directions.
    const known = new Map<string, Complex>();
    return interleaved(
      readings.map(({ pump, well, period, rate }) => {
        const apart = distance(pump, well);
        const key = `${apart} ${period}`;
        const unit = known.get(key) ?? oscillatoryDrawdown(aquifer, 1, apart, period);
        known.set(key, unit);
        return times(rate, unit);
      }),
    );
  };
