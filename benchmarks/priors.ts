// Set-up, products, samples and variances of the priors, beside one sparse factorisation, at two sizes of mesh.
// Usage: npm run bench -- priors [SIDE]
import { spawnSync } from "node:child_process";
import { createRandom, type Operator } from "@ao/core";
import { functionSpace, gridMesh, massMatrix, type Mesh, stiffnessMatrix } from "@ao/fem";
import { ellipticPrior, type Prior, stationaryPrior, whittleMatern } from "@ao/priors";
import { cholesky, combine } from "@ao/sparse";

const REPEATS = 3;
const FIELD = { sigma: 1, range: 0.2 };
/** Only large factorisations take threads, which would flatter the growth. */
const fractional = { threads: 1 };
const FACTORIZATION = "one factorisation";

type Figures = Record<"set-up" | "action" | "first sample" | "sample" | "variance" | "MB", number>;

const meshOf = (side: number): Mesh => gridMesh([side - 1, side - 1]);
const PRIORS: Record<string, (side: number) => Prior> = {
  "whittleMatern, ν = 1": (side) => whittleMatern(meshOf(side), { ...FIELD, fractional, smoothness: 1 }),
  "whittleMatern, ν = 1.5": (side) => whittleMatern(meshOf(side), { ...FIELD, fractional, smoothness: 1.5 }),
  "ellipticPrior, α = 2": (side) => ellipticPrior(meshOf(side), { reaction: 100, fractional, exponent: 2 }),
  "ellipticPrior, α = 2.5": (side) => ellipticPrior(meshOf(side), { reaction: 100, fractional, exponent: 2.5 }),
  "stationaryPrior, ν = 1.5": (side) =>
    stationaryPrior({ counts: [side, side], spacing: 1 / (side - 1) }, { ...FIELD, smoothness: 1.5 }),
};

function cpuTime(call: () => unknown): number {
  const start = process.cpuUsage();
  call();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
}

const best = (call: () => unknown): number => Math.min(...Array.from({ length: REPEATS }, () => cpuTime(call)));
const round = (value: number): number => Number(value.toPrecision(3));
const noise = (length: number): Float64Array => createRandom(1).fillNormal(new Float64Array(length));

/** The least that each step can cost. Its first sample factors once more, as a fractional prior's does for its root. */
function factorAsPrior(side: number): Prior {
  const space = functionSpace(meshOf(side), "P1");
  const K = combine([1, stiffnessMatrix(space)], [100, massMatrix(space)]);
  const factor = cholesky(K, fractional);
  let root: Operator | undefined;
  return {
    size: space.size,
    mean: new Float64Array(space.size),
    covariance: factor.inverse,
    sample(_, out = new Float64Array(space.size)) {
      root ??= cholesky(K, { ...fractional, analysis: factor.analysis }).inverseRoot;
      root.apply(noise(space.size), out);
      return out;
    },
    variance: () => factor.inverseDiagonal(),
  };
}

function measure(name: string, side: number): Figures {
  const create = name === FACTORIZATION ? factorAsPrior : PRIORS[name];
  // Compiling would otherwise flatter the growth.
  create(65).variance();
  const before = process.memoryUsage.rss();
  let prior!: Prior;
  const setUp = cpuTime(() => (prior = create(side)));
  const [x, out] = [noise(prior.size), new Float64Array(prior.size)];
  return {
    "set-up": setUp,
    action: best(() => prior.covariance.apply(x, out)),
    "first sample": cpuTime(() => prior.sample(0, out)),
    sample: best(() => prior.sample(1, out)),
    variance: cpuTime(() => prior.variance()),
    MB: (1024 * process.resourceUsage().maxRSS - before) / 1e6,
  };
}

/** In a process of its own, whose peak memory is then this prior's. */
function measureApart(name: string, side: number): Figures {
  const args = [...process.execArgv, process.argv[1], String(side), name];
  const run = spawnSync(process.execPath, args, { encoding: "utf8" });
  if (run.status !== 0) throw new Error(`${name} failed on ${side}² (${run.status ?? run.signal}).\n${run.stderr}`);
  return JSON.parse(run.stdout) as Figures;
}

const side = Number(process.argv[2] ?? 257);
if (!Number.isInteger(side) || side < 33) {
  console.error(`SIDE is ${JSON.stringify(process.argv[2])}, expected a whole number of at least 33.`);
  process.exit(2);
}
if (process.argv[3]) {
  console.log(JSON.stringify(measure(process.argv[3], side)));
} else {
  const sides = [side, Math.round(side * Math.sqrt(10))];
  const names = [FACTORIZATION, ...Object.keys(PRIORS)];
  const [usual, large] = sides.map((side) => names.map((name) => measureApart(name, side)));
  const table = (title: string, cell: (row: number, key: keyof Figures) => number): void => {
    const keys = Object.keys(usual[0]) as (keyof Figures)[];
    const rowOf = (row: number): object => Object.fromEntries(keys.map((key) => [key, round(cell(row, key))]));
    console.log(title);
    console.table(Object.fromEntries(names.map((name, row) => [name, rowOf(row)])));
  };
  console.log("Set-up includes the mesh and assembly, and for whittleMatern the variance that normalises it.");
  console.log("The first sample sets up the root.");
  console.log(
    "For the factorisation: the action is a solve, the first sample refactors, and the variance is diag A⁻¹.",
  );
  table(`${sides[0]}² nodes: milliseconds of processor time, and peak memory`, (row, key) => usual[row][key]);
  table(`${sides[1]}² nodes`, (row, key) => large[row][key]);
  table("Growth with ten times the nodes", (row, key) => large[row][key] / usual[row][key]);
}
