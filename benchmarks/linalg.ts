// The dense product and Cholesky factorisation beside OpenBLAS, through the public calls.
// Usage: npm run bench -- linalg [SIZE]
import { createRandom, type FloatArray, type NdArray, type Precision } from "@ao/core";
import { cholesky, matmul } from "@ao/linalg";
import { availableThreads } from "@ao/simd";
import { runPeer } from "./support/python.js";
import { timeCalls } from "./support/timing.js";

const REPEATS = 4;
const size = Number(process.argv[2] ?? 2000);
if (!Number.isInteger(size) || size < 1) {
  console.error(`SIZE is ${JSON.stringify(process.argv[2])}, expected a positive whole number.`);
  process.exit(2);
}
const flops = { matmul: 2 * size ** 3, cholesky: size ** 3 / 3 };

function randomMatrix(precision: Precision, seed: number): NdArray<FloatArray> {
  const data = precision === "float32" ? new Float32Array(size * size) : new Float64Array(size * size);
  return { data: createRandom(seed).fillNormal(data), shape: [size, size] };
}

console.log(`Square matrices of ${size} rows, best of ${REPEATS}. "speed" is ours as a fraction of the peer's.`);
const rows = [];
let library = "";
for (const precision of ["float64", "float32"] as const) {
  const [A, B, out] = [1, 2, 3].map((seed) => randomMatrix(precision, seed));
  // Its lower triangle, which is all that Cholesky reads, is then that of a positive definite matrix.
  for (let i = 0; i < size; i++) A.data[i * size + i] = 4 * size;
  for (const threads of new Set([1, availableThreads()])) {
    const peer = runPeer<{ library: string; matmul: number; cholesky: number }>(
      "linalg.py",
      [size, precision, REPEATS],
      threads,
    );
    library = peer.library;
    const calls = { matmul: () => matmul(A, B, { out, threads }), cholesky: () => cholesky(A, { threads }) };
    for (const work of ["matmul", "cholesky"] as const) {
      const ms = Math.min(...timeCalls(calls[work], REPEATS));
      const figures = { ms, "GFLOP/s": flops[work] / ms / 1e6, "peer ms": peer[work], speed: peer[work] / ms };
      const rounded = Object.entries(figures).map(([name, value]) => [name, Number(value.toPrecision(3))] as const);
      rows.push({ work, precision, threads, ...Object.fromEntries(rounded) });
    }
  }
}
console.table(rows);
console.log(`Peer: ${library}.`);
