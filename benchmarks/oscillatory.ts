// The sweep of Saibaba, Bakhos and Kitanidis (2013), §6.1: 200 frequencies by its flexible FOM and by the models' banded
// Lanczos method, beside a factorisation for each.
// Usage: npm run bench -- oscillatory [iterations | speeds | threads | jacobians] [--large]
import { type Complex, type Operator, toComplex } from "@ao/core";
import { dirichlet, exp, field, functionSpace, gridMesh, massMatrix, stiffnessMatrix } from "@ao/fem";
import { bicgstabWorkspace, shiftedFom, shiftedGmres } from "@ao/krylov";
import { type AquiferOptions, oscillatoryFlow, type PeriodicTest } from "@ao/models";
import { analyze, combine, type Ldl, ldl, multigrid, submatrix } from "@ao/sparse";
import { squareAquifer, STORATIVITY, sweep } from "../examples/oscillatory-tomography/setup.js";
import { atLeast, atMost, report } from "../examples/support/report.js";
import { runSections } from "../examples/support/sections.js";
import { spluPerShift } from "./support/shifted-splu.js";
import { compareThreads } from "./support/threads.js";
import { fastest, round, timeCalls } from "./support/timing.js";

const [SIDE, LONGEST, SHORTEST, COUNT] = [500, 600, 3, 200];
const TOLERANCE = 1e-10;
/** The set-up is JavaScript, which takes about ten calls to reach its full speed. So the first is shown too. */
const REPEATS = 15;
/** SciPy is timed on one frequency in so many, since all cost the same. */
const PEER_STRIDE = 20;
const LARGE = "--large";
const points = process.argv.includes(LARGE) ? 301 : 101;

const imaginary = (period: number): Complex => ({ re: 0, im: (2 * Math.PI) / period });
const shiftsOf = (count: number): Complex[] => sweep(count, LONGEST, SHORTEST).map(({ period }) => imaginary(period));

const { aquifer, truth } = squareAquifer(points, SIDE);
const space = functionSpace(aquifer.mesh, "P1");
const { free } = dirichlet(space, { value: 0 });
const [K, M] = [stiffnessMatrix(space, exp(field(space, truth))), massMatrix(space, STORATIVITY)].map((A) =>
  submatrix(A, free, free),
);
const load = new Float64Array(K.rows).with(K.rows >> 1, 1);
const pencilAt = (shift: Complex) => combine([1, K], [shift, M]);
const taus = [0, 1, 2, 3, 4].map((k) => imaginary(LONGEST * (SHORTEST / LONGEST) ** (k / 4)));

/** The paper's inner solver. The multigrid cycle is that of the real K + |τ| M. */
function inexactInverse(tau: Complex): Operator {
  const A = pencilAt(tau);
  const options = { tolerance: 1e-12, preconditioner: toComplex(multigrid(combine([1, K], [tau.im, M]))) };
  const solver = bicgstabWorkspace(A.rows);
  const apply: Operator["apply"] = (x, out) => {
    solver.solve(A, x, options);
    out.set(solver.x);
  };
  return { rows: A.rows, columns: A.rows, complex: true, apply };
}

function iterations(): void {
  const analysis = analyze(K);
  const inverse = (tau: Complex): Operator => ldl(pencilAt(tau), { analysis }).inverse;
  const systems = { K, M, shifts: shiftsOf(COUNT), inverse };
  const blocks = { tolerance: TOLERANCE, taus, stepsPerTau: 8 };
  const runs = {
    "FOM, 8 steps for each τ": shiftedFom(systems, load, blocks),
    "GMRES, the same": shiftedGmres(systems, load, blocks),
    "FOM, inner BiCGSTAB and multigrid": shiftedFom({ ...systems, inverse: inexactInverse }, load, blocks),
    "FOM, τ in rotation": shiftedFom(systems, load, { tolerance: TOLERANCE, taus }),
    "FOM, τ chosen for it": shiftedFom(systems, load, { tolerance: TOLERANCE }),
  };
  const single = [LONGEST, 6, SHORTEST].map((period) => {
    const options = {
      tolerance: TOLERANCE,
      taus: [imaginary(period)],
      maxIterations: 120,
      residuals: "bound",
    } as const;
    const { shifts } = shiftedFom(systems, load, options).stats;
    return `${shifts.filter(({ status }) => status === "converged").length} at ${period} s`;
  });
  report(
    `Iterations for ${COUNT} frequencies on ${points}² nodes, with five τ, to a true residual of ${TOLERANCE}`,
    Object.entries(runs).map(([name, { stats }]) =>
      atMost(name, stats.status === "converged" ? stats.iterations : Infinity, 40),
    ),
  );
  console.log(`Frequencies that one τ alone solves in 120 iterations: ${single.join(", ")}.\n`);
}

/** The direct method at its best: one analysis and one memory for all the factors. */
function factorEach(shifts: Complex[]): void {
  const analysis = analyze(K);
  const [b, x] = [new Float64Array(2 * K.rows).with(2 * (K.rows >> 1), 1), new Float64Array(2 * K.rows)];
  let factor: Ldl | undefined;
  for (const shift of shifts) (factor = ldl(pencilAt(shift), { analysis, recycle: factor, threads: 1 })).solve(b, x);
}

