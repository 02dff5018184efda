// Set-up, products, samples and variances of the priors, beside one sparse factorisation, at two sizes of mesh.
// Usage: npm run bench -- priors [SIDE] [all]
import { createRandom } from "@ao/core";
import { functionSpace, gridMesh, massMatrix, type Mesh, stiffnessMatrix } from "@ao/fem";
import { ellipticPrior, type Prior, stationaryPrior, whittleMatern } from "@ao/priors";
import { analyze, cholesky, combine } from "@ao/sparse";
import { runApart, watchMemory } from "./support/apart.js";
import { round } from "./support/timing.js";

const WARM_UP_SIDE = 65;
const FIELD = { sigma: 1, range: 0.2 };
/** Only large factorisations take threads, which would flatter the growth. */
const threads = 1;
const [ACTIONS, SAMPLES] = [5, 3];
/** Whole runs are repeated for about this long, so that the smaller mesh is not timed while the engine compiles. */
const TIMING_MS = 4000;

type Times = Record<"set-up" | "action" | "sample" | "variance", number>;
type Figures = Times & { MB: number };
/** Does what is not to be timed, and returns the set-up. */
type Task = (side: number) => () => Pick<Prior, "covariance" | "sample" | "variance">;

const meshOf = (side: number): Mesh => gridMesh([side - 1, side - 1]);
const noise = (length: number): Float64Array => createRandom(1).fillNormal(new Float64Array(length));

/** The least processor time of some calls, in milliseconds. On one thread that is their time on an idle machine. */
function cpuTime(call: (index: number) => unknown, count = 1): number {
  const times = Array.from({ length: count }, (_, index) => {
    const start = process.cpuUsage();
    call(index);
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000;
  });
  return Math.min(...times);
}

const factorization: Task = (side) => {
  const space = functionSpace(meshOf(side), "P1");
  const K = combine([1, stiffnessMatrix(space)], [100, massMatrix(space)]);
  const analysis = analyze(K);
  return () => {
    const factor = cholesky(K, { analysis, threads });
    return {
      covariance: factor.inverse,
      sample(_, out = new Float64Array(K.rows)) {
        factor.inverseRoot.apply(noise(K.rows), out);
        return out;
      },
      variance: () => factor.inverseDiagonal(),
    };
  };
};

const TASKS: Record<string, Task> = {
  "one factorisation": factorization,
  "whittleMatern, ν = 1": (side) => () => whittleMatern(meshOf(side), { ...FIELD, threads, smoothness: 1 }),
  "whittleMatern, ν = 1.5": (side) => () => whittleMatern(meshOf(side), { ...FIELD, threads, smoothness: 1.5 }),
  "stationaryPrior, ν = 1.5": (side) => () =>
    stationaryPrior({ counts: [side, side], spacing: 1 / (side - 1) }, { ...FIELD, smoothness: 1.5 }),
};

/** These take about as long again. */
const FURTHER_TASKS: Record<string, Task> = {
  "whittleMatern, ν = 0.5": (side) => () => whittleMatern(meshOf(side), { ...FIELD, threads, smoothness: 0.5 }),
  "ellipticPrior, α = 2.5": (side) => () => ellipticPrior(meshOf(side), { reaction: 100, threads, exponent: 2.5 }),
};
const ALL_TASKS = new Map(Object.entries({ ...TASKS, ...FURTHER_TASKS }));

function timeSteps(create: ReturnType<Task>): Times {
  let prior!: ReturnType<typeof create>;
  const setUp = cpuTime(() => (prior = create()));
  const [x, out] = [noise(prior.covariance.rows), new Float64Array(prior.covariance.rows)];
  return {
    "set-up": setUp,
    action: cpuTime(() => prior.covariance.apply(x, out), ACTIONS),
    sample: cpuTime((seed) => prior.sample(seed, out), SAMPLES),
    variance: cpuTime(() => prior.variance()),
  };
}

function measure(task: Task, side: number): Figures {
  timeSteps(task(WARM_UP_SIDE));
  const peak = watchMemory();
  const create = task(side);
  const start = performance.now();
  const runs = [timeSteps(create)];
  const MB = peak();
  while (performance.now() - start < TIMING_MS) runs.push(timeSteps(create));
  const least = (key: keyof Times): number => Math.min(...runs.map((times) => times[key]));
  return {
    "set-up": least("set-up"),
    action: least("action"),
    sample: least("sample"),
    variance: least("variance"),
    MB,
  };
}

const side = Number(process.argv[2] ?? 257);
if (!Number.isInteger(side) || side < WARM_UP_SIDE) {
  console.error(`SIDE is ${JSON.stringify(process.argv[2])}, expected a whole number of at least ${WARM_UP_SIDE}.`);
  process.exit(2);
}
const choice = process.argv.at(3);
const task = ALL_TASKS.get(choice ?? "");
if (task) {
  console.log(JSON.stringify(measure(task, side)));
} else if (choice !== undefined && choice !== "all") {
  console.error(`The argument after SIDE is ${JSON.stringify(choice)}, expected "all" or none.`);
  process.exit(2);
} else {
  const sides = [side, Math.round(side * Math.sqrt(10))];
  const names = choice ? [...ALL_TASKS.keys()] : Object.keys(TASKS);
  const [usual, large] = sides.map((side) => names.map((name) => runApart<Figures>(process.argv[1], [side, name])));
  const table = (title: string, cell: (row: number, key: keyof Figures) => number): void => {
    // A variance that was known already takes no time worth comparing.
    const keysOf = (row: number) =>
      (Object.keys(usual[row]) as (keyof Figures)[]).filter(
        (key) => key !== "variance" || usual[row].variance > usual[row].action,
      );
    const rowOf = (row: number): object => Object.fromEntries(keysOf(row).map((key) => [key, round(cell(row, key))]));
    console.log(title);
    console.table(Object.fromEntries(names.map((name, row) => [name, rowOf(row)])));
  };
  console.log("A prior's set-up includes the mesh, assembly and analysis, and for whittleMatern its variance.");
  console.log("The factorisation's includes none of them. Its action is a solve, and its variance is diag A⁻¹.");
  table(`${sides[0]}² nodes: milliseconds of processor time, and peak memory`, (row, key) => usual[row][key]);
  table(`${sides[1]}² nodes`, (row, key) => large[row][key]);
  table("Growth with ten times the nodes", (row, key) => large[row][key] / usual[row][key]);
}
