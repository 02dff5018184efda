import { existsSync } from "node:fs";
import { join } from "node:path";
import { createInversion, type PumpingTest, type TransientProblem, type TransientResult } from "@ao/toolkit";
import { boxAround, drawdownRows, fieldPanels, savePicture } from "../support/picture.js";
import { atMost, noted, report } from "../support/report.js";
import { type CAMPAIGNS, problemOf } from "./campaigns.js";

const FOLDER = "pde/tomography";

export function invert(problem: TransientProblem): TransientResult {
  const result = createInversion(problem).run();
  if (result.status !== "converged") throw new Error(`The inversion ended in ${result.status}.`);
  return result;
}

/** Over the readings of some wells. */
function rmse({ data }: PumpingTest, predicted: Float64Array, isCounted: (well: string) => boolean): number {
  const errors = data.flatMap(({ well, drawdown }, i) => (isCounted(well) ? [drawdown - predicted[i]] : []));
  return Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);
}

function curvesOf({ data }: PumpingTest, predicted: Float64Array) {
  return [...new Set(data.map(({ well }) => well))].map((well) => {
    const rows = data.flatMap((reading, i) => (reading.well === well ? [i] : []));
    const column = (valueOf: (i: number) => number): Float64Array => Float64Array.from(rows, valueOf);
    const [times, observed] = [column((i) => data[i].time), column((i) => data[i].drawdown)];
    return { well, times, observed, fitted: column((i) => predicted[i]) };
  });
}

/** The uniform aquifer is fitted to all readings, and so is pulled by the pumped wells. It also gets a try without them. */
function leaveOut(problem: TransientProblem, test: PumpingTest) {
  const tests = problem.tests.filter((other) => other !== test);
  const { drawdown, uniform } = invert({ ...problem, tests }).predict(test);
  const unpumped = tests.map((one) => ({ ...one, data: one.data.filter(({ well }) => well !== one.pump) }));
  const rival = invert({ ...problem, field: "uniform", tests: unpumped }).predict(test).drawdown;
  // By reciprocity, a well that another test pumps repeats one of that test's records, so the fit has as good as seen it.
  const groups = {
    "Wells that no test pumps": (well: string) => problem.tests.every(({ pump }) => pump !== well),
    "Wells that the other tests pump": (well: string) => tests.some(({ pump }) => pump === well),
    "The pumped well": (well: string) => well === test.pump,
  };
  const fits = { "the map": drawdown, "the uniform aquifer": uniform, "one fitted to observation wells": rival };
  report(
    `The test at ${test.pump}, predicted from the other two: RMSE in m`,
    Object.entries(groups).flatMap(([group, isCounted]) =>
      Object.entries(fits).map(([fit, predicted]) => noted(`${group}: ${fit}`, rmse(test, predicted, isCounted))),
    ),
  );
  const observers = (predicted: Float64Array) => curvesOf(test, predicted).filter(({ well }) => well !== test.pump);
  return [
    { title: `${test.pump} left out: the map`, curves: observers(drawdown) },
    { title: `${test.pump} left out: uniform`, curves: observers(uniform) },
  ];
}

export async function fieldSite(name: keyof typeof CAMPAIGNS): Promise<void> {
  const folder = join(process.env.AO_DATA ?? "", FOLDER);
  if (!process.env.AO_DATA || !existsSync(folder)) {
    console.log(`Skipped ${name}: set AO_DATA to a folder that holds ${FOLDER}.`);
    return;
  }
  const problem = problemOf(name, folder);
  const { tests } = problem;
  const result = invert(problem);
  const [{ mesh, estimate, deviation }] = result.fields;
  for (const note of result.notes) console.log(note);
  report(`${name}, from all tests: ${mesh.points.shape[0]} vertices, ${result.iterations} iterations`, [
    noted("Transmissivity among the wells, m²/s", result.transmissivity),
    noted("Standard error of its logarithm", result.relativeErrors.transmissivity),
    noted("Storativity", result.storativity),
    noted("RMSE of the uniform aquifer, m", result.uniformRmse),
    atMost("RMSE of the map, m", result.rmse, result.uniformRmse),
  ]);

  const wells = problem.wells.map((well) => ({ ...well, isPumped: tests.some(({ pump }) => pump === well.name) }));
  const style = { unit: "m", box: boxAround(wells), wells };
  const fits = tests.map(({ pump }, i) => ({ title: pump, curves: result.curves.filter(({ test }) => test === i) }));
  await savePicture("field-tomography", name.toLowerCase(), {
    title: `${name}: transmissivity from three pumping tests`,
    subtitle: "Below, the readings and what the map gives for them",
    rows: [
      [
        ...fieldPanels(mesh, [{ title: "Estimate", values: estimate }], { ...style, label: "ln T (m²/s)" }),
        ...fieldPanels(mesh, [{ title: "Standard deviation", values: deviation }], { ...style, label: "ln T" }),
      ],
      ...drawdownRows(fits),
    ],
  });

  const predictions = tests.map((test) => leaveOut(problem, test));
  await savePicture("field-tomography", `${name.toLowerCase()}-left-out`, {
    title: `${name}: each test predicted from the other two`,
    subtitle: "Observation wells only",
    rows: [0, 1].flatMap((k) => drawdownRows(predictions.map((pair) => pair[k]))),
  });
}
