// The trace of the residual's covariance over the pupil: exact on polynomials for as long as they are large, and by
// random probes on the rest, until the mean of those is known well enough.
import { createRandom, type Random } from "@ao/core";
import type { PupilSpace } from "./probes.js";
import type { Measure, PupilFunction } from "./residual.js";
import { accumulate, noVariances, totalOf, type Variances } from "./variances.js";

const LEAST_DEGREE = 2;
const MOST_DEGREE = 8;
/** Fewer would tell too little of their own scatter. */
const LEAST_PROBES = 6;
/** A small pupil's probes are cheap, and their scatter is skewed: it gets this many at an accuracy of 1%. */
const SMALL = { samples: 64, probes: 16 };
export const MOST_PROBES = 2000;

/** A trace in each of some directions, with the terms that it took. */
export interface Trace {
  readonly polynomials: readonly PupilFunction[];
  readonly probes: readonly PupilFunction[];
  /** `[probe][direction]`: each probe's total variance. */
  readonly probeTotals: readonly (readonly number[])[];
  readonly variances: readonly Variances[];
  /** Of the square root of each total, in metres. */
  readonly standardErrors: readonly number[];
}

export interface TraceOptions {
  readonly accuracy: number;
  readonly seed: number;
  readonly onProgress: (stage: string) => void;
}

const nextSeed = (random: Random): number => Math.floor(random.uniform() * 2 ** 32);

/** The weighted sums, direction by direction, of groups of terms. */
export function combine(...groups: (readonly [terms: readonly Variances[][], weight: number])[]): Variances[] {
  const [first] = groups.flatMap(([terms]) => terms);
  const sums = first.map(({ byRange }) => noVariances(byRange.length));
  for (const [terms, weight] of groups)
    for (const term of terms) term.forEach((variances, v) => accumulate(sums[v], weight, variances));
  return sums;
}

/**
 * The standard error of the square root of `total`, of which the mean of `samples` is a part. A few samples tell their
 * scatter only roughly, so it is the deviation of Student's distribution, with n − 3 for n − 1.
 */
function standardErrorOf(samples: readonly number[], total: number): number {
  const mean = samples.reduce((sum, value) => sum + value, 0) / samples.length;
  const scatter = samples.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (samples.length - 3);
  return total > 0 ? Math.sqrt(scatter / samples.length / total) / 2 : 0;
}

export function takeTrace(pupil: PupilSpace, measure: Measure, { accuracy, seed, onProgress }: TraceOptions): Trace {
  const random = createRandom(seed);
  const polynomials: PupilFunction[] = [];
  const exact: Variances[][] = [];
  const least = Math.max(LEAST_PROBES, pupil.size <= SMALL.samples ? (SMALL.probes * 0.01) / accuracy : 0);
  let degree = 0;

  function addDegree(): Variances[][] {
    degree++;
    const added = pupil.addDegree(degree).map((vector) => {
      onProgress(`mode ${polynomials.length + 1}`);
      polynomials.push({ vector: () => vector, degree, isProbe: false, seed: nextSeed(random) });
      return measure(polynomials[polynomials.length - 1]);
    });
    exact.push(...added);
    return added;
  }

  function newProbe(): PupilFunction {
    const own = nextSeed(random);
    return { vector: () => pupil.probe(createRandom(own)), degree: degree + 1, isProbe: true, seed: nextSeed(random) };
  }

  let latest = addDegree();
  while (degree < LEAST_DEGREE) latest = addDegree();
  let probes = [newProbe()];
  let sampled = [measure(probes[0])];
  // A probe's variance is twice the sum of the squared eigenvalues that it covers. In a turbulent spectrum that is
  // about the sum over the latest degree, which so tells whether the next will save more probes than it costs.
  const rough = combine([exact, 1], [sampled, 1]).map(totalOf);
  const probesNeeded = (total: number, v: number): number =>
    latest.reduce((sum, term) => sum + totalOf(term[v]) ** 2, 0) / (2 * accuracy * total) ** 2;
  while (degree < MOST_DEGREE && rough.some((total, v) => probesNeeded(total, v) > least + degree)) {
    latest = addDegree();
    [probes, sampled] = [[], []];
  }

  const exactTotals = rough.map((_, v) => exact.reduce((sum, term) => sum + totalOf(term[v]), 0));
  // Directions that are known well enough take no more solves. They still share the later probes' fitting errors.
  let settled: (Variances | undefined)[] = [];
  const sums = exactTotals.map((_, v) => noVariances(exact[0][v].byRange.length));
  const samples = exactTotals.map((): number[] => []);
  function record(term: Variances[]): void {
    term.forEach((variances, v) => {
      if (variances.isStandIn) return;
      accumulate(sums[v], 1, variances);
      samples[v].push(totalOf(variances));
    });
  }
  sampled.forEach(record);
  for (;;) {
    onProgress(`probe ${probes.length + 1}`);
    probes.push(newProbe());
    sampled.push(measure(probes[probes.length - 1], settled));
    record(sampled[sampled.length - 1]);
    if (probes.length < least) continue;
    const means = sums.map((sum, v) => combine([[[sum]], 1 / samples[v].length])[0]);
    const totals = means.map((mean, v) => exactTotals[v] + totalOf(mean));
    const standardErrors = samples.map((values, v) => standardErrorOf(values, totals[v]));
    settled = means.map((mean, v) => (standardErrors[v] > accuracy * Math.sqrt(totals[v]) ? undefined : mean));
    if (probes.length < MOST_PROBES && settled.includes(undefined)) continue;
    const variances = combine([exact, 1], [sampled, 1 / probes.length]);
    return { polynomials, probes, probeTotals: sampled.map((term) => term.map(totalOf)), variances, standardErrors };
  }
}
