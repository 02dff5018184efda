// A problem's model and prior.
import { byCell, type Mesh, meshMeasure } from "@ao/fem";
import { lu } from "@ao/linalg";
import { type Fault, faultFlow, type FaultFlow, faultPrior, type FaultPriorOptions } from "@ao/models";
import type { Prior } from "@ao/priors";
import type { Conductivity, FaultField, FaultProblem } from "./api.js";
import { coordinatesOf, siteOf } from "./site.js";

/** Two deviations are then a factor of 55 in the resistance. */
const SIGMA = 2;

/** The entries of κ as a matrix. */
const entriesOf = (conductivity: Conductivity, size: number): number[] =>
  typeof conductivity === "number"
    ? Array.from({ length: size * size }, (_, i) => (i % (size + 1) === 0 ? conductivity : 0))
    : conductivity.flat();

/** A fault matters when it resists about as much as the way round it, which is as long as the fault. */
function priorOptions(
  { mesh }: Fault,
  field: FaultField,
  logConductivity: (cell: number) => number,
): FaultPriorOptions {
  const length = meshMeasure(mesh) ** (1 / mesh.dimension);
  const cells = Array.from(mesh.parent?.cells ?? []);
  const mean =
    field.mean ?? Math.log(length) - cells.reduce((sum, cell) => sum + logConductivity(cell), 0) / cells.length;
  const { delta, gamma, exponent, sigma = SIGMA, range = length / 2, smoothness } = field;
  return delta && gamma ? { delta, gamma, exponent, mean } : { sigma, range, smoothness, mean };
}

export function setUp(problem: FaultProblem, threads?: number): { mesh: Mesh; model: FaultFlow; prior: Prior } {
  const { faults, wells = [], data, source } = problem;
  const { mesh, boundaries, regions } = siteOf(problem);
  const { dimension } = mesh;
  const rocks = [problem, ...(problem.regions ?? [])].map(({ conductivity }) => entriesOf(conductivity, dimension));
  const rockOf = new Int32Array(mesh.cells.shape[0]);
  regions.forEach((name, index) => mesh.regions[name].forEach((cell) => (rockOf[cell] = index + 1)));
  const tensors = new Float64Array(rockOf.length * dimension ** 2);
  rockOf.forEach((rock, cell) => tensors.set(rocks[rock], cell * dimension ** 2));

  const model = faultFlow(mesh, {
    faults: faults.map(({ name }) => name),
    boundaries: Object.fromEntries(
      problem.boundaries.map(({ pressure, flux = 0 }, k) => [
        boundaries[k],
        pressure === undefined ? { flux } : { pressure },
      ]),
    ),
    conductivity: byCell({ data: tensors, shape: [rockOf.length, dimension, dimension] }),
    source,
    wells: wells.map((well) => ({ at: coordinatesOf(well), rate: well.rate, radius: well.radius })),
    sensors: data.map(coordinatesOf),
    sensorRadius: data.map(({ radius = 0 }) => radius),
    element: problem.element ?? (dimension === 2 ? "RT2" : "RT"),
    threads,
  });

  const levels: number[] = [];
  const logConductivity = (cell: number): number =>
    (levels[rockOf[cell]] ??=
      lu({ data: Float64Array.from(rocks[rockOf[cell]]), shape: [dimension, dimension] }).logDeterminant / dimension);
  const options = model.faults.map((fault, k) => {
    const field = faults[k].field ?? problem.field ?? {};
    return [fault.name, priorOptions(fault, field, logConductivity)] as const;
  });
  return { mesh, model, prior: faultPrior(model, Object.fromEntries(options)) };
}
