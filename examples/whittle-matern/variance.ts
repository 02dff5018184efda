// The variance that the paper's insulated boundary inflates (§5.5, §6), and its correction.
import { ellipticPrior, whittleMatern } from "@ao/priors";
import { fieldPanels } from "../support/picture.js";
import { report, within } from "../support/report.js";
import { draw, square } from "./setup.js";

const SIDE = 33;
const KAPPA = 10;
const SMOOTHNESS = 1.5;
/** Γ(ν) / (4π Γ(ν + 1) κ^(2ν)), the variance in the unbounded plane. */
const MATERN_VARIANCE = 1 / (4 * Math.PI * SMOOTHNESS * KAPPA ** (2 * SMOOTHNESS));
/** An insulated side is a mirror, and each image of a point adds as much variance again. */
const PLACES = [
  { name: "centre", node: (SIDE * SIDE - 1) / 2, images: 1 },
  { name: "edge", node: (SIDE - 1) / 2, images: 2 },
  { name: "corner", node: 0, images: 4 },
];

export async function variance(): Promise<void> {
  const mesh = square(SIDE);
  const matern = {
    sigma: Math.sqrt(MATERN_VARIANCE),
    range: Math.sqrt(8 * SMOOTHNESS) / KAPPA,
    smoothness: SMOOTHNESS,
  };
  const [insulated, robin, normalized] = [
    ellipticPrior(mesh, { reaction: KAPPA ** 2, exponent: SMOOTHNESS + 1 }),
    whittleMatern(mesh, { ...matern, boundary: "robin", normalize: false }),
    whittleMatern(mesh, { ...matern, boundary: "robin", normalize: true }),
  ].map((prior) => prior.variance());
  // `whittleMatern` lumps its mass matrix, which adds 2% on a mesh this coarse.
  report(`The variance on ${SIDE}² with κ² = 100 and α = 2.5, beside Matérn's and its mirror images`, [
    ...PLACES.map(({ name, node, images }) =>
      within(`Insulated, ${name}`, images * MATERN_VARIANCE, insulated[node], images > 1 ? 0.05 : 0.02),
    ),
    ...PLACES.map(({ name, node, images }) =>
      within(`Robin, ${name}`, MATERN_VARIANCE, robin[node], images > 1 ? 0.25 : 0.05),
    ),
    ...PLACES.map(({ name, node }) =>
      within(`Robin and normalised, ${name}`, MATERN_VARIANCE, normalized[node], 0.001),
    ),
  ]);
  const ratio = (title: string, values: Float64Array) => ({
    title,
    values: values.map((value) => value / MATERN_VARIANCE),
  });
  const label = "Variance / Matérn's";
  await draw("variance", "The prior's variance at the boundary", "33² points, κ² = 100, α = 2.5", [
    ...fieldPanels(mesh, [ratio("Insulated, as in the paper", insulated)], { label }),
    ...fieldPanels(mesh, [ratio("Robin", robin), ratio("Robin and normalised", normalized)], { label }),
  ]);
}
