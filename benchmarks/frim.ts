// Ten iterations of FRiM on one screen, beside OpenBLAS's product with the control matrix that does the same job.
import { frozenFlow, presetSystem, type System } from "@ao/optics";
import { createTomography, type ReconstructorOptions } from "@ao/tomography";
import { runPeer } from "./support/python.js";
import { median, round, timeCalls } from "./support/timing.js";

const THREADS = 2;
const ITERATIONS = 10;
/** The sizes and the peer take turns, so that all meet the same load on the machine. */
const ROUNDS = 3;
const SIDES = [65, 129, 257];

const oneStar = (side: number): System => ({
  telescope: { diameter: 0.2 * (side - 1), obscuration: 1 / 3 },
  atmosphere: { r0: 0.2, outerScale: 25, layers: [{ altitude: 0, fraction: 1, windSpeed: 10 }] },
  sensors: [{ subapertures: side - 1, noiseArcsec: 0.05 }],
});

/** Sets a reconstructor up. `run` gives the times of frames that alternate, so that each uses all its iterations. */
function prepare(system: System, options: ReconstructorOptions) {
  const sky = frozenFlow(system, { seed: 1 });
  const frames = [0, 1].map(() => Float32Array.from(sky.next().slopes));
  const start = performance.now();
  const reconstructor = createTomography({ ...system, reconstructor: {} }, { method: "frim", ...options });
  const setupMs = performance.now() - start;
  const out = new Float32Array(reconstructor.outputLength);
  reconstructor.step(frames[1], out);
  function step(frame: number): void {
    const { iterations } = reconstructor.step(frames[frame % 2], out);
    if (iterations !== options.iterations) throw new Error(`A frame took ${iterations} iterations.`);
  }
  return { reconstructor, setupMs, run: (count: number) => timeCalls(step, 2 * count).slice(count) };
}

const screens = SIDES.map((side) => prepare(oneStar(side), { iterations: ITERATIONS, threads: THREADS }));
const { validCorners, slopeCount } = screens[1].reconstructor;
const size = [validCorners.data.reduce((count, valid) => count + valid), slopeCount];
const rounds = Array.from({ length: ROUNDS }, () => ({
  peer: runPeer<{ library: string; ms: number }>("control_matrix.py", [...size, 10], THREADS),
  times: screens.map(({ run }) => run(50)),
}));
const frameMs = SIDES.map((_, i) => median(rounds.flatMap(({ times }) => times[i])));
const perUnknown = SIDES.map((side, i) => (1e6 * frameMs[i]) / (ITERATIONS * side ** 2));
const peerMs = median(rounds.map(({ peer }) => peer.ms));

console.log(`One screen, ${ITERATIONS} iterations, ${THREADS} threads. Times are medians.`);
console.table(
  SIDES.map((side, i) => ({
    points: `${side} x ${side}`,
    "frame, ms": round(frameMs[i]),
    "ns / (unknown x iteration)": round(perUnknown[i]),
    "set-up, ms": round(screens[i].setupMs),
  })),
);
console.log(`  growth: ${round(perUnknown[2] / perUnknown[0])} times the time per unknown at 257 as at 65`);
console.log(`  peer:   median ${round(peerMs)} ms for ${size.join(" x ")} in float32, ${rounds[0].peer.library}`);
console.log(`  ratio:  ${round(peerMs / frameMs[1])} times faster at 129`);

console.log(`\nThe harmoni preset, 5 iterations, ${THREADS} threads.`);
console.table(
  [1, 2].map((oversampling) => {
    const { setupMs, run } = prepare(presetSystem("harmoni"), { iterations: 5, oversampling, threads: THREADS });
    return { oversampling, "frame, ms": round(median(run(10))), "set-up, ms": round(setupMs) };
  }),
);
