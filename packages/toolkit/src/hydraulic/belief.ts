// The prior of an aquifer's parameters.
import { diagonal } from "@ao/core";
import { streamOf } from "@ao/core/internal";
import { functionSpace, lumpedMass, type Mesh } from "@ao/fem";
import { joinPriors } from "@ao/inverse";
import type { Prior } from "@ao/priors";
import { scatteredMatern } from "@ao/priors/internal";
import type { FieldPrior } from "../problem/api.js";
import type { Belief } from "./error-levels.js";
import type { Site } from "./site.js";
import type { UniformAquifer } from "./survey.js";
import type { Property } from "./unknowns.js";

/** The standard deviation of a uniform ln S or ln L about the uniform fit's. It matters only if the data say nothing. */
const VAGUE = 5;

export interface AquiferBelief extends Belief {
  /** For each map, the variance at each vertex that is too fine for the cells there, and so is not among the parameters. */
  readonly unresolved: { readonly [name in Property]?: Float64Array };
}

/**
 * A vertex of cells wider than the range stands for the mean over its area A. That has the variance sigma² I / A, where I is
 * the integral of the correlation, π range² / 2 for any smoothness. With all of sigma², one far vertex could wall off a valley.
 */
function mapPrior(mesh: Mesh, { sigma, range, smoothness = 1 }: FieldPrior, mean: number) {
  const integral = (Math.PI * range ** 2) / 2;
  const deviations = lumpedMass(functionSpace(mesh, "P1")).map(
    (area) => sigma * Math.sqrt(Math.min(1, integral / area)),
  );
  const prior = scatteredMatern(mesh.points, { sigma: deviations, range, smoothness, mean });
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
export function beliefOf({ unknowns }: Site, mesh: Mesh, uniform: UniformAquifer): AquiferBelief {
  const unresolved: { [name in Property]?: Float64Array } = {};
  const parts = unknowns.names.map((name) => {
    const [stated, mean] = [unknowns.priors[name], Math.log(uniform[name])];
    if (!stated) return { prior: vaguePrior(mean) };
    const map = mapPrior(mesh, stated, mean);
    unresolved[name] = map.unresolved;
    return { prior: map.prior, drift: "constant" as const };
  });
  const { prior, drift = [] } = joinPriors(parts);
  return { prior, drift: drift as Belief["drift"], unresolved };
}
