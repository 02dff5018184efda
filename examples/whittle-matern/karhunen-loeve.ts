// §5.3, Figure 5: the truncated Karhunen-Loève expansion of an anisotropic prior.
import { ellipticPrior, karhunenLoeve } from "@ao/priors";
import { fieldPanels, linePanel } from "../support/picture.js";
import { atMost, noted, report, within } from "../support/report.js";
import { draw, square } from "./setup.js";

/** The paper does not give its grid. */
const SIDE = 65;
const KAPPA_SQUARED = 80;
const EXPONENTS = [1.5, 2.5, 3.5];
const COUNT = 200;
const CHECKED = 10;
/** ℓ₁² = 4, ℓ₂ = 1 and θ = −π/4 in equation (14), whose θ turns clockwise. */
const anisotropy = { stretch: [2, 1], angle: Math.PI / 4 };

export async function expansion(): Promise<void> {
  const mesh = square(SIDE);
  const priorOf = (exponent: number) => ellipticPrior(mesh, { reaction: KAPPA_SQUARED, exponent, anisotropy });
  const expansions = EXPONENTS.map((alpha) =>
    karhunenLoeve(priorOf(alpha), { count: COUNT, method: "randomized", oversampling: 20, seed: 1 }),
  );
  // The eigenvalues for any α are powers of those for α = 1, which need no fractional solve.
  const unit = karhunenLoeve(priorOf(1), { count: CHECKED, method: "lanczos" }).values;
  report(
    `${COUNT} eigenpairs on ${SIDE}² by the two-pass randomised method, beside κ^(−2α) and Lanczos`,
    expansions.flatMap(({ values, captured }, k) => {
      const alpha = EXPONENTS[k];
      const error = Math.max(...unit.map((value, i) => Math.abs(values[i] / value ** alpha - 1)));
      return [
        within(`α = ${alpha}, largest eigenvalue`, KAPPA_SQUARED ** -alpha, values[0], 0.01),
        atMost(`α = ${alpha}, relative error of the first ${CHECKED}`, error, 0.01),
        noted(`α = ${alpha}, share of the variance`, captured),
      ];
    }),
  );

  const index = Array.from({ length: COUNT }, (_, i) => i + 1);
  const series = expansions.map(({ values }, k) => ({ name: `α = ${EXPONENTS[k]}`, x: index, y: values }));
  const middle = expansions[1];
  const modes = [2, 3, 10, 50].map((number) => ({
    title: `Mode ${number}`,
    values: middle.vectors.data.filter((_, at) => at % COUNT === number - 1),
  }));
  const draws = [1, 2, 3, 4].map((seed) => ({ title: `Sample ${seed}`, values: middle.sample(seed) }));
  await draw(
    "karhunen-loeve",
    "Truncated Karhunen-Loève expansion",
    "κ² = 80, ℓ₁ = 2 at 45°, ℓ₂ = 1; modes and samples for α = 2.5; compare the paper's Figure 5",
    [
      linePanel({
        title: "Spectra",
        x: { label: "Index" },
        y: { label: "Eigenvalue", log: true },
        series,
        width: 690,
        height: 160,
      }),
    ],
    fieldPanels(mesh, modes, { label: "Mode, of unit L² norm", signed: true, size: 135 }),
    fieldPanels(mesh, draws, { label: "Field", signed: true, size: 135 }),
  );
}
