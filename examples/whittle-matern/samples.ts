// §5.2, Figures 3 and 4: samples from the stochastic PDE, all from one draw of white noise.
import { createRandom } from "@ao/core";
import { gridMesh } from "@ao/fem";
import { solveFractional } from "@ao/priors";
import { cholesky } from "@ao/sparse";
import { paperSolver } from "../support/paper-solver.js";
import { fieldPanels, type Panel } from "../support/picture.js";
import { between, type Figure, report } from "../support/report.js";
import { draw, matricesOf, times } from "./setup.js";

const SIDE = 129;
const KAPPA_SQUARED = 100;
const SMOOTHNESSES = [0.25, 0.5, 0.75];
/** The second is equation (14) with θ = π/4, ℓ₁² = 10 and ℓ₂ = 1. */
const CASES = [
  {
    name: "Isotropic",
    theta: [
      [1, 0],
      [0, 1],
    ],
    iterations: 11,
  },
  {
    name: "Anisotropic",
    theta: [
      [5.5, -4.5],
      [-4.5, 5.5],
    ],
    iterations: 15,
  },
];

export async function samples(): Promise<void> {
  // The paper does not say which way its diagonals run. Across the anisotropy they cost 19 iterations, not 15.
  const mesh = gridMesh([SIDE - 1, SIDE - 1], { diagonal: "left" });
  const noise = createRandom(1).fillNormal(new Float64Array(SIDE * SIDE));
  const figures: Figure[] = [];
  const rows: Panel[][] = [];
  for (const { name, theta, iterations } of CASES) {
    const matrices = matricesOf(mesh, KAPPA_SQUARED, theta);
    const load = times(cholesky(matrices.M).root, noise);
    const determinant = theta[0][0] * theta[1][1] - theta[0][1] ** 2;
    const fields = SMOOTHNESSES.map((nu) => {
      const title = `${name}, ν = ${nu}`;
      const { solutions, stats } = solveFractional(matrices, load, [(nu + 1) / 2], paperSolver(SIDE));
      figures.push(between(title, stats.iterations, iterations - 2, iterations + 2, iterations));
      const sigma = (4 * Math.PI * nu * KAPPA_SQUARED ** nu * Math.sqrt(determinant)) ** -0.5;
      return { title, values: solutions[0].map((value) => value / sigma) };
    });
    rows.push(fieldPanels(mesh, fields, { label: "Sample / Matérn's σ", signed: true }));
  }
  report(`Iterations of MPGMRES-Sh for a sample on ${SIDE}²`, figures);
  await draw(
    "samples",
    "Whittle-Matérn samples from the stochastic PDE",
    "129² points, κ² = 100; compare the paper's Figures 3 and 4",
    ...rows,
  );
}
