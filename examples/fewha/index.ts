// FEWHA (Yudytskiy, Helin and Ramlau 2014): its costs, its prior beside the exact one, and the sweeps of §4.C.
// Usage: fewha [FRAMES] [full]. The sweeps halve the paper's pupil and field, unless `full` is given. The paper runs 500 frames.
import { reportCosts } from "./costs.js";
import { reportPrior } from "./prior.js";
import { reportSkies } from "./skies.js";
import { reportFlux, reportSolver } from "./sweeps.js";

/** Frames to leave the cold start, which the exposures leave out. */
const SETTLING_FRAMES = 30;

const given = process.argv.slice(2);
const counts = given.filter((word) => word !== "full");
const frames = Number(counts[0] ?? 70);
if (counts.length > 1 || !(Number.isInteger(frames) && frames > SETTLING_FRAMES)) {
  console.error(`The arguments are "${given.join(" ")}", expected a whole number above ${SETTLING_FRAMES}, or "full".`);
  process.exit(2);
}
const scale = given.includes("full") ? 1 : 0.5;
const length = { frames, settlingFrames: SETTLING_FRAMES };

reportCosts();
reportPrior();
reportSkies();
console.log(`Open loop on ${42 * scale} m, at 2.2 µm, over frames ${SETTLING_FRAMES + 1} to ${frames} of one sky\n`);
reportSolver(scale, length);
reportFlux(scale, length);
