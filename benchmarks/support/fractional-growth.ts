// One task of benchmarks/fractional.ts on one mesh, in a process of its own so that its peak memory can be read.
// Arguments: the task, and the nodes a side. Prints JSON.
import { createRandom } from "@ao/core";
import { functionSpace, gridMesh, massMatrix, stiffnessMatrix } from "@ao/fem";
import { affineProblem, type AffineModel, fractionalOperator, solveFractional } from "@ao/priors";
import { trainingSet, trainReducedBasis } from "@ao/priors";
import { analyze, cholesky } from "@ao/sparse";
import { median, timeCalls } from "./timing.js";

const WARM_UP_POINTS = 33;

function prepare(points: number) {
  const V = functionSpace(gridMesh([points - 1, points - 1]), "P1");
  const M = massMatrix(V);
  const model: AffineModel = {
    M,
    stiffness: [stiffnessMatrix(V), M],
    loads: [createRandom(1).fillNormal(new Float64Array(V.size))],
    coefficients: ([kappaSquared]) => ({ stiffness: [1, kappaSquared] }),
  };
  const { matrices, load } = affineProblem(model, [100]);
  const solver = { analysis: analyze(matrices.K), threads: 1 };
  const set = trainingSet([[10, 200]], { count: 4, design: "grid" });
  return {
    factorization: () => cholesky(matrices.K, solver).solve(load),
    fractionalOperator: () => fractionalOperator(matrices, 0.5, solver).apply(load, load.slice()),
    solveFractional: () => solveFractional(matrices, load, [0.5], solver),
    training: () => trainReducedBasis(model, set, { size: 30, solver }),
  };
}

export type Task = keyof ReturnType<typeof prepare>;

const task = process.argv[2] as Task;
timeCalls(prepare(WARM_UP_POINTS)[task], 3);
const call = prepare(Number(process.argv[3]))[task];
globalThis.gc?.();
const before = process.memoryUsage().rss;
const [first] = timeCalls(call, 1);
const megabytes = (1024 * process.resourceUsage().maxRSS - before) / 1e6;
// Short tasks are repeated, since one timing of them is mostly noise.
const ms = median([first, ...timeCalls(call, Math.min(Math.floor(3000 / first), 8))]);
console.log(JSON.stringify({ ms, megabytes }));