/** Every solution is formed in full, as the direct method's are. */
function shareBasis(shifts: Complex[]): void {
  const analysis = analyze(K);
  const inverse = (tau: Complex): Operator => ldl(pencilAt(tau), { analysis, threads: 1 }).inverse;
  const options = { tolerance: TOLERANCE, taus, residuals: "bound" } as const;
  const { solutions, stats } = shiftedFom({ K, M, shifts, inverse }, load, options);
  if (stats.status !== "converged") throw new Error(`The sweep ended in ${stats.status}.`);
  const x = new Float64Array(2 * K.rows);
  shifts.forEach((_, j) => solutions.solution(j, x));
}

/** A new model and its first solve. The mesh is a new object too, so nothing that was found about it is reused. */
function withSetUp(count: number, solver: AquiferOptions["solver"]): () => Float64Array {
  const tests = sweep(count, LONGEST, SHORTEST);
  const bounds = [0, SIDE];
  return () => {
    const mesh = gridMesh([points - 1, points - 1], { bounds: [bounds, bounds] });
    return oscillatoryFlow({ ...aquifer, mesh }, tests, { solver, threads: 1 }).solve(truth).data;
  };
}

/** A further solve, which is what an inversion repeats. */
function solveAgain(tests: PeriodicTest[], options: AquiferOptions): () => Float64Array {
  const model = oscillatoryFlow(aquifer, tests, options);
  return () => model.solve(truth).data;
}

function speeds(): void {
  const some = shiftsOf(COUNT).filter((_, j) => j % PEER_STRIDE === 0);
  const data = Float64Array.from(some.flatMap(({ re, im }) => [re, im]));
  const peer = spluPerShift(K, M, load, { data, shape: [some.length], complex: true });
  const works: Record<string, (count: number, solver: "shifted" | "direct") => () => unknown> = {
    "Banded Lanczos, with set-up": withSetUp,
    "Banded Lanczos, a solve": (count, solver) => solveAgain(sweep(count, LONGEST, SHORTEST), { solver, threads: 1 }),
    "Flexible FOM, whole fields": (count, solver) => () =>
      (solver === "direct" ? factorEach : shareBasis)(shiftsOf(count)),
  };
  const rows = Object.entries(works).map(([work, callFor]) => {
    const times = timeCalls(callFor(COUNT, "shifted"), REPEATS);
    const [first, many, few] = [times[0], Math.min(...times), fastest(callFor(20, "shifted"), REPEATS)];
    return { work, first, many, few, each: fastest(callFor(COUNT, "direct"), 2) };
  });
  console.log("Banded Lanczos is oscillatoryFlow, read at 16 wells. Flexible FOM is the paper's, by shiftedFom.");
  console.log('"speed" is the time of a factorisation for each frequency over ours. All run on one thread.');
  console.log(`${peer.library}'s splu takes ${round(COUNT * peer.msPerShift)} ms.`);
  console.table(
    rows.map(({ work, first, many, few, each }) => ({
      work,
      "first ms": round(first),
      ms: round(many),
      "direct ms": round(each),
      speed: round(each / many),
      "over splu": round((COUNT * peer.msPerShift) / many),
      "over 20 frequencies": round(many / few),
    })),
  );
  const [shared, direct] = (["shifted", "direct"] as const).map((solver) => withSetUp(COUNT, solver)());
  const error = Math.hypot(...shared.map((value, i) => value - direct[i])) / Math.hypot(...direct);
  report("The sweep", [
    ...rows.flatMap(({ work, many, few, each }) => [
      atLeast(`${work}: speed`, each / many, 10),
      atMost(`${work}: time over that of 20`, many / few, 3),
    ]),
    atMost("Distance from the direct method's data", error, 1e-8),
  ]);
}

function threads(): void {
  const cases = [
    [1, COUNT, "shifted"],
    [1, 20, "direct"],
    [16, 20, "shifted"],
    [16, 6, "direct"],
    [16, 1, "direct"],
  ] as const;
  console.log("A solve for many frequencies, and for many sources.");
  console.table(
    cases.map(([sources, frequencies, solver]) => {
      const tests = sweep(frequencies, LONGEST, SHORTEST).flatMap((test) =>
        Array.from({ length: sources }, (_, well) => ({ ...test, pumps: [{ ...test.pumps[0], well }] })),
      );
      return { sources, frequencies, solver, ...compareThreads((threads) => solveAgain(tests, { solver, threads })) };
    }),
  );
}

/** Figure 9 of the paper, where 17 wells are solved for. */
function jacobians(): void {
  const { aquifer, truth } = squareAquifer(points, 100);
  console.log("A solve and its Jacobian matrix for 16 wells, at periods from 150 to 30 s, in ms on one thread.");
  console.table(
    [1, 5, 10, 20].map((count) => {
      const times = (["direct", "shifted", "auto"] as const).map((solver) => {
        const model = oscillatoryFlow(aquifer, sweep(count, 150, 30), { solver, threads: 1 });
        return [solver, round(fastest(() => model.solve(truth).jacobianMatrix(), 3))] as const;
      });
      return {
        frequencies: count,
        "matrix, MB": round((32 * count * 8 * truth.length) / 1e6),
        ...Object.fromEntries(times),
      };
    }),
  );
}

await runSections({ iterations, speeds, threads, jacobians }, [LARGE]);
