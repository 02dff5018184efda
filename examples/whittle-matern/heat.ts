// §5.5, Figure 9: the initial state of the heat equation, and its posterior variance.
import { heatInitialState } from "@ao/models";
import { ellipticPrior, estimateDiagonal } from "@ao/priors";
import { fieldPanels } from "../support/picture.js";
import { atMost, noted, report } from "../support/report.js";
import { reconstruct, simulate, stopsWithin } from "./inversion.js";
import { hills } from "./phantoms.js";
import { atNodes, draw, relativeError } from "./setup.js";

const SIDE = 65;
const BASIS_SIZE = 75;
const DIAGONAL_PRODUCTS = 300;
/** The paper does not list its sensors. Ours are a 13 x 13 array that leaves a band along the boundary unwatched. */
const LINES = Array.from({ length: 13 }, (_, i) => 0.2 + 0.05 * i);
const SENSORS = LINES.flatMap((y) => LINES.map((x) => [x, y]));

export async function heat(): Promise<void> {
  const model = { times: 0.01, steps: 100, dampedSteps: 0, sensors: SENSORS };
  const experiment = simulate(SIDE, hills, (mesh) => heatInitialState(mesh, model));
  const { mesh, truth } = experiment;
  const prior = ellipticPrior(mesh, { reaction: 80, exponent: 2.5 });
  const { posterior, error } = reconstruct(experiment, prior, { maxIterations: 100 });
  const projected = reconstruct(experiment, prior, { regularization: "projected-gcv", maxIterations: 100 });

  // §4.4: diag(Q) / λ² by Diag++, less an update from a longer basis.
  const { regularization } = posterior;
  const longer = reconstruct(experiment, prior, {
    regularization,
    maxIterations: BASIS_SIZE,
    tolerance: 0,
    covarianceTolerance: Infinity,
  });
  const weighted = (values: Float64Array): Float64Array => values.map((value) => value / regularization ** 2);
  const exactBefore = weighted(prior.variance());
  const exactAfter = longer.posterior.variance();
  const update = exactBefore.map((value, i) => value - exactAfter[i]);
  const before = weighted(estimateDiagonal(prior.covariance, { products: DIAGONAL_PRODUCTS, seed: 1 }));
  const after = before.map((value, i) => value - update[i]);

  const gaps = atNodes(mesh, (x, y) => Math.min(...SENSORS.map((sensor) => Math.hypot(x - sensor[0], y - sensor[1]))));
  const shareLeft = (isIn: (gap: number) => boolean): number => {
    const shares = after.map((value, i) => value / before[i]).filter((_, i) => isIn(gaps[i]));
    return shares.reduce((sum, share) => sum + share) / shares.length;
  };
  const [near, far] = [shareLeft((gap) => gap < 0.04), shareLeft((gap) => gap > 0.15)];
  report(`The heat equation on ${SIDE}², with our own initial state and ${SENSORS.length} sensors`, [
    stopsWithin("Iterations", posterior, 100, 42),
    atMost("Relative error", error, 0.25, 0.15),
    stopsWithin("Iterations with the paper's projected GCV", projected.posterior, 100, 42),
    atMost("Its relative error", projected.error, 0.25, 0.15),
    noted("Share of the prior variance left far from the sensors", far),
    noted("Share left near them", near),
    atMost("Near / far", near / far, 0.8),
    atMost("Diag++ against the exact prior variance, relative error", relativeError(before, exactBefore), 0.05),
    atMost("That less the update, against the converged variance", relativeError(after, posterior.variance()), 0.1),
  ]);

  const markers = SENSORS.flat();
  const states = [
    { title: "Truth", values: truth, markers },
    { title: "State at t = 0.01", values: heatInitialState(mesh, model).state(truth) },
    { title: `Estimate: error ${error.toFixed(3)}`, values: posterior.mean },
  ];
  const variances = [
    { title: "Prior, by Diag++", values: before },
    { title: `Update of rank ${longer.posterior.covarianceStats().rank}`, values: update },
  ];
  await draw(
    "heat",
    "The initial state of the heat equation",
    "Sensors read once, at t = 0.01, with 2% noise; κ² = 80, α = 2.5; compare the paper's Figure 9",
    fieldPanels(mesh, states, { label: "Temperature" }),
    [
      ...fieldPanels(mesh, variances, { label: "Variance", size: 175 }),
      ...fieldPanels(mesh, [{ title: "Posterior", values: after, markers }], { label: "Variance", size: 175 }),
    ],
  );
}
