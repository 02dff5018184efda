// The multiply-adds of a frame by the counts of Massioni, Gilles and Ellerbroek (2015, §7), beside the library's own.
import { createWindTracker, distributedKalman } from "@ao/kalman";
import { atLeast, atMost, noted, report, within } from "../support/report.js";

const [LAYERS, STARS, SLOPES] = [6, 6, 31_000];
/** The rows of one layer's fit: four pairs of 20 x 20 patches. The paper fits them anew in every frame. */
const ROWS = 4 * 20 ** 2;
const NEWTON_STEPS = 2;
/** One mirror of order 60 x 60: half a sensor's slopes, as Eq. 35 takes it. */
const ACTUATORS = SLOPES / (2 * STARS);

/** A step and an estimate at the paper's size. Its layers are twice as fine as the sensors, so each takes four states. */
function filterCost(): number {
  const first = (_fx: number, _fy: number, out: Float64Array): number => (out[0] = 1);
  const model = {
    shape: [120, 120],
    states: 4 * LAYERS,
    outputs: 2 * STARS,
    transition: { damping: 0 },
    // The count depends only on the sizes.
    observation: first,
    stateSpectrum: first,
    measurementNoise: 1,
  };
  return distributedKalman(model, { precision: "float32" }).multiplyAdds;
}

/** Eq. 35: one matrix from the slopes for each science direction, over one filter and a fit for each direction. */
function costRatio(filter: number, directions: number): number {
  return (directions * SLOPES * ACTUATORS) / (filter + directions * (0.5e6 + ACTUATORS ** 2));
}

export function cost(): void {
  const tracker = (lag: number): number => createWindTracker({ shape: [240, 240], layers: LAYERS, lag }).multiplyAdds;
  const filter = filterCost();
  report("Millions of multiply-adds a frame, for six layers, six stars and 20 x 20 patches", [
    atMost("The filter", filter / 1e6, 44, 44),
    within("The paper's count: linear fits", 0.28, (LAYERS * (29 * ROWS + (5 ** 3 + 3 ** 3) / 3)) / 1e6, 0.01),
    within("The paper's count: Newton steps", 0.5, (LAYERS * NEWTON_STEPS * 28 * ROWS) / 1e6, 0.1),
    atMost("The tracker, with a lag of 4", tracker(4) / 1e6, 0.78),
    noted("The tracker, with a lag of 16", tracker(16) / 1e6),
  ]);
  const adaptive = filter + tracker(16);
  report(
    "The cost of static matrices over that of the adaptive filter and its fits, with a mirror for each direction",
    [
      atLeast("1 direction", costRatio(adaptive, 1), 1),
      ...[4, 20].map((directions) => noted(`${directions} directions`, costRatio(adaptive, directions))),
      within("1000 directions, against the limit of twice the stars", 2 * STARS, costRatio(adaptive, 1000), 0.1),
    ],
  );
}
