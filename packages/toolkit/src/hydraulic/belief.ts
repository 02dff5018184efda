// The prior of an aquifer's parameters.
import { diagonal } from "@ao/core";
import { streamOf } from "@ao/core/internal";
import type { Mesh } from "@ao/fem";
import { joinPriors } from "@ao/inverse";
import { type Prior, whittleMatern } from "@ao/priors";
import type { FieldPrior } from "../problem/api.js";
import type { Belief } from "./error-levels.js";
import type { Site } from "./site.js";
import type { UniformAquifer } from "./survey.js";
import type { Property } from "./unknowns.js";

/** The standard deviation of a uniform ln S or ln L about the uniform fit's. It matters only if the data say nothing. */
const VAGUE = 5;

/** A vertex that holds this share of the variance counts as holding all. The cells' shapes alone scatter it by less. */
const RESOLVED = 0.8;

export interface AquiferBelief extends Belief {
  /** For each map, the variance at each vertex that is too fine for the cells there, and so is not among the parameters. */
  readonly unresolved: { readonly [name in Property]?: Float64Array };
}

/**
 * A vertex of cells wider than the range stands for the mean over them, which varies less than a point does. The unscaled
 * Whittle-Matérn field has that variance. Scaled up to sigma², one far vertex could wall off a whole valley.
 */
function mapPrior(mesh: Mesh, { sigma, range, smoothness = 1 }: FieldPrior, mean: number, threads?: number) {
  const shape = { range, smoothness, threads };
  const held = whittleMatern(mesh, { ...shape, sigma, normalize: false }).variance();
  const deviations = held.map((variance) => Math.min(sigma, Math.sqrt(variance / RESOLVED)));
  const prior = whittleMatern(mesh, { ...shape, sigma: deviations, mean });
  return { prior, unresolved: deviations.map((deviation) => sigma ** 2 - deviation ** 2) };
}

function vaguePrior(mean: number): Prior {
  const [covariance, precision, root] = [2, -2, 1].map((power) => diagonal(Float64Array.of(VAGUE ** power)));
  return {
    size: 1,
    mean: Float64Array.of(mean),
    covariance,
    precision,
    root,
    variance: () => Float64Array.of(VAGUE ** 2),
    sample: (random, out = new Float64Array(1)) => out.fill(mean + VAGUE * streamOf(random).normal()),
  };
}

/** Each map has an unknown mean, which starts as the uniform aquifer's value. */
export function beliefOf({ unknowns, options }: Site, mesh: Mesh, uniform: UniformAquifer): AquiferBelief {
  const unresolved: { [name in Property]?: Float64Array } = {};
  const parts = unknowns.names.map((name) => {
    const [stated, mean] = [unknowns.priors[name], Math.log(uniform[name])];
    if (!stated) return { prior: vaguePrior(mean) };
    const map = mapPrior(mesh, stated, mean, options.threads);
    unresolved[name] = map.unresolved;
    return { prior: map.prior, drift: "constant" as const };
  });
  const { prior, drift = [] } = joinPriors(parts);
  return { prior, drift: drift as Belief["drift"], unresolved };
}
