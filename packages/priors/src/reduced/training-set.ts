import { createRandom, InputError, type Random } from "@ao/core";
import { checkChoice, checkInteger, checkOptions, sizeOf } from "@ao/core/internal";
import type { TrainingSet } from "./api.js";
import { checkList, toNumbers } from "./model.js";

/** The options of {@link trainingSet}. */
export interface TrainingSetOptions {
  /** The number of points. For a grid it is the number along each parameter, and may be a list. */
  count: number | readonly number[];
  /** A "latin-hypercube" (the default) has one point in each of `count` slices of every range. A "grid" includes the ends. */
  design?: "latin-hypercube" | "uniform" | "grid";
  /** 0 by default. */
  seed?: number;
}

export type Ranges = [low: number, high: number][];

/** Far more full solves than anyone can wait for. */
const MAX_POINTS = 1e6;

function readRanges(ranges: NonNullable<TrainingSet["ranges"]>): Ranges {
  checkList("ranges", ranges, "[low, high] pairs");
  return ranges.map((range, i) => {
    const [low, high] = toNumbers(`ranges[${i}]`, range, 2);
    if (low > high) throw new InputError(`ranges[${i}] is [${low}, ${high}], expected the lower end first.`);
    return [low, high];
  });
}

/** The least intervals that hold the points. */
export function boundingBox(points: readonly Float64Array[]): Ranges {
  const over = (pick: typeof Math.min, i: number): number => points.reduce((a, p) => pick(a, p[i]), points[0][i]);
  return Array.from(points[0], (_, i) => [over(Math.min, i), over(Math.max, i)]);
}

/** Checked copies of the points and ranges. */
export function readTrainingSet(set: TrainingSet): { points: Float64Array[]; ranges: Ranges } {
  checkList("The training set's points", set?.points, "lists of parameters");
  checkOptions(set, ["points", "ranges"]);
  const ranges = set.ranges === undefined ? undefined : readRanges(set.ranges);
  const count = ranges?.length ?? set.points[0]?.length;
  if (count === 0) throw new InputError("points[0] is empty, expected one or more parameters.");
  const points = set.points.map((point, j) => toNumbers(`points[${j}]`, point, count));
  return { points, ranges: ranges ?? boundingBox(points) };
}

/** One fraction of a range for each of `count` equal slices, in random order. */
function stratified(count: number, random: Random): number[] {
  const fractions = Array.from({ length: count }, (_, j) => (j + random.uniform()) / count);
  for (let j = count - 1; j > 0; j--) {
    const other = Math.floor(random.uniform() * (j + 1));
    [fractions[j], fractions[other]] = [fractions[other], fractions[j]];
  }
  return fractions;
}

/** Points in a box of parameters, to train or to test at. On a grid the last parameter runs fastest. */
export function trainingSet(
  ranges: readonly (readonly [low: number, high: number])[],
  options: TrainingSetOptions,
): { points: number[][]; ranges: [low: number, high: number][] } {
  const box = readRanges(ranges);
  checkOptions(options, ["count", "design", "seed"]);
  const { count, design = "latin-hypercube", seed = 0 } = options;
  checkChoice("design", design, ["latin-hypercube", "uniform", "grid"]);
  const isList = design === "grid" && Array.isArray(count);
  const counts = isList ? [...toNumbers("count", count, box.length)] : box.map(() => count as number);
  counts.forEach((value) => checkInteger("count", value, 1));
  const length = design === "grid" ? sizeOf(counts) : counts[0];
  if (length > MAX_POINTS) throw new InputError(`count makes ${length} points, expected at most ${MAX_POINTS}.`);
  const random = createRandom(seed);
  const fractions = counts.map((across, i) => {
    if (design === "latin-hypercube") return stratified(length, random);
    if (design === "uniform") return Array.from({ length }, () => random.uniform());
    const stride = sizeOf(counts.slice(i + 1));
    return Array.from({ length }, (_, j) => (across === 1 ? 0.5 : (Math.floor(j / stride) % across) / (across - 1)));
  });
  const points = Array.from({ length }, (_, j) =>
    box.map(([low, high], i) => (fractions[i][j] === 1 ? high : low + fractions[i][j] * (high - low))),
  );
  return { points, ranges: box };
}
