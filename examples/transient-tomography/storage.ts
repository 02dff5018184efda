// Beyond the paper, whose readings are all but steady: whole curves with recovery from five tests, for ln T and
// ln S together.
import { joinPriors, mapEstimate } from "@ao/inverse";
import { transientFlow } from "@ao/models";
import { createRandom } from "@ao/core";
import { drawdownRows, fieldPanels, savePicture } from "../support/picture.js";
import { atMost, between, noted, report } from "../support/report.js";
import { MARKED_WELLS, relativeErrors } from "./inversion.js";
import { EXAMPLE, exponentialPrior, RATE, square, STORATIVITY, WELLS } from "./setup.js";

const POINTS = 41;
const PUMPED = [0, 8, 11, 26, 29];
/** Every other well, as on a chessboard, but for those that are pumped. */
const READ = WELLS.map((_, i) => i).filter((i) => !PUMPED.includes(i) && (i + Math.floor((i - 1) / 6)) % 2 === 1);
const STOP = 200;
const TIMES = [2, 5, 12, 30, 80, 200, 215, 260, 400];
/** In m. */
const NOISE = 0.01;

export async function storage(): Promise<void> {
  const aquifer = { ...square(POINTS), storativity: "field" } as const;
  const rate = [
    { from: 0, rate: RATE },
    { from: STOP, rate: 0 },
  ];
  const readings = READ.map((well) => ({ well, times: TIMES }));
  const tests = PUMPED.map((well) => ({ pumps: [{ well, rate }], readings }));
  const model = transientFlow(aquifer, tests, { tolerance: 1e-4 });
  const priors = [exponentialPrior(POINTS), exponentialPrior(POINTS, Math.log(STORATIVITY), 0.8)];
  const truths = priors.map((prior, k) => prior.sample(11 + k));
  const random = createRandom(1);
  const data = transientFlow(aquifer, tests)
    .solve(Float64Array.from(truths.flatMap((truth) => [...truth])))
    .data.map((value) => value + NOISE * random.normal());

  const joint = joinPriors(priors.map((prior) => ({ prior, drift: "constant" })));
  const { parameters, fitted, stats } = mapEstimate({ model, data, noise: NOISE, ...joint }, { maxStep: 3 });
  const nodes = Array.from(truths[0], (_, i) => i);
  const estimates = truths.map((_, k) => parameters.subarray(k * nodes.length, (k + 1) * nodes.length));
  const labels = ["ln T", "ln S"];
  report(`${PUMPED.length} tests with recovery, ${data.length} readings`, [
    noted("shifts", model.shifts.length),
    { ...noted("iterations", stats.iterations), bound: "converged", holds: stats.status === "converged" },
    between("misfit over the noise", stats.misfit / Math.sqrt(data.length), 0.8, 1.1),
    ...labels.map((label, k) =>
      atMost(`error of ${label} over the best constant's`, relativeErrors(estimates[k], truths[k], nodes).centered, 1),
    ),
  ]);

  const wells = MARKED_WELLS.map((well, i) => ({ ...well, isPumped: PUMPED.includes(i) })).filter(
    ({ isPumped }, i) => isPumped || READ.includes(i),
  );
  const curves = [0, 4, 7, 11].map((k) => {
    const [observed, fit] = [data, fitted].map((values) => values.subarray(k * TIMES.length, (k + 1) * TIMES.length));
    return { well: `(${WELLS[READ[k]].position.join(", ")})`, times: Float64Array.from(TIMES), observed, fitted: fit };
  });
  await savePicture(EXAMPLE, "storage", {
    title: "Transmissivity and storativity together",
    subtitle: `Five tests that stop after ${STOP} s, read to 1 cm`,
    rows: [
      ...labels.map((label, k) =>
        fieldPanels(
          aquifer.mesh,
          [
            { title: `True ${label}`, values: truths[k] },
            { title: "Estimate", values: estimates[k] },
          ],
          { label, unit: "m", wells },
        ),
      ),
      ...drawdownRows([{ title: "Pumping at the centre", curves }]),
    ],
  });
}
