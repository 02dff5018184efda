// What a user should know of a fitted aquifer.
import { difference, rootMeanSquare, rounded } from "@ao/core/internal";
import type { Estimate } from "./estimate.js";
import { weighted } from "./small-fit.js";
import type { Site } from "./site.js";
import { rmseOf } from "./survey.js";
import type { UniformFit } from "./uniform-fit.js";
import { mapCell } from "./well-mesh.js";

/** A standard error of a logarithm above which the value says little. */
const UNDETERMINED = 1;
/** The mesh's error is mentioned above these shares of the data and of the misfit. */
const MESH_ERROR = { ofData: 0.01, ofMisfit: 0.3 };
/** A map that strays this many of the prior's deviations from its mean among the wells is at odds with the prior. */
const STRAINED = 4;
/** In m²/s. Only karst and the coarsest gravels pass it. */
const MOST_TRANSMISSIVE = 1;

/** The uniform model beside the formula, which is exact. */
function meshNotes({ survey, layout, problem }: Site, uniform: UniformFit): string[] {
  if (problem.mesh) return [];
  const size = (values: Float64Array): number => rootMeanSquare(weighted(values, survey.weights));
  const error = size(difference(uniform.fitted, survey.analytic(uniform.aquifer, layout.distance)));
  const [share, misfit] = [error / size(survey.data), size(difference(survey.data, uniform.fitted))];
  if (share < MESH_ERROR.ofData || error < MESH_ERROR.ofMisfit * misfit) return [];
  return [
    `The model differs from the formula for a uniform aquifer by ${rounded(100 * share, 2)}%; try a higher refine.`,
  ];
}

export function notesOn(site: Site, uniform: UniformFit, estimate: Estimate, fitted: Float64Array): string[] {
  const { survey, unknowns, problem } = site;
  const notes = meshNotes(site, uniform);
  const { range } = unknowns;
  const cell = range === undefined || problem.mesh ? 0 : mapCell(site.layout, range) / 2 ** (problem.refine ?? 0);
  if (range !== undefined && cell > range / 2) {
    notes.push(
      `Cells among the wells are up to ${rounded(cell, 2)} m wide, which is coarse for a range of ${range} m, so the map shows means over them.`,
    );
  }
  const isExact = estimate.noise === 0;
  if (isExact)
    notes.push("No readings are left over to show the noise, so there are no standard errors unless it is stated.");
  unknowns.names.forEach((name, k) => {
    if (!isExact && !(estimate.errors[k] <= UNDETERMINED)) {
      notes.push(`The data hardly determine the ${name}: its standard error is more than a factor of e.`);
    }
    const [prior, mean] = [unknowns.priors[name], Math.log(estimate.aquifer[name])];
    const furthest = estimate.logarithms[k].reduce((most, value) => Math.max(most, Math.abs(value - mean)), 0);
    if (prior && furthest > STRAINED * prior.sigma) {
      notes.push(
        `The map of ${name} strays ${rounded(furthest / prior.sigma, 2)} times sigma from its mean, so sigma is too small or the map is standing in for something that the model lacks.`,
      );
    }
  });
  if (estimate.aquifer.transmissivity > MOST_TRANSMISSIVE) {
    notes.push(
      `The transmissivity is above ${MOST_TRANSMISSIVE} m²/s, which few aquifers have; check the units, as a bare rate is in m³/s.`,
    );
  }
  if (estimate.aquifer.storativity > 1) {
    notes.push("The storativity is above 1, which no aquifer has; check the units, and the pumped well's radius.");
  }
  if (estimate.reach < site.reachFor(estimate.aquifer).least) {
    notes.push(
      `The drawdown reaches the mesh's boundary, ${rounded(estimate.reach, 2)} m away, so the storativity is not reliable; steady records need leakage, or a mesh with the real boundaries.`,
    );
  }
  const [rmse, uniformRmse] = [rmseOf(survey, fitted), rmseOf(survey, uniform.fitted)];
  if (problem.noise !== undefined && rmse > 2 * problem.noise) {
    notes.push(`The misfit is ${rounded(rmse / problem.noise, 2)} times the stated noise.`);
  }
  if (rmse > 1.01 * uniformRmse) {
    notes.push(
      "The map's misfit is above the uniform aquifer's, as it gives less weight to data that it cannot explain.",
    );
  }
  return notes;
}
