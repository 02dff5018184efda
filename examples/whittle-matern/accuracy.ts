// §5.1, Figure 2: a cosine is an eigenfunction, so the covariance's action on it is known.
import { errorNorm, field, functionSpace } from "@ao/fem";
import { solveFractional } from "@ao/priors";
import { paperSolver } from "../support/paper-solver.js";
import { linePanel, type Series } from "../support/picture.js";
import { atMost, between, report } from "../support/report.js";
import { atNodes, draw, type Formula, matricesOf, square, times } from "./setup.js";

const KAPPA_SQUARED = 100;
const SIDES = [33, 65, 129];
const EXPONENTS = [0.5, 1.5, 2.5];
/** The paper only plots its errors. These are from an independent prototype, on 65². */
const PROTOTYPE_ERRORS = [8.8e-4, 2.1e-3, 3.4e-3];

const cosine: Formula = (x, y) => Math.cos(2 * Math.PI * x) * Math.cos(2 * Math.PI * y);

/** For each exponent, the relative L² distance from the exact answer's interpolant. */
function errorsOn(n: number): number[] {
  const mesh = square(n);
  const matrices = matricesOf(mesh, KAPPA_SQUARED);
  const f = atNodes(mesh, cosine);
  const distance = (values: Float64Array): number => errorNorm(mesh, field(functionSpace(mesh, "P1"), values), 0);
  const { solutions } = solveFractional(matrices, times(matrices.M, f), EXPONENTS, paperSolver(n));
  return solutions.map((u, k) => {
    const gain = (KAPPA_SQUARED + 8 * Math.PI ** 2) ** -EXPONENTS[k];
    return distance(u.map((value, i) => value / gain - f[i])) / distance(f);
  });
}

export async function accuracy(): Promise<void> {
  const bySide = SIDES.map(errorsOn);
  const errors = EXPONENTS.map((_, k) => bySide.map((row) => row[k]));
  report(
    "The cosine test: the order is the paper's, and the errors a prototype's",
    EXPONENTS.flatMap((alpha, k) => [
      atMost(`α = ${alpha}, relative error on 65²`, errors[k][1], 2 * PROTOTYPE_ERRORS[k], PROTOTYPE_ERRORS[k]),
      ...[1, 2].map((i) =>
        between(`α = ${alpha}, order to ${SIDES[i]}²`, Math.log2(errors[k][i - 1] / errors[k][i]), 1.8, 2.3, 2),
      ),
    ]),
  );
  const h = SIDES.map((n) => 1 / (n - 1));
  const series: Series[] = EXPONENTS.map((alpha, k) => ({
    name: `α = ${alpha}`,
    x: h,
    y: errors[k],
    style: "line-points",
  }));
  series.push({ name: "2h²", x: h, y: h.map((size) => 2 * size ** 2), style: "dashed", colour: "grey" });
  await draw("accuracy", "Accuracy of the covariance's action", "κ² = 100; compare the paper's Figure 2", [
    linePanel({
      title: "f = cos 2πx cos 2πy",
      x: { label: "Mesh size h", log: true },
      y: { label: "Relative L² error", log: true },
      series,
    }),
  ]);
}
