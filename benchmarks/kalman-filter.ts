// @ao/kalman on its own: the distributed filter at the sizes of large telescopes, and its Riccati solvers beside SciPy's.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createRandom, type NdArray } from "@ao/core";
import { distributedKalman, type ShiftInvariantModel, solveRiccati } from "@ao/kalman";
import { frequencySolver } from "@ao/kalman/internal";
import { matmul } from "@ao/linalg";
import { availableThreads } from "@ao/simd";
import { runPeer } from "./support/python.js";
import { fastest, median, round, timeCalls } from "./support/timing.js";

const THREADS = availableThreads();
const STARS = 6;
const DAMPING = 0.99;
const random = createRandom(1);

const windsOf = (states: number): Float64Array =>
  random.fillNormal(new Float64Array(2 * states)).map((wind) => 0.05 * wind);

/** Fried's sensors on a ring of stars, whose rays cross the top layer 9 cells from the axis. */
function atmosphere(side: number, states: number, isWindy: boolean): ShiftInvariantModel {
  return {
    shape: [side, side],
    states,
    outputs: 2 * STARS,
    transition: { damping: DAMPING, winds: isWindy ? windsOf(states) : undefined },
    observation(fx, fy, out) {
      const slopes = [
        2 * Math.sin(Math.PI * fx) * Math.cos(Math.PI * fy),
        2 * Math.sin(Math.PI * fy) * Math.cos(Math.PI * fx),
      ];
      for (let star = 0; star < STARS; star++) {
        const direction = (2 * Math.PI * star) / STARS;
        const turn = (2 * Math.PI * 9 * (fx * Math.cos(direction) + fy * Math.sin(direction))) / (states - 1);
        for (let layer = 0; layer < states; layer++) {
          for (let axis = 0; axis < 2; axis++) {
            const at = 2 * ((2 * star + axis) * states + layer);
            out[at] = -slopes[axis] * Math.sin(turn * layer);
            out[at + 1] = slopes[axis] * Math.cos(turn * layer);
          }
        }
      }
    },
    stateSpectrum: (fx, fy, out) => out.fill((1.6 / states) * (4 * (fx * fx + fy * fy) + 1 / 900) ** (-11 / 6)),
    measurementNoise: 0.5,
  };
}

function timeFilter(side: number, window: number, states: number, isWindy: boolean) {
  const start = performance.now();
  const filter = distributedKalman(atmosphere(side, states, isWindy), {
    precision: "float32",
    window: [window, window],
  });
  const setupMs = performance.now() - start;
  const slopes = random.fillNormal(new Float32Array(filter.measurementLength));
  const layers = new Float32Array(filter.estimateLength);
  function frame(): void {
    filter.step(slopes);
    filter.estimate(2, layers);
  }
  return {
    grid: side,
    states,
    winds: isWindy ? "differ" : "none",
    "set-up, ms": round(setupMs),
    "frame, ms": round(median(timeCalls(frame, 300).slice(100))),
    "multiply-adds, 1e6": round(filter.multiplyAdds / 1e6),
    "isStable, ms": round(fastest(() => filter.isStable(), 1)),
  };
}

function timeScipy(matrices: NdArray[], repeats: number): number {
  const folder = mkdtempSync(join(tmpdir(), "ao-riccati-"));
  try {
    const file = join(folder, "model.json");
    writeFileSync(file, JSON.stringify(matrices.map((matrix) => ({ ...matrix, data: [...matrix.data] }))));
    return runPeer<{ ms: number }>("riccati.py", [file, repeats], THREADS).ms;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function compareFrequency(states: number) {
  const outputs = 2 * STARS;
  const solver = frequencySolver(states, outputs);
  const [record] = solver.records();
  atmosphere(128, states, true).observation(0.1, 0.07, record.observation);
  for (let i = 0; i < states; i++) {
    const angle = 0.05 * random.normal();
    record.transition.set([DAMPING * Math.cos(angle), DAMPING * Math.sin(angle)], 2 * i * (states + 1));
    record.processNoise[2 * i * (states + 1)] = 5 / states;
  }
  for (let i = 0; i < outputs; i++) record.measurementNoise[2 * i * (outputs + 1)] = 0.5;
  const complex = (data: Float64Array, ...shape: number[]): NdArray => ({ data, shape, complex: true });
  const matrices = [
    complex(record.transition, states, states),
    complex(record.observation, outputs, states),
    complex(record.processNoise, states, states),
    complex(record.measurementNoise, outputs, outputs),
  ];
  return {
    equation: "one frequency",
    states,
    "ours, ms": round(fastest(() => solver.solve(), 100)),
    "SciPy, ms": round(timeScipy(matrices, 30)),
  };
}

function compareDense(states: number) {
  const normal = (rows: number, columns: number): NdArray => ({
    data: random.fillNormal(new Float64Array(rows * columns)).map((entry) => entry / Math.sqrt(columns)),
    shape: [rows, columns],
  });
  const gram = (root: NdArray): NdArray => matmul(root, root, { transposeB: true });
  const model = {
    transition: normal(states, states),
    observation: normal(states / 4, states),
    processNoise: gram(normal(states, states)),
    measurementNoise: gram(normal(states / 4, states)),
  };
  return {
    equation: "dense",
    states,
    "ours, ms": round(fastest(() => solveRiccati(model), 3)),
    "SciPy, ms": round(timeScipy(Object.values(model), 3)),
  };
}

console.log(`A step and an estimate in float32, with ${2 * STARS} outputs, on ${THREADS} threads`);
console.table([
  timeFilter(96, 74, 9, true),
  timeFilter(128, 74, 9, true),
  timeFilter(192, 74, 9, true),
  timeFilter(96, 74, 35, false),
  // The sizes of Massioni, Gilles and Ellerbroek (2015, §7), who count 44e6: six layers of four aliases each.
  timeFilter(120, 60, 24, false),
]);
console.table([compareFrequency(9), compareFrequency(35), compareDense(200)]);
