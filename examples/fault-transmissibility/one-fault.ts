// §5.2 and §5.3: one fault, seen by three lattices of sensors, on two meshes and with several draws of the noise.
import { mapEstimate } from "@ao/inverse";
import { linePanel, savePicture } from "../support/picture.js";
import { atLeast, atMost, noted, report } from "../support/report.js";
import { band, pressureMap } from "./pictures.js";
import { EXAMPLE, paperModel, problemOf, ratios, wave } from "./setup.js";

const SEEDS = [1, 2, 3, 4, 5, 6, 7, 8];
/** By the lattice's side, the most of the prior's variance that may be left. */
const VARIANCE_LEFT = new Map([
  [4, 0.55],
  [8, 0.4],
]);

function invert(n: number, count: number) {
  const model = paperModel(n, count);
  const truth = model.parameters(wave);
  return SEEDS.map((seed) => {
    const problem = problemOf(model, truth, seed);
    const estimate = mapEstimate(problem, { method: "newton", tolerance: 1e-6 });
    const { parameters: mean, stats } = estimate;
    const posterior = estimate.laplace({ hessian: "clipped", covarianceTolerance: 1e-4 });
    const variance = posterior.variance();
    const [left] = ratios(model, variance, problem.prior.variance());
    const squares = [mean.map((value, i) => (value - truth[i]) ** 2), truth.map((value) => value ** 2)];
    const error = Math.sqrt(ratios(model, squares[0], squares[1])[0]);
    return { model, count, truth, mean, variance, left, error, stats, eigenvalues: posterior.eigenvalues };
  });
}

type Run = ReturnType<typeof invert>[number];

function figuresOf(runs: readonly Run[]) {
  const [least, most] = [Math.min, Math.max].map((pick) => (of: (run: Run) => number) => pick(...runs.map(of)));
  const informed = (run: Run) => run.eigenvalues.filter((value) => value > 1).length;
  const limit = VARIANCE_LEFT.get(runs[0].count);
  const [steps, fall] = [most(({ stats }) => stats.iterations), most(({ stats }) => stats.residual)];
  const [best, worst] = [least, most].map((pick) => pick(({ left }) => left));
  const [nearest, furthest] = [least, most].map((pick) => pick(({ error }) => error));
  return [
    atMost("Newton steps, most", steps, 20),
    atMost("Gradient over the first, largest", fall, 1e-6),
    atLeast("Eigenvalues above 1, fewest", least(informed), 2),
    atMost("Eigenvalues above 1, most", most(informed), 4, 4),
    noted("Prior variance left, least", best),
    limit ? atMost("Prior variance left, most", worst, limit) : noted("Prior variance left, most", worst),
    noted("Relative error, least", nearest),
    noted("Relative error, most", furthest),
  ];
}

export async function oneFault(): Promise<void> {
  const [, shown] = [32, 64].map((n) =>
    [4, 6, 8].map((count) => {
      const runs = invert(n, count);
      report(`One fault, n = ${n}, ${count} x ${count} sensors, ${SEEDS.length} seeds`, figuresOf(runs));
      return runs[0];
    }),
  );
  const nameOf = ({ count }: Run) => `${count} x ${count} sensors`;
  const series = shown.map((run) => {
    const y = run.eigenvalues.subarray(0, 8);
    return { name: nameOf(run), x: y.map((_, i) => i + 1), y, style: "line-points" as const };
  });
  const spectrum = linePanel({ title: "Spectrum", x: { label: "Number" }, y: { label: "λ", log: true }, series });
  await savePicture(EXAMPLE, "one-fault", {
    title: "One fault",
    subtitle: "The Laplace approximation on 64 x 64 squares, for one draw of the noise",
    rows: [
      [...pressureMap(shown[0].model, shown[0].truth, "True pressure"), spectrum],
      shown.map((run) => band(run.model, 0, nameOf(run), run)),
    ],
  });
}
