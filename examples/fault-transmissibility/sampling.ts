// The Gaussian bands beside the posterior itself, from preconditioned Crank-Nicolson chains on the condensed model.
import { type Chain, mapEstimate } from "@ao/inverse";
import { faultPrior } from "@ao/models";
import { savePicture } from "../support/picture.js";
import { atMost, between, noted, report } from "../support/report.js";
import { band } from "./pictures.js";
import { EXAMPLE, integrals, paperModel, PRIOR, ratios, simulate, wave } from "./setup.js";

const SEEDS = [1, 2, 3, 4];
/** The paper's prior, and one with a tenth of its deviation, under which eᵐ is nearly linear and the bands must hold. */
const CASES = [
  { name: "the paper's prior", width: 1, samples: 120_000 },
  { name: "a tenth as wide", width: 0.1, samples: 10_000 },
];

/** The moments of all the samples, and the largest R̂ of Gelman and Rubin (1992), which is near 1 if the chains agree. */
function pooled(chains: readonly Chain[]) {
  const average = (of: (chain: Chain, i: number) => number) =>
    chains[0].mean.map((_, i) => chains.reduce((sum, chain) => sum + of(chain, i), 0) / chains.length);
  const mean = average((chain, i) => chain.mean[i]);
  const inside = average((chain, i) => chain.variance[i]);
  const apart = average((chain, i) => (chain.mean[i] - mean[i]) ** 2);
  const excess = apart.map((value, i) => (value * chains.length) / (chains.length - 1) / inside[i]);
  return { mean, variance: inside.map((value, i) => value + apart[i]), rHat: Math.sqrt(1 + Math.max(...excess)) };
}

export async function sampling(): Promise<void> {
  const model = paperModel(32, 8);
  const [length] = integrals(model, () => 1);
  const rows = CASES.map(({ name, width, samples }) => {
    const truth = model.parameters((point) => width * wave(point));
    const prior = faultPrior(model, { delta: PRIOR.delta / width ** 2, gamma: PRIOR.gamma / width ** 2 });
    const estimate = mapEstimate({ model, prior, ...simulate(model, truth, 1) }, { method: "newton", tolerance: 1e-6 });
    const laplace = estimate.laplace({ covarianceTolerance: 1e-4 });
    const gaussian = { mean: laplace.mean, variance: laplace.variance(), truth };
    // The posterior has tails that the full approximation lacks, and a chain about that sticks in them.
    const proposal = estimate.laplace({ maxRank: 1 });
    const chains = SEEDS.map((seed) => proposal.pcn({ samples, seed }));
    const { mean, variance, rHat } = pooled(chains);
    const shift = Math.sqrt(integrals(model, (i) => (gaussian.mean[i] - mean[i]) ** 2 / variance[i])[0] / length);
    const [ratio, ...own] = [gaussian, ...chains].map((each) => Math.sqrt(ratios(model, each.variance, variance)[0]));
    const names = ["Laplace's mean from theirs, in deviations (rms)", "Laplace's deviation over theirs"];
    report(`${SEEDS.length} chains of ${samples} samples, n = 32, 8 x 8 sensors, ${name}`, [
      atMost("Gelman and Rubin's R, largest", rHat, 1.1),
      noted("One chain's deviation over that of all, least", Math.min(...own)),
      noted("One chain's deviation over that of all, most", Math.max(...own)),
      width < 1 ? atMost(names[0], shift, 0.1) : noted(names[0], shift),
      width < 1 ? between(names[1], ratio, 0.95, 1.05) : noted(names[1], ratio),
    ]);
    return [
      band(model, 0, `Laplace, ${name}`, gaussian),
      band(model, 0, `Sampled, ${name}`, { mean, variance, truth }),
    ];
  });
  const subtitle = "The Laplace approximation beside the mean and deviation of four pCN chains";
  await savePicture(EXAMPLE, "sampling", { title: "Gaussian and sampled bands", subtitle, rows });
}
