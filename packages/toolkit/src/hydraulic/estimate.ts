// A fitted aquifer, uniform or mapped, in one form.
import { createRandom, fromDense } from "@ao/core";
import { concatenated, dot } from "@ao/core/internal";
import { symmetricEigen } from "@ao/linalg";
import type { SolveCounts } from "../inversion/api.js";
import { meanAmong } from "./among-wells.js";
import { usedWells } from "./layout.js";
import type { MapFit } from "./map-fit.js";
import type { Site } from "./site.js";
import type { UniformAquifer } from "./survey.js";
import type { UniformFit } from "./uniform-fit.js";
import type { Ground } from "./unknowns.js";

/** For each unknown, in order: one value, or one for each vertex of the ground's mesh. */
export type Values = readonly Float64Array[];

export interface Estimate {
  readonly ground: Ground;
  readonly reach: number;
  /** Geometric means among the wells. */
  readonly aquifer: UniformAquifer;
  /** The standard errors of those of the unknowns' logarithms. */
  readonly errors: readonly number[];
  readonly logarithms: Values;
  readonly deviations: Values;
  readonly noise: number;
  readonly solves: SolveCounts;
  /** Logarithms that are drawn from the posterior. */
  sample(seed: number): Values;
}

/** About the error that the mesh leaves in a logarithm. However exact the readings, no standard error is less. */
const MESH_ERROR = 1e-3;

const singly = (values: ArrayLike<number>): Values => Array.from(values, (value) => Float64Array.of(value));

export function uniformEstimate({ unknowns, survey, problem }: Site, fit: UniformFit): Estimate {
  const { parameters, covariance, standardErrors, noiseScale } = fit.found;
  const isExact = survey.data.length === parameters.length;
  const stated = noiseScale > 0 ? survey.noise : undefined;
  const isStated = stated !== undefined;
  const noise = stated ?? (isExact ? 0 : noiseScale);
  const factor = isStated ? noise / noiseScale : 1;
  const least = MESH_ERROR / 4 ** (problem.refine ?? 0);
  const errors = unknowns.bounds().map(([low, high], i) => {
    const error = isExact && !isStated ? Infinity : factor * standardErrors[i];
    // What the data leave free is as uncertain as the limits on it allow.
    return Math.min(Math.max(error, least), high - low);
  });
  function sample(seed: number): Values {
    const { values, vectors } = symmetricEigen(covariance);
    const random = createRandom(seed);
    const along = values.map((value) => factor * Math.sqrt(Math.max(value, 0)) * random.normal());
    const drawn = parameters.map(
      (mean, i) => mean + dot(vectors.data.subarray(i * along.length, (i + 1) * along.length), along),
    );
    return singly(unknowns.logarithms(unknowns.aquifer(drawn)));
  }
  return { ...fit, errors, noise, logarithms: singly(parameters), deviations: singly(errors), sample };
}

export function mapOf({ unknowns, layout }: Site, fit: MapFit): Estimate {
  const { posterior, ground, unresolved } = fit;
  const blocks = unknowns.names.map((name) => fit.blocks[name] ?? { start: 0, count: 0 });
  const split = (m: Float64Array): Values => blocks.map(({ start, count }) => m.slice(start, start + count));
  const among = meanAmong(
    ground.mesh,
    usedWells(layout).map(({ position }) => position),
  );
  const rows = blocks.map(({ start, count }) => {
    const row = new Float64Array(posterior.size);
    row.set(count === 1 ? [1] : among, start);
    return row;
  });
  const data = concatenated(rows);
  const { variance } = posterior.predict(fromDense({ data, shape: [rows.length, posterior.size] }));
  return {
    ground,
    reach: fit.reach,
    aquifer: unknowns.aquifer(rows.map((row) => dot(row, posterior.mean))),
    errors: Array.from(variance, Math.sqrt),
    logarithms: split(posterior.mean),
    deviations: split(posterior.variance()).map((resolved, k) =>
      resolved.map((value, i) => Math.sqrt(value + (unresolved[unknowns.names[k]]?.[i] ?? 0))),
    ),
    noise: fit.levels[0],
    solves: fit.solves,
    sample: (seed) => split(posterior.sample(seed)),
  };
}
