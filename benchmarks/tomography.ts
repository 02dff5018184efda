// A frame of tomography at ELT scale, beside OpenBLAS's product with the control matrix that does the same job.
// With AO_DATA it runs the harmoni case; without, a simulation of the same system.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { decodeArray } from "@ao/io";
import { frozenFlow, loadSystem, type System } from "@ao/optics";
import { createTomography } from "@ao/tomography";
import { harmoni } from "./support/harmoni.js";
import { runPeer } from "./support/python.js";
import { median, quantile, round, timeCalls } from "./support/timing.js";

const THREADS = 2;
const WARM_UP = 200;
const FRAMES = 600;
/** The two sides take turns, so that both meet the same load on the machine. */
const ROUNDS = 3;

function simulate(system: System): Float32Array[] {
  const sky = frozenFlow(system, { seed: 1 });
  return Array.from({ length: 12 }, () => Float32Array.from(sky.next().slopes));
}

async function loadCase(): Promise<{ system: System; frames: Float32Array[] }> {
  const folder = join(process.env.AO_DATA ?? "", "tomography", "harmoni");
  if (!process.env.AO_DATA || !existsSync(folder)) {
    console.log("AO_DATA holds no tomography/harmoni, so that system is simulated.");
    return { system: harmoni(74), frames: simulate(harmoni(74)) };
  }
  const { data, shape } = decodeArray(readFileSync(join(folder, "slopes.npy")));
  const length = data.length / shape[0];
  const frames = Array.from({ length: shape[0] }, (_, i) =>
    Float32Array.from(data.subarray(i * length, (i + 1) * length)),
  );
  return { system: await loadSystem(join(folder, "system.yaml")), frames };
}

/** Sets a reconstructor up. `run` plays the frames forwards and backwards, so that the sky never jumps. */
function prepare(system: System, frames: Float32Array[], threads: number) {
  const start = performance.now();
  const reconstructor = createTomography(system, { threads });
  const setupMs = performance.now() - start;
  const out = new Float32Array(reconstructor.outputLength);
  const cycle = [...frames, ...frames.slice(1, -1).reverse()];
  let played = 0;
  const step = () => reconstructor.step(cycle[played++ % cycle.length], out);
  const [firstMs] = timeCalls(step, 1);
  const run = (): number[] => timeCalls(step, WARM_UP + FRAMES).slice(WARM_UP);
  return { reconstructor, setupMs, firstMs, run };
}

const { system, frames } = await loadCase();
const { reconstructor, setupMs, firstMs, run } = prepare(system, frames, THREADS);
const size = [reconstructor.validCorners.data.reduce((count, valid) => count + valid), reconstructor.slopeCount];
const rounds = Array.from({ length: ROUNDS }, () => ({
  peer: runPeer<{ library: string; ms: number }>("control_matrix.py", [...size, 25], THREADS),
  times: run(),
}));
const times = rounds.flatMap(({ times }) => times);
const peerMs = median(rounds.map(({ peer }) => peer.ms));
const peakMegabytes = (process.resourceUsage().maxRSS * 1024) / 1e6;

console.log(`${size[1]} slopes, two iterations, ${THREADS} threads, ${times.length} frames`);
console.log(`  frame:  median ${round(median(times))} ms, 99th percentile ${round(quantile(times, 0.99))} ms`);
console.log(`  peer:   median ${round(peerMs)} ms for ${size.join(" x ")} in float32, ${rounds[0].peer.library}`);
console.log(`  ratio:  ${round(peerMs / median(times))} times faster`);
console.log(
  `  set-up: ${round(setupMs)} ms, or ${round(setupMs / peerMs)} peer products; first frame ${round(firstMs)} ms`,
);
console.log(`  memory: ${round(peakMegabytes)} MB at the process's peak`);

console.log("\nThe same telescope with other sensors, simulated. Times are medians in ms.");
console.table(
  [37, 74, 148].map((subapertures) => {
    const scaled = harmoni(subapertures);
    const simulated = simulate(scaled);
    const [one, two] = [1, THREADS].map((threads) => median(prepare(scaled, simulated, threads).run()));
    const slopes = simulated[0].length;
    return {
      subapertures,
      "slopes N": slopes,
      "1 thread": round(one),
      "2 threads": round(two),
      "speed-up": round(one / two),
      "ns / (N log₂ N)": round((1e6 * two) / (slopes * Math.log2(slopes))),
    };
  }),
);
