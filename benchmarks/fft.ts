// Forward transforms and convolutions beside fft.js and SciPy, through the public calls, on one thread.
// Usage: npm run bench -- fft
import { createRandom, type FloatArray, type Precision } from "@ao/core";
import { complexFft, convolution, cosineTransform, realFft, sineTransform } from "@ao/fft";
import FFT from "fft.js";
import { runPeer } from "./support/python.js";
import { timeCalls } from "./support/timing.js";

// These three are the same as in peers/fft.py.
const ROUNDS = 40;
const POINTS_PER_ROUND = 200_000;
/** The convolution's kernel has this many points along each axis. */
const KERNEL_POINTS = 33;

type Kind = "complex" | "real" | "dct2" | "dst1" | "convolution";

const CASES: [kind: Kind, precision: Precision, shape: number[]][] = [
  ["complex", "float64", [1024]],
  ["complex", "float64", [4096]],
  ["complex", "float64", [16_384]],
  ["complex", "float64", [65_536]],
  ["complex", "float64", [1000]],
  ["complex", "float64", [10_007]],
  ["complex", "float32", [4096]],
  ["real", "float64", [65_536]],
  ["complex", "float64", [256, 256]],
  ["real", "float32", [512, 512]],
  ["real", "float32", [150, 150]],
  ["real", "float32", [75, 75]],
  ["dct2", "float64", [65_536]],
  ["dct2", "float64", [1000, 1000]],
  ["dct2", "float32", [512, 512]],
  ["dst1", "float64", [999, 999]],
  ["convolution", "float64", [512, 512]],
];

function randomArray(length: number, precision: Precision): FloatArray {
  return createRandom(1).fillNormal(new (precision === "float32" ? Float32Array : Float64Array)(length));
}

function prepare(kind: Kind, precision: Precision, shape: number[]): { signal: FloatArray; call: () => unknown } {
  if (kind === "convolution") {
    const data = randomArray(KERNEL_POINTS ** shape.length, precision);
    const blur = convolution(shape, { data, shape: shape.map(() => KERNEL_POINTS) }, { mode: "same", precision });
    const [signal, out] = [randomArray(blur.columns, precision), randomArray(blur.rows, precision)];
    return { signal, call: () => blur.apply(signal, out) };
  }
  const planner = { complex: complexFft, real: realFft, dct2: cosineTransform, dst1: sineTransform }[kind];
  const plan = planner(shape, { precision, ...(kind === "dst1" && { type: 1 }) });
  const signal = randomArray(plan.signalLength, precision);
  const out = plan.forward(signal);
  return { signal, call: () => plan.forward(signal, out) };
}

function bestMicroseconds(call: () => unknown, points: number): number {
  const calls = Math.max(1, Math.floor(POINTS_PER_ROUND / points));
  const round = (): void => {
    for (let i = 0; i < calls; i++) call();
  };
  // Lets the optimising compiler finish.
  timeCalls(round, ROUNDS);
  return (1000 * Math.min(...timeCalls(round, ROUNDS))) / calls;
}

/** fft.js itself, which has only one dimension, powers of two and float64. */
function timeFftJs(signal: Float64Array, points: number): number {
  const fft = new FFT(points);
  const out = new Float64Array(signal.length);
  return bestMicroseconds(() => fft.transform(out, signal), points);
}

console.log(`Best of ${ROUNDS} rounds. "x" is how many times faster we are.`);
let library = "";
const rows = CASES.map(([kind, precision, shape]) => {
  const points = shape.reduce((a, b) => a * b);
  const { signal, call } = prepare(kind, precision, shape);
  const ours = bestMicroseconds(call, points);
  const peer = runPeer<{ library: string; microseconds: number }>("fft.py", [kind, precision, ...shape], 1);
  library = peer.library;
  const figures: Record<string, number> = {
    µs: ours,
    "scipy µs": peer.microseconds,
    "x scipy": peer.microseconds / ours,
  };
  if (
    kind === "complex" &&
    signal instanceof Float64Array &&
    shape.length === 1 &&
    Number.isInteger(Math.log2(points))
  ) {
    figures["fft.js µs"] = timeFftJs(signal, points);
    figures["x fft.js"] = figures["fft.js µs"] / ours;
  }
  const rounded = Object.entries(figures).map(([name, value]) => [name, Number(value.toPrecision(3))] as const);
  return { kind, precision, shape: shape.join(" x "), ...Object.fromEntries(rounded) };
});
console.table(rows);
console.log(`Peer: ${library}. Its times include Python's call, which matters at the smallest sizes.`);
console.log(`Both convolutions have a kernel ${KERNEL_POINTS} points wide, whose spectrum is made beforehand.`);
