// The offline stage of Antil and Saibaba, "Randomized reduced basis methods for parameterized fractional elliptic PDEs"
// (2022): Algorithm 3, and the methods that they compare it with.
import { createRandom, InputError, type NdArray, NumericalError } from "@ao/core";
import { checkChoice, checkFunction, checkInteger, checkOptions, checkSignal } from "@ao/core/internal";
import { transpose } from "@ao/linalg";
import type { Cholesky, SparseMatrix } from "@ao/sparse";
import { checkExponent } from "../fractional/operator.js";
import { checkTolerance, Pencil, SOLVE_OPTIONS } from "../fractional/pencil.js";
import type { AffineModel, ReducedBasis, TrainingOptions, TrainingSet, TrainingStats } from "./api.js";
import { TrainedBasis } from "./basis.js";
import { chooseRank } from "./choose-rank.js";
import { type Compression, IncrementalSvd, Sketch, storedSvd } from "./compression.js";
import { applyToRows, corner, stack, zeros } from "./dense.js";
import { buildProbes, typicalFactors } from "./error-estimate.js";
import { checkModel, factorsAt, sumTerms, termCounts } from "./model.js";
import { project, truncate } from "./projection.js";
import { snapshotsOf } from "./snapshots.js";
import { boundingBox, readTrainingSet } from "./training-set.js";

const DEFAULT_TOLERANCE = 1e-6;
/** Below this the full solves cannot be accurate enough. */
const MIN_TOLERANCE = 1e-10;
/** The shares of the tolerance below which a snapshot's detail is dropped, and to which it is solved. */
const DROP_SHARE = 0.03;
const SOLVE_SHARE = 0.01;
const MAX_SOLVE_TOLERANCE = 1e-8;

/** The options, checked and with their defaults. */
function readOptions(options: TrainingOptions) {
  const names = ["rank", "tolerance", "snapshots", "compression", "maxExponent", "fractional", "seed"] as const;
  checkOptions(options, [...names, "callback", "signal"]);
  const {
    rank,
    tolerance = DEFAULT_TOLERANCE,
    snapshots = "weighted",
    maxExponent = 1,
    fractional: solver = {},
    seed = 0,
  } = options;
  const { compression = rank === undefined ? "incremental" : "sketch" } = options;
  if (rank !== undefined) checkInteger("rank", rank, 1);
  checkTolerance(tolerance, MIN_TOLERANCE);
  checkChoice("snapshots", snapshots, ["weighted", "search-basis", "solutions"]);
  checkChoice("compression", compression, ["sketch", "incremental", "svd"]);
  if (rank !== undefined && options.tolerance !== undefined) {
    throw new InputError("Both rank and tolerance are given, expected at most one.");
  }
  if (rank === undefined && compression === "sketch")
    throw new InputError('compression is "sketch", expected a rank with it.');
  if (rank === undefined && snapshots !== "weighted") {
    throw new InputError(
      `snapshots is "${snapshots}" with no rank, expected "weighted": only those can meet a tolerance.`,
    );
  }
  checkExponent("maxExponent", maxExponent);
  checkOptions(solver, SOLVE_OPTIONS);
  createRandom(seed);
  if (options.callback !== undefined) checkFunction("callback", options.callback);
  checkSignal(options.signal);
  const solveTolerance = solver.tolerance ?? Math.min(SOLVE_SHARE * tolerance, MAX_SOLVE_TOLERANCE);
  const powers = Math.ceil(maxExponent);
  return { rank, tolerance, snapshots, compression, powers, seed, solver: { ...solver, tolerance: solveTolerance } };
}

function createCompression(length: number, settings: ReturnType<typeof readOptions>): Compression {
  const { rank, compression, seed, solver } = settings;
  const threads = { threads: solver.threads };
  if (rank !== undefined && compression === "sketch") return new Sketch(length, rank, seed, threads);
  const threshold = rank === undefined ? DROP_SHARE * settings.tolerance : solver.tolerance;
  if (compression === "svd") return storedSvd(rank === undefined ? threshold : 0, threads);
  return new IncrementalSvd(length, threshold, threads);
}

