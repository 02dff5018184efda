// The keys that both kinds of hydraulic tomography have.
import type * as z from "zod";
import type { FieldPrior, HydraulicProblem } from "./api.js";
import type { Files } from "./files.js";
import { choice, either, number, quantity, section, units } from "./keys.js";
import { meshKey, readAquiferMesh } from "./mesh.js";
import { toSI, type Unit } from "./units.js";
import { readWells, wellsKey } from "./wells.js";

/** Each halving makes four times the cells. */
const MOST_REFINEMENTS = 5;

const prior = section("a field's prior", {
  sigma: number("a positive number, the standard deviation of the natural logarithm", (value) => value > 0),
  range: quantity("length", "positive"),
  smoothness: number("a positive number", (value) => value > 0).optional(),
});
const PRIOR = "a prior such as { sigma: 1, range: 20 }";
const STORATIVITY = `uniform, a number above 0 and at most 1, or ${PRIOR}`;
const LEAKAGE = 'none, uniform, or a positive leakance in 1/s or with its unit as in "0.003 1/d"';

export const hydraulicKeys = {
  field: either([choice(["uniform"]), prior], `uniform, or ${PRIOR}`),
  storativity: either(
    [choice(["uniform"]), number(STORATIVITY, (value) => value > 0 && value <= 1), prior],
    STORATIVITY,
  ).optional(),
  leakage: either([choice(["none", "uniform"]), quantity("leakance", "positive", LEAKAGE)], LEAKAGE).optional(),
  noise: quantity("length", "positive").optional(),
  wells: wellsKey,
  mesh: meshKey.optional(),
  refine: number(
    `a whole number from 0 to ${MOST_REFINEMENTS}`,
    (value) => Number.isInteger(value) && value >= 0 && value <= MOST_REFINEMENTS,
  ).optional(),
  units: units.optional(),
};

export type HydraulicKeys = z.output<z.ZodObject<typeof hydraulicKeys>>;

const priorOf = (given: z.output<typeof prior>, unit?: Unit): FieldPrior => ({
  ...given,
  range: toSI(given.range, unit),
});

export function readHydraulic(keys: HydraulicKeys, files: Files): HydraulicProblem {
  const { field, storativity, leakage, noise, mesh, refine, units: { length, drawdown = length } = {} } = keys;
  const wells = readWells(keys.wells, files, length);
  return {
    field: field === "uniform" ? field : priorOf(field, length),
    ...(storativity && { storativity: typeof storativity === "object" ? priorOf(storativity, length) : storativity }),
    ...(leakage && { leakage: typeof leakage === "object" ? toSI(leakage) : leakage }),
    ...(noise && { noise: toSI(noise, drawdown) }),
    wells,
    ...(mesh && { mesh: readAquiferMesh(mesh, wells, files, length) }),
    ...(refine !== undefined && { refine }),
  };
}
