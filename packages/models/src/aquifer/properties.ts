// T, S and L are constant on each cell: the geometric mean of their values at its vertices, or a function's value at
// its centre, which keeps a jump between cells sharp.
import { InputError, NumericalError } from "@ao/core";
import { describe } from "@ao/core/internal";
import type { Mesh } from "@ao/fem";
import { valuesAt } from "@ao/priors/internal";
import type { Aquifer, AquiferProperty, ParameterBlock } from "./api.js";
import { type CellMatrices, cellMatrices } from "./cell-matrices.js";

const NAMES = ["transmissivity", "storativity", "leakance"] as const;

/** One term of K + σ M. */
export interface Property {
  readonly name: (typeof NAMES)[number];
  /** The matrix that it is part of. */
  readonly part: "K" | "M";
  readonly matrices: CellMatrices;
  /** Where its logarithm is among the parameters, if it is unknown. */
  readonly block?: ParameterBlock;
  /** Its value on each cell. */
  onCells(m: ArrayLike<number>): Float64Array;
}

/** The mean on each cell of a block of the parameters, whether uniform or at the vertices. */
export function cellMeans({ cells }: Mesh, { start, count }: ParameterBlock, m: ArrayLike<number>): Float64Array {
  const [cellCount, corners] = cells.shape;
  const means = new Float64Array(cellCount);
  if (count === 1) return means.fill(m[start]);
  for (let cell = 0, at = 0; cell < cellCount; cell++) {
    let sum = 0;
    for (let corner = 0; corner < corners; corner++) sum += m[start + cells.data[at++]];
    means[cell] = sum / corners;
  }
  return means;
}

/** Beyond this, the square of a pivot could leave the range of float64. */
const LARGEST_LOGARITHM = 200;

function exponentials(name: string, logarithms: Float64Array): Float64Array {
  for (let cell = 0; cell < logarithms.length; cell++) {
    if (!(Math.abs(logarithms[cell]) <= LARGEST_LOGARITHM)) {
      const expected = `a number within ±${LARGEST_LOGARITHM}`;
      throw new NumericalError(
        `The logarithm of ${name} is ${logarithms[cell]} in cell ${cell}, expected ${expected}.`,
      );
    }
    logarithms[cell] = Math.exp(logarithms[cell]);
  }
  return logarithms;
}

function knownValues(mesh: Mesh, name: string, value: Exclude<AquiferProperty, "uniform" | "field">): Float64Array {
  if (typeof value === "string") {
    throw new InputError(`${name} is ${describe(value)}, expected "uniform", "field" or its known value.`);
  }
  const { points, cells, dimension } = mesh;
  const domain = name === "leakance" ? "nonnegative" : "positive";
  const center = new Float64Array(dimension);
  const pointOf = (cell: number): Float64Array => {
    center.fill(0);
    for (const vertex of cells.data.subarray(cell * (dimension + 1), (cell + 1) * (dimension + 1))) {
      for (let k = 0; k < dimension; k++) center[k] += points.data[vertex * dimension + k] / (dimension + 1);
    }
    return center;
  };
  if (typeof value !== "object") return valuesAt(name, value, { count: cells.shape[0], pointOf }, domain);
  const count = points.shape[0];
  const logarithms = valuesAt(name, value, { count, pointOf }, domain).map(Math.log);
  return cellMeans(mesh, { start: 0, count }, logarithms).map(Math.exp);
}

/** The terms that an aquifer has, with their parameters one after another. */
export function propertiesOf(aquifer: Aquifer, degree: number): Property[] {
  const { mesh } = aquifer;
  const { stiffness, mass } = cellMatrices(mesh, degree);
  let start = 0;
  return NAMES.filter((name) => name !== "leakance" || aquifer.leakance !== undefined).map((name): Property => {
    const value = aquifer[name] as AquiferProperty;
    const part = name === "storativity" ? "M" : "K";
    const matrices = name === "transmissivity" ? stiffness : mass;
    if (value !== "uniform" && value !== "field") {
      const known = knownValues(mesh, name, value);
      return { name, part, matrices, onCells: () => known };
    }
    const block = { start, count: value === "uniform" ? 1 : mesh.points.shape[0] };
    start += block.count;
    return { name, part, matrices, block, onCells: (m) => exponentials(name, cellMeans(mesh, block, m)) };
  });
}
