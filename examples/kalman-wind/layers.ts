// Six layers over an 8 m pupil, much as in the paper: 0.5 m cells, 800 Hz, and lasers whose beams part by a cell a layer.
import { adaptiveKalman, type WindTrackingOptions } from "@ao/kalman";
import { atLeast, atMost, exactly, noted, report } from "../support/report.js";
import { PAPER } from "./adaptation.js";
import { framesOf, modelOf, pupilMask, type Scene, withoutTilt } from "./telescope.js";

const UNITS = { pitch: 0.5, frameRate: 800 };
const FRAMES = 3200;
/** In m/s. The paper gives no figure, so this guards against regression: the seeds 1 to 8 give 3.1 to 4.8. */
const LARGEST_ERROR = 5;
/** In m/s. */
const WINDS = [
  [8, 2],
  [-3, 11],
  [-12, 8],
  [18, -9],
  [25, 12],
  [5, -22],
];
const SCENE: Scene = {
  shape: [32, 32],
  noise: 0.3,
  stars: [
    [0, 0],
    [1, 0],
    [0, 1],
    [-1, 0],
    [0, -1],
    [1, 1],
  ],
  layers: [0.5, 0.18, 0.12, 0.08, 0.07, 0.05].map((fraction, height) => ({
    fraction,
    height,
    wind: WINDS[height].map((speed) => speed / (UNITS.pitch * UNITS.frameRate)),
  })),
};

function filterWith(tracking: WindTrackingOptions, refreshGain = false) {
  const pupil = { mask: pupilMask(SCENE, 16), alterInnovation: withoutTilt(SCENE) };
  const options = { ...pupil, precision: "float32" as const, refreshGain, tracking: { ...UNITS, ...tracking } };
  return adaptiveKalman(modelOf(SCENE, { damping: 0.98 }), options);
}

function rmsError(winds: ArrayLike<number>): number {
  return Math.hypot(...WINDS.flat().map((speed, i) => winds[i] - speed)) / Math.sqrt(WINDS.length);
}

export function layers(): void {
  const others = [filterWith(PAPER.tracking), filterWith({ lag: 4 }), filterWith({ lag: 32 }), filterWith({}, true)];
  const [plain, hollow] = [filterWith({}), filterWith({})];
  for (const { slopes } of framesOf(SCENE, FRAMES, 1)) for (const filter of [plain, ...others]) filter.step(slopes);
  const lacking = { ...SCENE, layers: SCENE.layers.filter(({ height }) => height !== 3) };
  for (const { slopes } of framesOf(lacking, FRAMES, 1)) hollow.step(slopes);
  const names = ["The paper's fit", "Corrected, lag 4", "Corrected, lag 32", "Corrected, lag 16, gain refreshed"];
  report("Six layers on a finite pupil: the winds' RMS error after 4 s, in m/s", [
    noted("No wind", rmsError(new Float64Array(12))),
    atMost("Corrected, lag 16", rmsError(plain.winds), LARGEST_ERROR),
    ...names.map((name, i) => noted(name, rmsError(others[i].winds))),
    exactly(
      "Restarts",
      0,
      [plain, hollow, ...others].reduce((sum, { restarts }) => sum + restarts, 0),
    ),
  ]);
  report("The same with the fourth layer missing from the sky", [
    atMost("Quality of the missing layer", hollow.quality[3], 0.2),
    atLeast("Lowest quality of the others", Math.min(...Array.from(hollow.quality).filter((_, l) => l !== 3)), 0.3),
  ]);
}
