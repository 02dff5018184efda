import { InputError } from "@ao/core";
import { checkPositive, formatShape } from "@ao/core/internal";
import { type Coefficient, coefficient, dot, evaluate, type Expression, functionSpace, type Mesh } from "@ao/fem";
import { formatPoint } from "@ao/fem/internal";

/** A tensor that was rotated in floating point is this near to symmetric, relative to its diagonal. */
const ASYMMETRY = 1e-10;

/** What is wrong with a scalar or a tensor, by Sylvester's criterion. */
function flawOf(K: Float64Array, size: number): string | undefined {
  const at = (i: number, j: number) => (i < size && j < size ? K[i * size + j] : Number(i === j));
  for (let i = 1; i < size; i++) {
    for (let j = 0; j < i; j++) {
      if (Math.abs(at(i, j) - at(j, i)) > ASYMMETRY * Math.abs(at(i, i) + at(j, j))) return "symmetric";
    }
  }
  const minor = (i: number, j: number) => at(0, i) * at(1, j) - at(0, j) * at(1, i);
  const determinant = minor(0, 1) * at(2, 2) - minor(0, 2) * at(2, 1) + minor(1, 2) * at(2, 0);
  if (at(0, 0) > 0 && minor(0, 1) > 0 && determinant > 0) return undefined;
  return size === 1 ? "positive" : "positive definite";
}

/** Checks κ at the centre of each cell, and tells whether it is a tensor. */
function checkConductivity(mesh: Mesh, conductivity: Coefficient): boolean {
  const { dimension } = mesh;
  const centers = functionSpace(mesh, "P0").points;
  const { data, shape } = evaluate(mesh, conductivity, centers);
  const [cells, ...own] = shape;
  if (own.length > 0 && own.join() !== `${dimension},${dimension}`) {
    const expected = `a scalar or a ${dimension} x ${dimension} tensor`;
    throw new InputError(`conductivity has shape ${formatShape(own)}, expected ${expected}.`);
  }
  const size = own[0] ?? 1;
  for (let cell = 0; cell < cells; cell++) {
    const flaw = flawOf(data.subarray(cell * size * size, (cell + 1) * size * size), size);
    if (!flaw) continue;
    const place = formatPoint(centers.data.subarray(cell * dimension, (cell + 1) * dimension));
    throw new InputError(`conductivity is not ${flaw} at ${place}, expected it to be so everywhere.`);
  }
  return size > 1;
}

/** The integrand κ⁻¹u·v. */
export function dissipation(mesh: Mesh, conductivity: Coefficient): (u: Expression, v: Expression) => Expression {
  if (typeof conductivity === "number") checkPositive("conductivity", conductivity);
  if (typeof conductivity === "number" || !checkConductivity(mesh, conductivity)) {
    return (u, v) => dot(u, v).over(conductivity);
  }
  const { dimension } = mesh;
  const K = coefficient(conductivity);
  // The upper triangle stands for both, so that the matrix is symmetric to the last bit.
  const at = (i: number, j: number) => K.at(...[i % dimension, j % dimension].sort());
  const cofactor = (i: number, j: number) => {
    if (dimension === 2) return at(i + 1, j + 1).times(i === j ? 1 : -1);
    const cross = at(i + 1, j + 2).times(at(i + 2, j + 1));
    return at(i + 1, j + 1)
      .times(at(i + 2, j + 2))
      .minus(cross);
  };
  const axes = [0, 1, 2].slice(0, dimension);
  const cofactors = axes.map((i) => axes.map((j) => cofactor(Math.min(i, j), Math.max(i, j))));
  const determinant = dot(K.at(0), cofactors[0]);
  return (u, v) => dot(dot(cofactors, u), v).over(determinant);
}
