// §5.4, Figure 8: X-ray tomography. The paper inverts a measured scan of a cheese; we simulate as many rays through a phantom.
import { fanBeam, rayTomography } from "@ao/models";
import { ellipticPrior } from "@ao/priors";
import { fieldPanels } from "../support/picture.js";
import { atMost, exactly, noted, report } from "../support/report.js";
import { mapsOf, reconstruct, simulate } from "./inversion.js";
import { cheese } from "./phantoms.js";
import { draw } from "./setup.js";

const [ANGLES, PIXELS] = [15, 989];
const KAPPA_SQUARED = 300;
const ITERATION_LIMIT = 150;
/** The paper's text gives both these exponents and 1.1, 2.1, 3.1 for the same counts. */
const PAPER = [
  { exponent: 1.1, iterations: 150 },
  { exponent: 1.5, iterations: 83 },
  { exponent: 1.9, iterations: 75 },
];

export async function xRay(): Promise<void> {
  const rays = fanBeam({
    angles: ANGLES,
    pixels: PIXELS,
    width: 1.6,
    sourceDistance: 3,
    detectorDistance: 1,
    center: [0.5, 0.5],
  });
  const experiment = simulate(128, cheese, (mesh) => rayTomography(mesh, rays));
  const { mesh, truth, data } = experiment;
  const runs = PAPER.map((run) => {
    const prior = ellipticPrior(mesh, { reaction: KAPPA_SQUARED, exponent: run.exponent });
    return {
      ...run,
      name: `α = ${run.exponent}`,
      ...reconstruct(experiment, prior, { maxIterations: ITERATION_LIMIT }),
    };
  });
  report("X-ray tomography on 128², of our own phantom and not the paper's measured data", [
    exactly("Rays", 14_835, data.length),
    ...runs.flatMap(({ name, posterior: { stats }, error, iterations }) => [
      noted(`${name}, iterations (${stats.status})`, stats.iterations, iterations),
      atMost(`${name}, relative error`, error, 0.25),
    ]),
  ]);
  await draw(
    "x-ray",
    "X-ray tomography of a simulated cheese",
    `A fan beam at ${ANGLES} angles, 2% noise, κ² = 300; compare the paper's Figure 8`,
    fieldPanels(mesh, [{ title: "Truth", values: truth }, ...mapsOf(runs)], {
      label: "Attenuation coefficient",
      size: 150,
    }),
  );
}