const asRows = (lists: readonly Float64Array[]): NdArray =>
  stack(lists.map((data) => ({ data, shape: [data.length] })));

/**
 * Trains a reduced basis for a model by one full solve at each point of a set. Its queries then cost one small
 * eigenproblem, for any parameters and exponent. Stopping early still gives a basis, from the samples so far.
 */
export function trainReducedBasis(
  model: AffineModel,
  set: TrainingSet,
  options: TrainingOptions = {},
): { basis: ReducedBasis; stats: TrainingStats } {
  const M = checkModel(model);
  const { points, ranges } = readTrainingSet(set);
  const settings = readOptions(options);
  const { powers, seed, solver } = settings;
  const threads = { threads: solver.threads };
  // Before the solves, so that a fault at the last point does not waste them.
  const factors = points.map((point) => factorsAt(model.coefficients, point, termCounts(model)));
  const counts = { samples: 0, shifts: 0, iterations: 0, searchVectors: 0, factorizations: 0, snapshots: 0 };
  const spare: Cholesky[] = [];
  let { analysis } = solver;
  const withPencil = <T>(K: SparseMatrix, use: (pencil: Pencil) => T): T => {
    const pencil = new Pencil({ K, M }, { ...solver, analysis }, spare);
    const result = use(pencil);
    spare.push(...pencil.factors.values());
    analysis = pencil.analysis;
    counts.factorizations += pencil.inversions;
    return result;
  };

  const start = performance.now();
  const compression = createCompression(M.rows, settings);
  for (const [j, point] of points.entries()) {
    const { K, load } = sumTerms(model, factors[j]);
    try {
      withPencil(K, (pencil) => {
        for (const block of snapshotsOf(pencil, load, { kind: settings.snapshots, powers, counts }))
          compression.add(block);
      });
    } catch (cause) {
      if (!(cause instanceof NumericalError)) throw cause;
      throw new NumericalError(`At the training point [${point.join(", ")}], ${cause.message.replace(/^An /, "an ")}`, {
        cause,
      });
    }
    counts.samples++;
    if (options.callback?.({ samples: counts.samples, total: points.length }) === false || options.signal?.aborted)
      break;
  }
  if (counts.snapshots === 0)
    throw new InputError("The load is zero at every training point, expected one that is not.");
  const isComplete = counts.samples === points.length;
  points.length = factors.length = counts.samples;

  const sampled = performance.now();
  const compressed = compression.finish(settings.rank ?? Infinity);

  const finished = performance.now();
  const allRows = transpose(compressed.vectors);
  const whole = project(model, M, allRows, allRows, threads);
  const rank =
    settings.rank === undefined ? chooseRank(whole, factors, powers, settings.tolerance) : whole.mass.shape[0];
  const rows = { data: allRows.data.subarray(0, rank * M.rows), shape: [rank, M.rows] };
  const samples = {
    points: asRows(points),
    stiffness: asRows(factors.map(({ stiffness }) => stiffness)),
    loads: asRows(factors.map(({ loads }) => loads)),
  };
  const typical = typicalFactors(whole, factors);
  // The sketch has used the seed's own stream, and the probes must be independent of the basis.
  const probes = withPencil(sumTerms(model, typical).K, (pencil) => buildProbes(model, pencil, rows, ~seed >>> 0));
  const contents = {
    vectors: corner(compressed.vectors, M.rows, rank),
    singularValues: compressed.values,
    projection: truncate(whole, rank),
    outputs: model.outputs ? transpose(applyToRows(model.outputs, rows)) : zeros(0, rank),
    probes: { ...probes, factors: typical.stiffness },
    ranges: isComplete ? ranges : boundingBox(points),
    maxExponent: powers,
    samples,
  };
  const times = {
    snapshotMs: sampled - start,
    compressionMs: finished - sampled,
    projectionMs: performance.now() - finished,
  };
  return {
    basis: new TrainedBasis(contents, model.coefficients),
    stats: { status: isComplete ? "complete" : "aborted", ...counts, ...times },
  };
}
