// Newton-CG on a mesh and its two refinements, for a fault and for a transient aquifer map; and the fault's condensed
// solver beside the full one. Usage: npm run bench -- newton [fault] [aquifer] [condensed]
import { gridMesh, nameParts } from "@ao/fem";
import { mapEstimate, type MapMethod, type NonlinearProblem } from "@ao/inverse";
import { faultFlow, type FaultFlowOptions, faultPrior } from "@ao/models";
import { whittleMatern } from "@ao/priors";
import { lattice, paperModel, PRIOR, SIDES, simulate, wave } from "../examples/fault-transmissibility/setup.js";
import { frankeField } from "../examples/support/franke.js";
import { atMost, report } from "../examples/support/report.js";
import { runSections } from "../examples/support/sections.js";
import * as aquifer from "../examples/transient-tomography/setup.js";
import { median, round, timeCalls } from "./support/timing.js";

/** A count is flat if sixteen times the cells raise it by no more than this factor. */
const FLAT = 1.25;
/** Point values of a piecewise constant pressure would shift with the mesh. */
const sensorRadius = 0.02;

/** The set-up is timed too. */
function invert(make: () => NonlinearProblem, method: MapMethod = "newton") {
  const start = performance.now();
  const problem = make();
  const estimate = mapEstimate(problem, { method, tolerance: 1e-6 });
  const ms = round(performance.now() - start);
  const { status, iterations, innerIterations } = estimate.stats;
  if (status !== "converged") throw new Error(`The search ended in ${status}.`);
  const { forward, linearized, adjoint } = estimate.solves;
  const parameters = problem.model.parameterCount;
  return { parameters, Newton: iterations, CG: innerIterations, forward, linearized, adjoint, ms };
}

/** The same data on each mesh of n x n squares. */
function refine(title: string, sizes: readonly number[], make: (n: number) => NonlinearProblem): void {
  // Once unseen, so that the coarsest mesh is not timed while the engine compiles.
  invert(() => make(sizes[0]));
  for (const method of ["newton", "gauss-newton"] as const) {
    const rows = sizes.map((n) => invert(() => make(n), method));
    console.log(`${title}, by ${method}: iterations and PDE solves until the gradient has fallen by 1e-6`);
    console.table(Object.fromEntries(rows.map((row, k) => [`n = ${sizes[k]}`, row])));
    const growth = (key: "Newton" | "CG") => Math.max(...rows.slice(1).map((row) => row[key])) / rows[0][key];
    report(
      "The larger count on the finer meshes, over that on the coarsest",
      (["Newton", "CG"] as const).map((key) => atMost(key, growth(key), FLAT)),
    );
  }
}

function fault(): void {
  const exact = paperModel(64, 8, { sensorRadius, element: "RT2" });
  const readings = simulate(exact, exact.parameters(wave), 1);
  refine("The fault of Lee et al. (2022), 64 sensors", [32, 64, 128], (n) => {
    const model = paperModel(n, 8, { sensorRadius });
    return { model, prior: faultPrior(model, PRIOR), ...readings };
  });
}

function aquiferMap(): void {
  const { SIDE, MEAN_LOG_T: mean, VARIANCE, NOISE, pumpingModel, square, withNoise } = aquifer;
  const exact = square(151);
  const data = withNoise(pumpingModel(exact).solve(frankeField(exact.mesh, SIDE, mean, VARIANCE)).data, 1);
  const noise = data.map((value) => NOISE * Math.abs(value));
  refine("A map of ln T from one pumping test, 108 drawdowns", [25, 50, 100], (n) => {
    const ground = square(n + 1);
    const prior = whittleMatern(ground.mesh, { sigma: Math.sqrt(VARIANCE), range: SIDE / 2, smoothness: 1, mean });
    return { model: pumpingModel(ground), prior, data, noise };
  });
}

/** A fault in the middle of a cube, a quarter of its section. */
function cube(n: number, options: Partial<FaultFlowOptions>) {
  const isFault = ([x, y, z]: Float64Array) => x === 0.5 && Math.max(Math.abs(y - 0.5), Math.abs(z - 0.5)) <= 0.25;
  const mesh = nameParts(gridMesh([n, n, n]), { interfaces: { fault: isFault } });
  const sensors = lattice(6, [0.2, 0.8], [0.1, 0.9]).flatMap(([x, y]) => [0.35, 0.65].map((z) => [x, y, z]));
  return faultFlow(mesh, { faults: "fault", boundaries: SIDES, sensors, ...options });
}

function condensed(): void {
  const cases = [
    ...[32, 64, 128].map((n) => ({ name: `${n}² squares`, make: paperModel.bind(null, n, 8), prior: PRIOR })),
    ...[8, 16].map((n) => ({ name: `${n}³ cubes`, make: cube.bind(null, n), prior: { sigma: 2, range: 0.3 } })),
  ];
  const rows = cases.map(({ name, make, prior }) => {
    const chosen = make({});
    const truth = chosen.parameters(wave);
    const readings = simulate(chosen, truth, 1);
    const [full, small] = (["full", "condensed"] as const).map((solver) => {
      const model = make({ solver });
      const inversion = invert(() => ({ model, prior: faultPrior(model, prior), ...readings })).ms;
      return { inversion, solve: median(timeCalls(() => model.solve(truth), solver === "full" ? 5 : 2000)) };
    });
    const columns = (key: "solve" | "inversion") => ({
      [`${key}, full`]: round(full[key]),
      [`${key}, condensed`]: round(small[key]),
      [`${key}, ratio`]: round(full[key] / small[key]),
    });
    return [name, { auto: chosen.solver, ...columns("solve"), ...columns("inversion") }] as const;
  });
  console.log("Milliseconds for one more m, as in a step of pCN, and for a Newton-CG inversion with any condensation");
  console.table(Object.fromEntries(rows));
}

await runSections({ fault, aquifer: aquiferMap, condensed });
