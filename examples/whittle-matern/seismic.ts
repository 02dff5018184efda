// §5.4, Figures 6 and 7: travel-time tomography.
import { type Rays, raysBetween, rayTomography } from "@ao/models";
import { ellipticPrior } from "@ao/priors";
import { fieldPanels, linePanel, type Series } from "../support/picture.js";
import { atMost, exactly, noted, report } from "../support/report.js";
import { reconstruct, simulate, stopsWithin } from "./inversion.js";
import { hills, strata } from "./phantoms.js";
import { draw } from "./setup.js";

const KAPPA_SQUARED = 80;
const EXPONENTS = [1.5, 2.5, 3.5];
const ITERATION_LIMIT = 100;
const SNAPSHOTS = [4, 8, 14, 20, 50, ITERATION_LIMIT];
/** Our own bound. Few rays are steep, which smears the field sideways, and projected GCV smooths it further. */
const ERROR_LIMIT = 0.3;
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
  const runs = EXPONENTS.map((exponent) => {
    const prior = ellipticPrior(mesh, { reaction: KAPPA_SQUARED, exponent });
    const history = SNAPSHOTS.map(
      (maxIterations) => reconstruct(experiment, prior, { maxIterations, tolerance: 0 }).error,
    );
    return { name: `α = ${exponent}`, history, ...reconstruct(experiment, prior, { maxIterations: ITERATION_LIMIT }) };
  });
  report("Seismic tomography on 128², of our own smooth field", [
    exactly("Rays", 4004, data.length),
    ...runs.flatMap(({ name, posterior, error, history }) => [
      stopsWithin(`${name}, iterations`, posterior, ITERATION_LIMIT),
      atMost(`${name}, relative error`, error, ERROR_LIMIT),
      noted(`${name}, error after ${ITERATION_LIMIT} iterations`, history[history.length - 1]),
      atMost(
        `${name}, error after ${ITERATION_LIMIT} / least error`,
        history[history.length - 1] / Math.min(error, ...history),
        1.2,
      ),
    ]),
    atMost("Error for α = 3.5 / for α = 1.5", runs[2].error / runs[0].error, 1),
  ]);

  const maps = runs.map(({ name, posterior, error }) => ({
    title: `${name}: error ${error.toFixed(3)}`,
    values: posterior.mean,
  }));
  const series: Series[] = runs.map(({ name, history }) => ({ name, x: SNAPSHOTS, y: history, style: "line-points" }));
  const stops = { x: runs.map(({ posterior }) => posterior.stats.iterations), y: runs.map(({ error }) => error) };
  series.push({ name: "Stop", ...stops, style: "points", colour: "black" });
  await draw(
    "seismic",
    "Seismic travel-time tomography",
    "52 sources on the right, 77 receivers, 2% noise; compare the paper's Figure 6",
    fieldPanels(mesh, [{ title: "Truth", values: truth, markers }, ...maps], { label: LABEL, size: 150 }),
    [
      linePanel({
        title: "Error history",
        x: { label: "Iteration" },
        y: { label: "Relative error", log: true },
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
    // The paper's projected GCV takes the stripes for noise, so the whole problem is cross-validated instead.
    const projected = reconstruct(experiment, prior, { maxIterations: 300 }).error;
    return {
      ...run,
      projected,
      ...reconstruct(experiment, prior, { regularization: "randomized-gcv", maxIterations: 300 }),
    };
  });
  const runs = [isotropic, aligned, crossed];
  report("Our own strata on 64²; the paper's counts are for its image on 128²", [
    ...runs.flatMap(({ name, posterior, error, projected, paper }) => [
      stopsWithin(`${name}, iterations`, posterior, 300, paper),
      noted(`${name}, relative error`, error),
      noted(`${name}, the same by projected GCV`, projected),
    ]),
    atMost("Aligned error / isotropic", aligned.error / isotropic.error, 0.8),
    atMost("Isotropic error / crossed", isotropic.error / crossed.error, 1),
  ]);
  const maps = runs.map(({ name, posterior, error }) => ({
    title: `${name}: error ${error.toFixed(3)}`,
    values: posterior.mean,
  }));
  await draw(
    "stripes",
    "Strata under isotropic and anisotropic priors",
    "κ² = 80, α = 2.5, stretched fourfold along or across the strata; compare the paper's Figure 7",
    fieldPanels(mesh, [{ title: "Truth", values: truth, markers }, ...maps], {
      label: LABEL,
      size: 150,
      range: [-0.25, 1.25],
    }),
  );
}
