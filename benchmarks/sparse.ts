// Direct and iterative solves of the five-point Laplacian beside SciPy, through the public calls.
// Usage: npm run bench -- sparse [SIDE]
import { createRandom } from "@ao/core";
import { cg } from "@ao/krylov";
import { availableThreads } from "@ao/simd";
import { analyze, cholesky, ldl, lu, multigrid, sparseMatrix } from "@ao/sparse";
import { laplacian } from "./support/laplacian.js";
import { runPeer } from "./support/python.js";
import { fastest, round } from "./support/timing.js";

const REPEATS = 3;
const ITERATIONS = 100;
const side = Number(process.argv[2] ?? 513);
if (!Number.isInteger(side) || side < 65) {
  console.error(`SIDE is ${JSON.stringify(process.argv[2])}, expected a whole number of at least 65.`);
  process.exit(2);
}

const noise = (length: number): Float64Array => createRandom(1).fillNormal(new Float64Array(length));

type Direct = Record<"total" | "solve" | "entries", number>;
const peer = runPeer<{ library: string; default: Direct; tuned: Direct; product: number; cg: number }>(
  "sparse_solvers.py",
  [side, ITERATIONS, REPEATS],
  1,
);
const A = sparseMatrix(laplacian(side));
const [b, out] = [noise(A.rows), new Float64Array(A.rows)];

console.log(
  `The ${side}² Laplacian, best of ${REPEATS}, beside ${peer.library}. "speed" is the peer's time over ours.`,
);
console.log("splu is timed with its defaults, and tuned: minimum degree on A + Aᵀ, symmetric mode, no pivoting.");
const besideSplu = (work: string, threads: number, ms: number, key: keyof Direct): object => ({
  work,
  threads,
  ms: round(ms),
  "splu ms": round(peer.default[key]),
  speed: round(peer.default[key] / ms),
  "tuned ms": round(peer.tuned[key]),
  "speed, tuned": round(peer.tuned[key] / ms),
});
const direct = [];
for (const [name, factorize] of Object.entries({ cholesky, ldl, lu })) {
  for (const threads of new Set([1, availableThreads()])) {
    direct.push(
      besideSplu(
        `analyze, ${name}, solve`,
        threads,
        fastest(() => factorize(A, { threads }).solve(b), REPEATS),
        "total",
      ),
    );
  }
}
let factor = cholesky(A);
const { analysis } = factor;
direct.push(
  besideSplu(
    "cholesky, solve; analysis and memory reused",
    availableThreads(),
    fastest(() => (factor = cholesky(A, { analysis, recycle: factor })).solve(b), REPEATS),
    "total",
  ),
);
direct.push(
  besideSplu(
    "one more solve",
    1,
    fastest(() => factor.solve(b, out), REPEATS),
    "solve",
  ),
);
console.table(direct);
A.apply(factor.solve(b), out);
const squares = (x: Float64Array): number => x.reduce((sum, value) => sum + value * value, 0);
console.log(
  `Relative residual: ${Math.sqrt(squares(out.map((value, i) => value - b[i])) / squares(b)).toPrecision(2)}.`,
);
console.log(`Entries of L: ${analysis.factorEntries}; splu ${peer.default.entries}, tuned ${peer.tuned.entries}.`);

const besideScipy = (work: string, ms: number, peerMs: number): object => ({
  work,
  ms: round(ms),
  "peer ms": round(peerMs),
  speed: round(peerMs / ms),
});
const iterate = (): void => {
  const { stats } = cg(A, b, { tolerance: 0, maxIterations: ITERATIONS });
  if (stats.iterations !== ITERATIONS) throw new Error(`CG stopped after ${stats.iterations} iterations.`);
};
console.table([
  besideScipy(
    "product",
    fastest(() => A.apply(b, out), ITERATIONS),
    peer.product,
  ),
  besideScipy("CG, per iteration", fastest(iterate, REPEATS) / ITERATIONS, peer.cg),
]);

console.log("Multigrid-preconditioned CG, to a relative residual of 1e-8.");
console.table(
  [129, 257, 513, 1025].map((points) => {
    const K = sparseMatrix(laplacian(points));
    const rightSide = noise(K.rows);
    const start = performance.now();
    const preconditioner = multigrid(K);
    const ready = performance.now();
    const { status, iterations } = cg(K, rightSide, { preconditioner, tolerance: 1e-8 }).stats;
    const times = { "set-up ms": round(ready - start), "solve ms": round(performance.now() - ready) };
    return { grid: `${points}²`, levels: preconditioner.levels.length, status, iterations, ...times };
  }),
);

console.log("Orderings, on a square and on a cube.");
const grids = { [`${side}²`]: A, "40³": sparseMatrix(laplacian(40, 3)) };
console.table(
  Object.entries(grids).flatMap(([grid, K]) =>
    (["minimum-degree", "nested-dissection"] as const).map((ordering) => {
      const start = performance.now();
      const analysis = analyze(K, { ordering });
      const times = {
        "analyze ms": round(performance.now() - start),
        "cholesky ms": round(fastest(() => cholesky(K, { analysis }), 1)),
      };
      return { grid, ordering, "entries of L": analysis.factorEntries, GFLOP: round(analysis.flops / 1e9), ...times };
    }),
  ),
);
