// Pumping tests as records: one well's readings in one test, in order of time.
import { concatenated } from "@ao/core/internal";
import { type AquiferOptions, type Aquifer, transientFlow, type TransientModel, wellDrawdown } from "@ao/models";
import type { PlannedTest } from "../inversion/api.js";
import type { ProblemWell } from "../problem/api.js";
import { changesOf, sinceChange } from "./binning.js";
import type { Coverage, Survey } from "./survey.js";

/** The error allowed to the treatment of time, which is well below the mesh's. */
const TOLERANCE = 1e-5;

export interface WellRecord {
  /** The indices of its test, of the pumped well and of the observed one. */
  readonly test: number;
  readonly pump: number;
  readonly well: number;
  readonly rate: PlannedTest["rate"];
  /** In s, rising. */
  readonly times: Float64Array;
}

/** In the order of the tests, and in each as the wells first appear. `rows` are the readings' places in the test's data. */
export function recordsOf(
  wells: readonly ProblemWell[],
  tests: readonly PlannedTest[],
): (WellRecord & { readonly rows: readonly number[] })[] {
  const indices = new Map(wells.map(({ name }, i) => [name, i]));
  return tests.flatMap(({ pump, rate, data }, test) => {
    const rowsOf = new Map<string, number[]>();
    data.forEach(({ well }, row) => rowsOf.get(well)?.push(row) ?? rowsOf.set(well, [row]));
    return Array.from(rowsOf, ([well, rows]) => ({
      test,
      pump: indices.get(pump) as number,
      well: indices.get(well) as number,
      rate,
      rows: rows.sort((a, b) => data[a].time - data[b].time),
      times: Float64Array.from(rows, (row) => data[row].time),
    }));
  });
}

/** Each record's part of a model's data. */
export function byRecord(records: readonly WellRecord[], data: Float64Array): Float64Array[] {
  let end = 0;
  return records.map(({ times }) => data.slice(end, (end += times.length)));
}

/** The least time since a change of rate, and the most since pumping began. Without any, they are Infinity and 0. */
export function timeScalesOf(records: readonly WellRecord[]): [number, number] {
  let [soonest, longest] = [Infinity, 0];
  for (const { rate, times } of records) {
    const changes = changesOf(rate);
    for (const time of times) {
      const since = sinceChange(changes, time);
      if (since > 0) [soonest, longest] = [Math.min(soonest, since), Math.max(longest, time - changes[0].from)];
    }
  }
  return [soonest, longest];
}

export function coverageOf(records: readonly WellRecord[]): Coverage {
  return { pairs: records.map(({ pump, well }) => [pump, well]), timeScales: timeScalesOf(records) };
}

export function flowOf(records: readonly WellRecord[], aquifer: Aquifer, options: AquiferOptions): TransientModel {
  const tests = records
    .filter(({ test }, i) => test !== records[i - 1]?.test)
    .map(({ test, pump, rate }) => ({
      pumps: [{ well: pump, rate }],
      readings: records.filter((record) => record.test === test).map(({ well, times }) => ({ well, times })),
    }));
  return transientFlow(aquifer, tests, { ...options, tolerance: TOLERANCE });
}

/** For an aquifer with no unknowns. */
export function drawdownsOf(records: readonly WellRecord[], aquifer: Aquifer, options: AquiferOptions): Float64Array {
  return flowOf(records, aquifer, options).solve(new Float64Array()).data;
}

/** By Theis's formula, or Hantush and Jacob's. */
export function formulaFor(records: readonly WellRecord[]): Survey["analytic"] {
  return (aquifer, distance) =>
    concatenated(
      records.map(({ pump, well, rate, times }) => wellDrawdown(aquifer, rate, distance(pump, well), times)),
    );
}
