// HARMONI's closed loop (Ono et al. 2018, Table 3), beside OpenBLAS's product with its control matrix. A frame is all of
// it: nine layers, seven sensors, the mirror, the controller, and the residual at four samples to a subaperture's side.
import { createSimulation, presetSystem, type System } from "@ao/optics";
import { createController } from "@ao/tomography";
import { runPeer } from "./support/python.js";
import { median, round, timeCalls } from "./support/timing.js";

const THREADS = 2;
/** The two sides take turns, so that both meet the same load on the machine. */
const ROUNDS = 5;
const FRAMES_PER_ROUND = 2000;
const FRAMES_PER_VARIANT = 200;
/** The valid corners and the lasers' slopes. */
const MATRIX = [4104, 46_944];

function startLoop(system: System, psf = false) {
  const start = performance.now();
  const simulation = createSimulation(system, { seed: 1, psf });
  const controller = createController(system, { threads: THREADS });
  const setupMs = performance.now() - start;
  const commands = new Float64Array(simulation.commandCount);
  function step(): void {
    const { slopes, applied } = simulation.step(commands);
    const { status } = controller.step(slopes, commands, applied);
    if (status !== "converged" && status !== "fixed-iterations") throw new Error(`A frame ended as ${status}.`);
  }
  // The mean, since a median would hide the frames that draw new strips of the screens.
  const run = (frames: number): number => timeCalls(step, frames).reduce((sum, ms) => sum + ms) / frames;
  return { simulation, setupMs, run };
}

const harmoni = presetSystem("harmoni");
const { simulation, setupMs, run } = startLoop(harmoni);
const rounds = Array.from({ length: ROUNDS }, () => ({
  peer: runPeer<{ library: string; ms: number }>("control_matrix.py", [...MATRIX, 25], THREADS),
  frameMs: run(FRAMES_PER_ROUND),
  frames: simulation.frames,
  megabytes: process.memoryUsage.rss() / 1e6,
  errorNm: 1e9 * simulation.exposure()[0].residual,
}));
const frameMs = median(rounds.map((each) => each.frameMs));
const peerMs = median(rounds.map(({ peer }) => peer.ms));

console.log(`${simulation.slopeCount} slopes, ${simulation.commandCount} commands, ${THREADS} threads`);
console.log(`  frame:  mean ${round(frameMs)} ms, or ${round(1000 / frameMs)} frames a second`);
console.log(`  peer:   median ${round(peerMs)} ms for ${MATRIX.join(" x ")} in float32, ${rounds[0].peer.library}`);
console.log(`  ratio:  ${round(frameMs / peerMs)} peer products a frame`);
console.log(`  set-up: ${round(setupMs)} ms`);
console.table(
  rounds.map((each) => ({
    frames: each.frames,
    "ms a frame": round(each.frameMs),
    "memory (MB)": round(each.megabytes),
    "error so far (nm)": round(each.errorNm),
  })),
);

const { r0, outerScale } = harmoni.atmosphere;
const variants: [name: string, system: System, psf?: boolean][] = [
  ["with the PSF", harmoni, true],
  ["35 layers", { ...harmoni, atmosphere: { r0, outerScale, profile: "eso-35" } }],
];
console.table(
  variants.map(([variant, system, psf]) => {
    const loop = startLoop(system, psf);
    loop.run(loop.simulation.settlingFrames);
    const ms = loop.run(FRAMES_PER_VARIANT);
    return { variant, "ms a frame": round(ms), "peer products": round(ms / peerMs) };
  }),
);
