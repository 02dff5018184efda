// The three model problems of Antil and Saibaba, "Randomized reduced basis methods for parameterized fractional elliptic
// PDEs" (2022), §4, with linear triangles on `points` nodes a side.
import { createRandom } from "@ao/core";
import { dirichlet, functionSpace, gridMesh, linearForm, massMatrix, type Mesh, stiffnessMatrix } from "@ao/fem";
import type { AffineModel } from "@ao/priors";
import { cholesky, type SparseMatrix } from "@ao/sparse";

export interface Problem {
  readonly points: number;
  readonly mesh: Mesh;
  readonly model: AffineModel & { readonly mass: SparseMatrix };
  readonly ranges: [number, number][];
  /** A field's values at all the vertices, from those at the unknowns. */
  expand(field: Float64Array): Float64Array;
}

type Diffusion = Parameters<typeof stiffnessMatrix>[1];

/** κ² − Δ on the unit square with Neumann conditions, and one draw of white noise. */
export function gaussianProcess(points: number): Problem {
  const mesh = gridMesh([points - 1, points - 1]);
  const V = functionSpace(mesh, "P1");
  const M = massMatrix(V);
  const noise = new Float64Array(V.size);
  cholesky(M).root.apply(createRandom(1).fillNormal(new Float64Array(V.size)), noise);
  const model: Problem["model"] = {
    mass: M,
    stiffness: [stiffnessMatrix(V), M],
    loads: [noise],
    coefficients: ([kappaSquared]) => ({ stiffness: [1, kappaSquared] }),
  };
  return { points, mesh, model, ranges: [[10, 200]], expand: (field) => field };
}

/** A unit source on the square from `low` to 1, held at zero on its boundary, with a term for each diffusion. */
function heldSquare(points: number, low: number, diffusions: Diffusion[], coefficients: AffineModel["coefficients"]) {
  const side: [number, number] = [low, 1];
  const mesh = gridMesh([points - 1, points - 1], { bounds: [side, side] });
  const V = functionSpace(mesh, "P1");
  const held = dirichlet(V, {});
  const load = new Float64Array(held.size);
  held.basis.applyAdjoint(linearForm(V, (v) => v).assemble(), load);
  const stiffness = diffusions.map((diffusion) => held.matrix(stiffnessMatrix(V, diffusion)));
  const model = { mass: held.matrix(massMatrix(V)), stiffness, loads: [load], coefficients };
  return { points, mesh, model, expand: (field: Float64Array) => held.expand(field) };
}

/** Diffusion 1 + μₜ in disc t and 1 elsewhere: one disc in case A, and four in case B. */
export function cookies(points: number, variant: "A" | "B"): Problem {
  const radius = variant === "A" ? 0.5 : 0.3;
  const centers = variant === "A" ? [[0, 0]] : [-0.5, 0.5].flatMap((x) => [-0.5, 0.5].map((y) => [x, y]));
  const discs = centers.map(
    ([x, y]) =>
      (at: Float64Array) =>
        Number(Math.hypot(at[0] - x, at[1] - y) < radius),
  );
  const square = heldSquare(points, -1, [...discs, 1], (mu) => ({ stiffness: [...mu, 1] }));
  return { ...square, ranges: centers.map(() => [0, 1]) };
}

/** Diffusion R(θ) diag(D₁, D₂) R(θ)ᵀ. The paper prints the mixed term with the opposite sign. */
export function anisotropic(points: number): Problem {
  const tensor = (xx: number, xy: number, yy: number): number[][] => [
    [xx, xy],
    [xy, yy],
  ];
  const square = heldSquare(points, 0, [tensor(1, 0, 0), tensor(0, 1, 0), tensor(0, 0, 1)], ([d1, d2, angle]) => {
    const [c, s] = [Math.cos(angle), Math.sin(angle)];
    return { stiffness: [c * c * d1 + s * s * d2, s * c * (d1 - d2), s * s * d1 + c * c * d2] };
  });
  const diffusion: [number, number] = [0.5, 4.5];
  return { ...square, ranges: [diffusion, diffusion, [0, Math.PI / 2]] };
}

/** ‖field − reference‖ / ‖reference‖ in L². */
export function relativeError(M: SparseMatrix, field: Float64Array, reference: Float64Array): number {
  const image = new Float64Array(M.rows);
  const squared = (x: Float64Array): number => {
    M.apply(x, image);
    return image.reduce((total, value, i) => total + value * x[i], 0);
  };
  return Math.sqrt(squared(field.map((value, i) => value - reference[i])) / squared(reference));
}
