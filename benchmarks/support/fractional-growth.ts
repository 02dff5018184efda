// One task of benchmarks/fractional.ts on one mesh, in a process of its own so that its peak memory can be read.
// Arguments: the task, and the nodes a side. Prints JSON.
import { createRandom } from "@ao/core";
import { functionSpace, gridMesh, massMatrix, stiffnessMatrix } from "@ao/fem";
import { affineProblem, type AffineModel, fractionalOperator, solveFractional } from "@ao/priors";
import { trainingSet, trainReducedBasis } from "@ao/priors";
import { analyze, cholesky } from "@ao/sparse";
import { watchMemory } from "./apart.js";
import { timeCalls } from "./timing.js";

const WARM_UP_POINTS = 33;
/** About how long a task is repeated for. */
const TIMING_MS = 2000;

function prepare(points: number) {
  const V = functionSpace(gridMesh([points - 1, points - 1]), "P1");
  const M = massMatrix(V);
  const model: AffineModel = {
    mass: M,
    stiffness: [stiffnessMatrix(V), M],
    loads: [createRandom(1).fillNormal(new Float64Array(V.size))],
    coefficients: ([kappaSquared]) => ({ stiffness: [1, kappaSquared] }),
  };
  const { matrices, load } = affineProblem(model, [100]);
  const solver = { analysis: analyze(matrices.K), threads: 1 };
  const set = trainingSet([[10, 200]], { count: 2, design: "grid" });
  return {
    factorization: () => cholesky(matrices.K, solver).solve(load),
    fractionalOperator: () => fractionalOperator(matrices, 0.5, solver).apply(load, load.slice()),
    solveFractional: () => solveFractional(matrices, load, [0.5], solver),
    training: () => trainReducedBasis(model, set, { rank: 30, fractional: solver }),
  };
}

export type Task = keyof ReturnType<typeof prepare>;

const task = process.argv[2] as Task;
timeCalls(prepare(WARM_UP_POINTS)[task], 3);
const call = prepare(Number(process.argv[3]))[task];
const peak = watchMemory();
const [first] = timeCalls(call, 1);
const megabytes = peak();
// The first call is not the one to time: the engine is still compiling, which inflates the smaller mesh most.
const ms = Math.min(...timeCalls(call, Math.ceil(TIMING_MS / first)));
console.log(JSON.stringify({ ms, megabytes }));
