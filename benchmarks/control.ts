// HARMONI from slopes to mirror commands, beside OpenBLAS's product with the control matrix that does the same job.
import { createSimulation, presetSystem, type System } from "@ao/optics";
import { createController } from "@ao/tomography";
import { runPeer } from "./support/python.js";
import { median, quantile, round, timeCalls } from "./support/timing.js";

const THREADS = 2;
const RECORDED = 12;
const WARM_UP = 100;
const FRAMES = 300;
/** The two sides take turns, so that both meet the same load on the machine. */
const ROUNDS = 3;

const harmoni = presetSystem("harmoni");
const { r0, outerScale } = harmoni.atmosphere;
const lasers: System = { ...harmoni, sensors: harmoni.sensors.filter(({ altitude }) => altitude !== undefined) };
const manyLayers = { atmosphere: { r0, outerScale, profile: "eso-35" } };
const gaussian = { mirrors: [{ actuators: 75, influence: "gaussian" }] } as const;

const CASES: Record<string, { system: System; isClosed?: boolean }> = {
  "9 layers": { system: lasers },
  "9 layers, Gaussian mirror": { system: { ...lasers, ...gaussian } },
  "9 layers, 2x2 star": { system: harmoni },
  "9 layers, 2x2 star, closed loop": { system: harmoni, isClosed: true },
  "35 layers": { system: { ...lasers, ...manyLayers } },
  "35 layers, 2x2 star, closed loop": { system: { ...harmoni, ...manyLayers }, isClosed: true },
};

/** Sets a controller up, and records frames with it. `run` plays them forwards and backwards, so the sky never jumps. */
function prepare({ system, isClosed = false }: (typeof CASES)[string]) {
  const start = performance.now();
  const controller = createController(system, { threads: THREADS });
  const setupMs = performance.now() - start;
  const simulation = createSimulation({ ...system, loop: { closed: isClosed }, truth: { samples: 2 } }, { seed: 1 });
  const commands = new Float32Array(controller.commandCount);
  const frames = Array.from({ length: RECORDED }, () => {
    const frame = simulation.step(commands);
    const slopes = Float32Array.from(frame.slopes);
    const applied = isClosed ? Float32Array.from(frame.applied) : undefined;
    controller.step(slopes, commands, applied);
    return { slopes, applied };
  });
  const cycle = [...frames.toReversed(), ...frames.slice(1, -1)];
  let played = 0;
  function step(): void {
    const { slopes, applied } = cycle[played++ % cycle.length];
    controller.step(slopes, commands, applied);
  }
  return { controller, setupMs, run: (): number[] => timeCalls(step, WARM_UP + FRAMES).slice(WARM_UP) };
}

let library = "";
const rows = Object.entries(CASES).map(([name, given]) => {
  const { controller, setupMs, run } = prepare(given);
  const size = [controller.commandCount, controller.slopeCount];
  const rounds = Array.from({ length: ROUNDS }, () => ({
    peer: runPeer<{ library: string; ms: number }>("control_matrix.py", [...size, 15], THREADS),
    times: run(),
  }));
  const times = rounds.flatMap(({ times }) => times);
  const peerMs = median(rounds.map(({ peer }) => peer.ms));
  library = rounds[0].peer.library;
  const row = {
    matrix: size.join(" x "),
    frame: round(median(times)),
    "99th percentile": round(quantile(times, 0.99)),
    peer: round(peerMs),
    "times faster": round(peerMs / median(times)),
    "set-up": round(setupMs),
  };
  return [name, row] as const;
});

console.log(`Two iterations a frame on ${THREADS} threads, against float32 in ${library}. Times are medians in ms.`);
console.log("The peer does only the product: in closed loop it would also have to add the mirror's slopes.");
console.table(Object.fromEntries(rows));
