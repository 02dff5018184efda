// The last experiment of §5.3. The paper gives neither its faults nor their resistance, so these are our own.
import { triangulate } from "@ao/fem";
import { mapEstimate } from "@ao/inverse";
import { faultFlow } from "@ao/models";
import { savePicture } from "../support/picture.js";
import { atMost, noted, report } from "../support/report.js";
import { band, pressureMap } from "./pictures.js";
import { EXAMPLE, lattice, problemOf, ratios, SIDES } from "./setup.js";

// prettier-ignore
const FAULTS = {
  west: [[0.22, 0.55], [0.32, 0.82]],
  middle: [[0.44, 0.2], [0.52, 0.5], [0.49, 0.8]],
  east: [[0.79, 0.18], [0.69, 0.48]],
};
const TRUTH = {
  west: ([, y]: Float64Array) => 4 * (y - 0.7),
  middle: ([, y]: Float64Array) => 2 * Math.sin(2 * Math.PI * ((y - 0.2) / 0.6)) - 1,
  east: ([, y]: Float64Array) => -1 + 1.5 * Math.cos(10 * (y - 0.33)),
};
const SEEDS = [1, 2, 3, 4];

export async function threeFaults(): Promise<void> {
  const outline = [[0, 0], [1, 0], [1, 1], [0, 1]]; // prettier-ignore
  const lines = { ...FAULTS, left: [outline[0], outline[3]], right: [outline[1], outline[2]] };
  const mesh = triangulate({ outline, lines }, { size: 0.025 });
  const faults = Object.keys(FAULTS);
  const [few, many] = [6, 12].map((count) => {
    const model = faultFlow(mesh, { faults, boundaries: SIDES, sensors: lattice(count, [0.15, 0.85], [0.15, 0.85]) });
    const truth = model.parameters(TRUTH);
    return SEEDS.map((seed) => {
      const problem = problemOf(model, truth, seed);
      const estimate = mapEstimate(problem, { method: "newton", tolerance: 1e-6 });
      const { parameters: mean, stats } = estimate;
      const variance = estimate.laplace({ covarianceTolerance: 1e-4 }).variance();
      return { model, count, truth, mean, variance, stats, left: ratios(model, variance, problem.prior.variance()) };
    });
  });
  const all = [...few, ...many];
  report(`Three faults, ${SEEDS.length} seeds`, [
    noted("Newton steps, most", Math.max(...all.map(({ stats }) => stats.iterations))),
    atMost("Gradient over the first, largest", Math.max(...all.map(({ stats }) => stats.residual)), 1e-6),
    ...faults.flatMap((name, k) => {
      const [before, after] = [few, many].map((runs) => runs.reduce((sum, { left }) => sum + left[k], 0) / runs.length);
      const narrowing = Math.max(...SEEDS.map((_, i) => many[i].left[k] / few[i].left[k]));
      return [
        noted(`${name}: prior variance left by 6 x 6, mean`, before),
        noted(`${name}: prior variance left by 12 x 12, mean`, after),
        atMost(`${name}: the second over the first, largest`, narrowing, 1),
      ];
    }),
  ]);
  const [{ model, truth, mean }] = many;
  await savePicture(EXAMPLE, "three-faults", {
    title: "Three faults",
    subtitle: "More sensors narrow every band",
    rows: [
      [...pressureMap(model, truth, "True pressure"), ...pressureMap(model, mean, "Fitted to 12 x 12 sensors")],
      ...[few[0], many[0]].map((run) =>
        faults.map((name, k) => band(run.model, k, `${name}, ${run.count} x ${run.count} sensors`, run)),
      ),
    ],
  });
}
