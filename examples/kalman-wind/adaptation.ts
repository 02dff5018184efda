import { adaptiveKalman, type AdaptiveKalmanOptions, distributedKalman } from "@ao/kalman";
import { linePanel, savePicture } from "../support/picture.js";
import { atLeast, atMost, exactly, noted, report } from "../support/report.js";
import { vectorError } from "./sky.js";
import { errorVariance, framesOf, modelOf, oneLayer } from "./telescope.js";

/** Algorithm 2 as the paper runs it. */
export const PAPER = {
  form: "predictor",
  tracking: { lag: 4, samples: 4, newtonSteps: 2, smoothing: 0.95, correctBias: false },
} satisfies AdaptiveKalmanOptions;

const FRAMES = 1600;
/** Frames in each point of the picture. */
const BLOCK = 20;

export async function adaptation(): Promise<void> {
  const wind = [0.05, -0.03];
  const scene = oneLayer([64, 64], wind);
  const model = modelOf(scene);
  const adaptive = [
    adaptiveKalman(model, PAPER),
    adaptiveKalman(model),
    adaptiveKalman(model, { refreshGain: true, tracking: { updateEvery: 200 } }),
  ];
  const filters = [
    distributedKalman(model),
    distributedKalman(modelOf(scene, { damping: 0.99, winds: wind })),
    ...adaptive,
  ];
  const names = ["No wind", "Known wind", "Adaptive, as in the paper", "Adaptive", "Adaptive, gain refreshed"];
  const histories = filters.map(() => new Float64Array(FRAMES / BLOCK));
  let frame = 0;
  for (const { slopes, phase } of framesOf(scene, FRAMES, 1)) {
    const block = Math.floor(frame++ / BLOCK);
    filters.forEach((filter, i) => {
      histories[i][block] += errorVariance(phase, filter.estimate()) / BLOCK;
      filter.step(slopes);
    });
  }
  const half = FRAMES / BLOCK / 2;
  const variances = histories.map((history) => history.slice(half).reduce((sum, value) => sum + value) / half);
  const [still, known] = variances;
  report("One periodic frozen layer: the prediction's error over frames 800 to 1600", [
    ...names.map((name, i) => noted(`${name}: variance, rad²`, variances[i])),
    ...adaptive.map((_, i) =>
      atLeast(`${names[i + 2]}: part of the gap closed`, (still - variances[i + 2]) / (still - known), 0.8),
    ),
    ...adaptive.map((filter, i) =>
      noted(`${names[i + 2]}: relative error of the wind`, vectorError(filter.winds, wind)),
    ),
  ]);
  const x = histories[0].map((_, block) => (block + 0.5) * BLOCK).slice(1);
  const series = names.map((name, i) => ({ name, x, y: histories[i].slice(1) }));
  await savePicture("kalman-wind", "adaptation", {
    title: "Learning the wind of one frozen layer",
    subtitle: "64 x 64 cells of 0.5 m, r0 = 0.179 m, wind (0.05, −0.03) cells a frame",
    rows: [
      [linePanel({ title: "Error of the prediction", x: { label: "Frame" }, y: { label: "Variance (rad²)" }, series })],
    ],
  });
}

export function stability(): void {
  const wind = [0.5 / Math.SQRT2, 0.5 / Math.SQRT2];
  const scene = oneLayer([64, 64], wind);
  const model = modelOf(scene);
  const [guarded, plain] = [adaptiveKalman(model, PAPER), adaptiveKalman(model)];
  let [frame, largest] = [0, 0];
  for (const { slopes } of framesOf(scene, 800, 1)) {
    guarded.step(slopes);
    plain.step(slopes);
    if (frame++ % 16 === 0) largest = Math.max(largest, guarded.spectralRadius());
  }
  report("A diagonal wind of half a cell a frame", [
    atLeast(
      "Predictor form: radius with the true wind",
      distributedKalman(model, { form: "predictor" }).spectralRadius(wind),
      1,
    ),
    atMost("Predictor form, adaptive: largest radius", largest, 0.999),
    noted("Predictor form, adaptive: estimated speed", Math.hypot(...Array.from(guarded.winds)), 0.5),
    noted("Predictor form, adaptive: applied speed", Math.hypot(...Array.from(guarded.appliedWinds))),
    atMost("Filter form, adaptive: radius", plain.spectralRadius(), 0.991),
    atMost("Filter form, adaptive: error of the applied wind", vectorError(plain.appliedWinds, wind), 0.01),
    exactly("Restarts", 0, guarded.restarts + plain.restarts),
  ]);
}
