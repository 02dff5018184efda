// Dense products and decompositions beside OpenBLAS with its LAPACK, and beside ml-matrix, through the public calls.
// Usage: npm run bench -- linalg [SIZE]
import { createRandom, type FloatArray, type NdArray, type Precision } from "@ao/core";
import { cholesky, lu, matmul, qr, svd, symmetricEigen } from "@ao/linalg";
import { availableThreads } from "@ao/simd";
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { runPeer } from "./support/python.js";
import { round, timeCalls } from "./support/timing.js";

const size = Number(process.argv[2] ?? 2000);
if (!Number.isInteger(size) || size < 1) {
  console.error(`SIZE is ${JSON.stringify(process.argv[2])}, expected a positive whole number.`);
  process.exit(2);
}

type Work = "matmul" | "cholesky" | "lu" | "qr" | "svd" | "symmetricEigen";
type Job = [work: Work, rows: number, columns: number, repeats: number];

const half = Math.ceil(size / 2);
const headline: Job[] = [
  ["matmul", size, size, 4],
  ["cholesky", size, size, 12],
];
const decompositions = (["lu", "qr", "svd", "symmetricEigen"] as const).map((work): Job => [work, half, half, 4]);
// The sizes at which a hierarchical matrix recompresses its blocks.
const small = (["qr", "svd"] as const).flatMap((work): Job[] => [
  [work, 10, 10, 5000],
  [work, 200, 100, 100],
]);

function operands([work, rows, columns]: Job, precision: Precision): NdArray<FloatArray>[] {
  const Type = precision === "float32" ? Float32Array : Float64Array;
  const random = createRandom(1);
  const draw = () => ({ data: random.fillNormal(new Type(rows * columns)), shape: [rows, columns] });
  const A = draw();
  // Its lower triangle, which is all that Cholesky reads, is then that of a positive definite matrix.
  if (work === "cholesky") for (let i = 0; i < rows; i++) A.data[i * rows + i] = 4 * rows;
  return work === "matmul" ? [A, draw(), draw()] : [A];
}

function timeOurs(job: Job, precision: Precision, threads: number): number {
  const [work, , , repeats] = job;
  const [A, B, out] = operands(job, precision);
  const calls = {
    matmul: () => matmul(A, B, { out, threads }),
    cholesky: () => cholesky(A, { threads }),
    lu: () => lu(A, { threads }),
    qr: () => {
      const factor = qr(A, { threads });
      return [factor.q(), factor.r()];
    },
    svd: () => svd(A, { threads }),
    symmetricEigen: () => symmetricEigen(A, { threads }),
  };
  return Math.min(...timeCalls(calls[work], repeats));
}

/** One call, since it takes seconds. */
function timeMlMatrix(job: Job): number {
  const [A, B] = operands(job, "float64").map(({ data }) => Matrix.from1DArray(size, size, data));
  if (job[0] === "matmul") return timeCalls(() => A.mmul(B), 1)[0];
  for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) A.set(j, i, A.get(i, j));
  return timeCalls(() => new CholeskyDecomposition(A), 1)[0];
}

const table = [];
const oneThreadMs = new Map<Job, number>();
let library = "";
for (const precision of ["float64", "float32"] as const) {
  for (const threads of new Set([1, availableThreads()])) {
    const jobs = precision === "float32" ? headline : [...headline, ...decompositions, ...(threads === 1 ? small : [])];
    const peerArguments = [precision, ...jobs.map((job) => job.join(":"))];
    const peer = runPeer<{ library: string; ms: number[] }>("linalg.py", peerArguments, threads);
    library = peer.library;
    for (const [i, job] of jobs.entries()) {
      const [work, rows, columns] = job;
      const ms = timeOurs(job, precision, threads);
      if (precision === "float64" && threads === 1) oneThreadMs.set(job, ms);
      const figures = { ms: round(ms), "peer ms": round(peer.ms[i]), speed: round(peer.ms[i] / ms) };
      table.push({ work, shape: `${rows} x ${columns}`, precision, threads, ...figures });
    }
  }
}
console.log(`Best of several calls. "speed" is ours as a multiple of the peer's. Peer: ${library}.`);
console.log("qr forms Q and R, and the spectra include their vectors. Our lu also scales and estimates the condition.");
console.table(table);

console.log(`Peer: ml-matrix, one call. Both use one thread, float64 and ${size} rows.`);
console.table(
  headline.map((job) => {
    const [ms, peerMs] = [oneThreadMs.get(job) ?? NaN, timeMlMatrix(job)];
    return { work: job[0], ms: round(ms), "peer ms": round(peerMs), speed: round(peerMs / ms) };
  }),
);
