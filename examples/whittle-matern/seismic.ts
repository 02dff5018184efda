// §5.4, Figures 6 and 7: travel-time tomography.
import { type Rays, raysBetween, rayTomography } from "@ao/models";
import { ellipticPrior } from "@ao/priors";
import { fieldPanels, linePanel, type Series } from "../support/picture.js";
import { atMost, exactly, noted, report, within } from "../support/report.js";
import { errorHistory, mapsOf, reconstruct, simulate, stopsWithin } from "./inversion.js";
import { hills, strata } from "./phantoms.js";
import { draw } from "./setup.js";

const KAPPA_SQUARED = 80;
/** Few rays are steep, which smears the field sideways. `leastError` is for the best λ, to within a factor of 2. */
const CASES = [
  { exponent: 1.5, leastError: 0.13 },
  { exponent: 2.5, leastError: 0.11 },
  { exponent: 3.5, leastError: 0.11 },
];
const ITERATION_LIMIT = 100;
/** What choosing λ without the truth may add to the error. */
const ALLOWANCE = 1.25;
const LABEL = "Slowness";

const spread = (count: number): number[] => Array.from({ length: count }, (_, i) => (i + 0.5) / count);

/** As in IR Tools for n points a side: ⌈0.4n⌉ sources on the right, and ⌈0.6n⌉ receivers on the left and the top. */
function survey(n: number): { rays: Rays; markers: number[] } {
  const count = Math.ceil(0.6 * n);
  const sources = spread(Math.ceil(0.4 * n)).map((y) => [1, y]);
  const receivers = [
    ...spread(Math.floor(count / 2)).map((y) => [0, y]),
    ...spread(Math.ceil(count / 2)).map((x) => [x, 1]),
  ];
  return { rays: raysBetween(sources, receivers), markers: [...sources, ...receivers].flat() };
}

export async function seismic(): Promise<void> {
  const { rays, markers } = survey(128);
  const experiment = simulate(128, hills, (mesh) => rayTomography(mesh, rays));
  const { mesh, truth, data } = experiment;
  const runs = CASES.map(({ exponent, leastError }) => {
    const prior = ellipticPrior(mesh, { reaction: KAPPA_SQUARED, exponent });
    const history = errorHistory(experiment, prior, ITERATION_LIMIT);
    return {
      name: `α = ${exponent}`,
      leastError,
      history,
      ...reconstruct(experiment, prior, { maxIterations: ITERATION_LIMIT }),
    };
  });
  report("Seismic tomography on 128², of our own smooth field", [
    exactly("Rays", 4004, data.length),
    ...runs.flatMap(({ name, posterior, error, leastError, history }) => [
      stopsWithin(`${name}, iterations`, posterior, ITERATION_LIMIT),
      atMost(`${name}, relative error`, error, ALLOWANCE * leastError),
      within(`${name}, error after ${ITERATION_LIMIT} iterations`, error, history[history.length - 1], 0.02),
      atMost(
        `${name}, error after ${ITERATION_LIMIT} / least on the way`,
        history[history.length - 1] / Math.min(error, ...history),
        1.2,
      ),
    ]),
    atMost("Error for α = 3.5 / for α = 1.5", runs[2].error / runs[0].error, 1),
  ]);

  const series: Series[] = runs.map(({ name, history }) => ({ name, x: history.map((_, i) => i + 1), y: history }));
  const stops = { x: runs.map(({ posterior }) => posterior.stats.iterations), y: runs.map(({ error }) => error) };
  series.push({ name: "Stop", ...stops, style: "points", colour: "black" });
  await draw(
    "seismic",
    "Seismic travel-time tomography",
    "52 sources on the right, 77 receivers, 2% noise; compare the paper's Figure 6",
    fieldPanels(mesh, [{ title: "Truth", values: truth, markers }, ...mapsOf(runs)], { label: LABEL, size: 150 }),
    [
      linePanel({
        title: "Error history",
        x: { label: "Iteration" },
        y: { label: "Relative error" },
        series,
        width: 750,
        height: 140,
      }),
    ],
  );
}

export async function stripes(): Promise<void> {
  const { rays, markers } = survey(64);
  const experiment = simulate(64, strata, (mesh) => rayTomography(mesh, rays));
  const { mesh, truth } = experiment;
  // The second is ℓ₁ = 4, ℓ₂ = 1 and θ = −π/4 in equation (14). The paper has no third.
  const [isotropic, aligned, crossed] = [
    { name: "Isotropic", anisotropy: undefined, paper: 56 },
    { name: "Aligned", anisotropy: { stretch: [4, 1], angle: Math.PI / 4 }, paper: 125 },
    { name: "Crossed", anisotropy: { stretch: [4, 1], angle: -Math.PI / 4 }, paper: undefined },
  ].map((run) => {
    const prior = ellipticPrior(mesh, { reaction: KAPPA_SQUARED, exponent: 2.5, anisotropy: run.anisotropy });
    return { ...run, prior, ...reconstruct(experiment, prior, { maxIterations: 300 }) };
  });
  const runs = [isotropic, aligned, crossed];
  const projected = reconstruct(experiment, aligned.prior, { regularization: "projected-gcv", maxIterations: 300 });
  report("Our own strata on 64²; the paper's counts are for its image on 128²", [
    ...runs.flatMap(({ name, posterior, error, paper }) => [
      stopsWithin(`${name}, iterations`, posterior, 300, paper),
      noted(`${name}, relative error`, error),
    ]),
    noted("Aligned, with the paper's projected GCV: relative error", projected.error),
    atMost("Aligned error / isotropic", aligned.error / isotropic.error, 0.8),
    atMost("Isotropic error / crossed", isotropic.error / crossed.error, 1),
  ]);
  await draw(
    "stripes",
    "Strata under isotropic and anisotropic priors",
    "κ² = 80, α = 2.5, stretched fourfold along or across the strata; compare the paper's Figure 7",
    fieldPanels(mesh, [{ title: "Truth", values: truth, markers }, ...mapsOf(runs)], {
      label: LABEL,
      size: 150,
      range: [-0.25, 1.25],
    }),
  );
}
