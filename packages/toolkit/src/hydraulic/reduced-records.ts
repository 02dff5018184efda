// Records reduced to a few values each, and the errors of those values.
import { LEVELS } from "./error-levels.js";
import { concatenated, difference, rootMeanSquare } from "@ao/core/internal";
import type { TransientProblem } from "../problem/api.js";
import { type Bin, binsOf, changesOf, clockOf, meanOver, sinceChange } from "./binning.js";

import { byRecord, drawdownsOf, flowOf, formulaFor, timeScalesOf, type WellRecord } from "./records.js";
import type { ErrorPart, Survey } from "./survey.js";

/** The values that all records share, and the least and the most that one gets. */
const FOR_MAP = { all: 400, least: 5, most: 30 };
const FOR_SEARCH = { all: 150, least: 3, most: 40 };
/** A record's slow errors have the correlation 1/e across this much of ln t. */
const CORRELATION = 1;

/** A well within this distance of the pumped one, in m, shares its losses and its storage. */
const NEAR_PUMP = 0.5;

/** Three readings within this much of ln t show the noise, if there are this many such. */
const CLOSE = { span: 0.5, count: 30 };

interface BinnedRecord extends WellRecord {
  readonly bins: readonly Bin[];
}

const clockFor = (record: WellRecord) => clockOf(changesOf(record.rate), timeScalesOf([record])[0]);

/** Each record's times become its bins'. A record with none stays in the list. */
function binned(records: readonly WellRecord[], { all, least, most }: typeof FOR_MAP): BinnedRecord[] {
  const count = Math.min(Math.max(Math.floor(all / records.length), least), most);
  return records.map((record) => {
    const bins = binsOf(record.times, clockFor(record), count);
    return { ...record, bins, times: Float64Array.from(bins, ({ time }) => time) };
  });
}

/** Of a value for each reading. */
function meansOf(records: readonly WellRecord[], reduced: readonly BinnedRecord[], values: Float64Array): Float64Array {
  const parts = byRecord(records, values);
  return concatenated(reduced.map(({ bins }, k) => Float64Array.from(bins, (bin) => meanOver(parts[k], bin))));
}

const countsOf = (reduced: readonly BinnedRecord[]): Float64Array =>
  Float64Array.from(reduced.flatMap(({ bins }) => bins.map(({ start, end }) => end - start)));

/** Weighted so that its sum of squares is nearly that of all the readings, less a constant. */
export function sketchOf(records: readonly WellRecord[], data: Float64Array): Survey["sketch"] {
  const reduced = binned(records, FOR_SEARCH);
  const weights = countsOf(reduced).map(Math.sqrt);
  return { data: meansOf(records, reduced, data), weights, analytic: formulaFor(reduced) };
}

function isPumped({ wells }: TransientProblem, { pump, well }: WellRecord): boolean {
  const distance = Math.hypot(wells[pump].x - wells[well].x, wells[pump].y - wells[well].y);
  return distance < Math.max(wells[pump].radius ?? 0, NEAR_PUMP);
}

/**
 * The scatter of the observation wells' residuals about the line through their neighbours, or 0 if too few are close. Bins
 * hide it from the likelihood, which would put it all down to slow errors.
 */
function scatterOf(problem: TransientProblem, records: readonly WellRecord[], residuals: Float64Array): number {
  let [sum, count] = [0, 0];
  byRecord(records, residuals).forEach((r, k) => {
    if (isPumped(problem, records[k])) return;
    const ticks = records[k].times.map(clockFor(records[k]));
    for (let i = 1; i + 1 < r.length; i++) {
      const span = ticks[i + 1] - ticks[i - 1];
      if (!(ticks[i - 1] > 0 && span > 0 && span < CLOSE.span)) continue;
      const after = (ticks[i] - ticks[i - 1]) / span;
      sum += (r[i] - after * r[i + 1] - (1 - after) * r[i - 1]) ** 2 / (1 + after ** 2 + (1 - after) ** 2);
      count++;
    }
  });
  return count < CLOSE.count ? 0 : Math.sqrt(sum / count);
}

function errorsOf(
  problem: TransientProblem,
  reduced: readonly BinnedRecord[],
  size: number,
  scatter: number,
): ErrorPart[] {
  const level = { least: LEVELS.least * size, most: LEVELS.most * size };
  const strengthOf = ({ rate }: WellRecord): number =>
    typeof rate === "number" ? Math.abs(rate) : rate.reduce((most, step) => Math.max(most, Math.abs(step.rate)), 0);
  const strongest = Math.max(...reduced.map(strengthOf));
  const [soonest] = timeScalesOf(reduced);

  /** What the model lacks grows with the rate, and changes slowly along a record. */
  function slow(amplitude: (record: WellRecord, since: number) => number): ErrorPart {
    const shape = reduced.map((record) => {
      const changes = changesOf(record.rate);
      const scale = strengthOf(record) / strongest;
      const sizes = record.bins.map(({ time }) => scale * amplitude(record, sinceChange(changes, time)));
      const entries = record.bins.flatMap((a, i) =>
        record.bins.map((b, j) => sizes[i] * sizes[j] * Math.exp(-Math.abs(a.tick - b.tick) / CORRELATION)),
      );
      return Float64Array.from(entries);
    });
    return { shape, level };
  }

  const independent = Array.from(countsOf(reduced), (count) => Float64Array.of(1 / count));
  // A pumped well has losses of its own. Its storage, and a late start, matter less as time goes on.
  return [
    { shape: independent, level: problem.noise ?? { ...level, least: Math.max(level.least, scatter) } },
    slow((record) => (isPumped(problem, record) ? 0 : 1)),
    slow((record) => (isPumped(problem, record) ? 1 : 0)),
    slow((record, since) => (isPumped(problem, record) ? Math.sqrt(soonest / since) : 0)),
  ].filter(({ shape }) => shape.some((block) => block.some((entry) => entry > 0)));
}

export function reducerOf(
  problem: TransientProblem,
  records: readonly WellRecord[],
  all: Float64Array,
): Survey["forMap"] {
  return (fitted, uniform, options) => {
    const reduced = binned(records, FOR_MAP);
    const filled = reduced.filter(({ bins }) => bins.length > 0);
    // Averaging the residuals, not the readings, leaves out the bias from a curve's bend within a bin.
    const residuals = difference(all, fitted);
    const means = meansOf(records, reduced, residuals);
    const data = drawdownsOf(filled, uniform, options).map((drawdown, i) => drawdown + means[i]);
    const counts = countsOf(reduced);
    const squares = (values: Float64Array): number => values.reduce((sum, value, i) => sum + counts[i] * value ** 2, 0);
    const withinBins = Math.max(0, rootMeanSquare(residuals) ** 2 * all.length - squares(means));
    return {
      data,
      model: (aquifer, options) => flowOf(filled, aquifer, options),
      errors: errorsOf(problem, filled, rootMeanSquare(data), scatterOf(problem, records, residuals)),
      rmse: (values) => Math.sqrt((withinBins + squares(difference(data, values))) / all.length),
    };
  };
}
