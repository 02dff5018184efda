// A frame of FEWHA at the full size of Yudytskiy et al. (2014), beside OpenBLAS's product with that system's control matrix.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { frozenFlow } from "@ao/optics";
import { availableThreads } from "@ao/simd";
import { createTomography } from "@ao/tomography";
import { moao } from "../examples/fewha/system.js";
import { runPeer } from "./support/python.js";
import { median, quantile, round, timeCalls } from "./support/timing.js";

const MATRIX = [5402, 99900];
const ITERATIONS = 8;
const WARM_UP = 20;
const FRAMES = 60;

// The paper's count of slopes is that of a pupil with no obscuration.
const system = { ...moao(100), telescope: { diameter: 42 } };
const sky = frozenFlow(system, { seed: 1 });
const frames = Array.from({ length: 8 }, () => Float32Array.from(sky.next().slopes));
/** Forwards and backwards, so that the sky never jumps. */
const cycle = [...frames, ...frames.slice(1, -1).reverse()];

/** Every WebAssembly memory from here on, since the process's own counts leave them out. */
const memories: WebAssembly.Memory[] = [];
WebAssembly.Memory = class extends WebAssembly.Memory {
  constructor(descriptor: WebAssembly.MemoryDescriptor) {
    super(descriptor);
    memories.push(this);
  }
};

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc") as () => void;

function arrayBytes(): number {
  // The second collection waits for the first to have freed its arrays.
  collectGarbage();
  collectGarbage();
  return memories.reduce((sum, { buffer }) => sum + buffer.byteLength, process.memoryUsage().arrayBuffers);
}

function measure(threads: number) {
  const before = arrayBytes();
  const start = performance.now();
  const reconstructor = createTomography(system, {
    method: "fewha",
    iterations: ITERATIONS,
    threads,
  });
  const setupMs = performance.now() - start;
  const out = new Float32Array(reconstructor.outputLength);
  const [firstMs, ...later] = timeCalls((i) => reconstructor.step(cycle[i % cycle.length], out), 1 + WARM_UP + FRAMES);
  const times = later.slice(WARM_UP);
  const bytes = arrayBytes() - before;
  const peerMs = runPeer<{ ms: number }>("control_matrix.py", [...MATRIX, 9], threads).ms;
  return {
    threads,
    slopes: reconstructor.slopeCount,
    "frame, ms": round(median(times)),
    "95%, ms": round(quantile(times, 0.95)),
    "dense, ms": round(peerMs),
    "times faster": round(peerMs / median(times)),
    "set-up, ms": round(setupMs),
    "first frame, ms": round(firstMs),
    "arrays, MB": round(bytes / 1e6),
  };
}

console.log(`Nine 84 x 84 sensors, nine layers of 128 x 128 and ${ITERATIONS} iterations; the first frame converges.`);
console.log(
  `The dense product is ${MATRIX.join(" x ")} in float32, or ${round((4 * MATRIX[0] * MATRIX[1]) / 1e6)} MB.`,
);
console.table([...new Set([1, Math.min(2, availableThreads())])].map(measure));
