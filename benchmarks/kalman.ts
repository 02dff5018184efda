// A step of the adaptive Kalman filter on HARMONI, wind estimation included, beside OpenBLAS's product with a control
// matrix of that system's size.
import { frozenFlow, presetSystem, type System } from "@ao/optics";
import { createTomography } from "@ao/tomography";
import { harmoni } from "./support/harmoni.js";
import { runPeer } from "./support/python.js";
import { median, quantile, round, timeCalls } from "./support/timing.js";

const THREADS = 2;
const DENSE_SIZE = [4104, 46944];
const WARM_UP = 100;
const FRAMES = 300;
/** The two sides take turns, so that both meet the same load on the machine. */
const ROUNDS = 3;

const CASES: Record<string, System> = {
  "lasers, oversampling 1": harmoni(74),
  "the preset, with its low-order star": presetSystem("harmoni"),
  "lasers, oversampling 2": { ...harmoni(74), reconstructor: {} },
};

/** Sets a filter up. `run` plays the frames forwards and backwards, so that the sky never jumps. */
function prepare(system: System) {
  const sky = frozenFlow(system, { seed: 1 });
  const frames = Array.from({ length: 60 }, () => Float32Array.from(sky.next().slopes));
  const start = performance.now();
  const filter = createTomography(system, { method: "kalman", threads: THREADS });
  const setupMs = performance.now() - start;
  const out = new Float32Array(filter.outputLength);
  const cycle = [...frames, ...frames.slice(1, -1).reverse()];
  let played = 0;
  const step = () => filter.step(cycle[played++ % cycle.length], out);
  return { setupMs, run: (): number[] => timeCalls(step, WARM_UP + FRAMES).slice(WARM_UP) };
}

const filters = Object.values(CASES).map(prepare);
const rounds = Array.from({ length: ROUNDS }, () => ({
  peer: runPeer<{ library: string; ms: number }>("control_matrix.py", [...DENSE_SIZE, 25], THREADS),
  times: filters.map(({ run }) => run()),
}));
const peerMs = median(rounds.map(({ peer }) => peer.ms));

console.log(`${THREADS} threads, ${ROUNDS * FRAMES} frames each; times are in ms`);
console.log(`peer: median ${round(peerMs)} for ${DENSE_SIZE.join(" x ")} in float32, ${rounds[0].peer.library}`);
console.table(
  Object.keys(CASES).map((system, i) => {
    const times = rounds.flatMap(({ times }) => times[i]);
    return {
      system,
      median: round(median(times)),
      mean: round(times.reduce((sum, time) => sum + time) / times.length),
      "99th percentile": round(quantile(times, 0.99)),
      "times faster": round(peerMs / median(times)),
      "set-up": round(filters[i].setupMs),
    };
  }),
);
