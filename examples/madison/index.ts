// Maps a bedrock fracture near Madison, Wisconsin, from the oscillatory tests of Patterson and Cardiff (2023).
// Usage: npm run example -- madison [--leave-out]
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Complex } from "@ao/core";
import { decodeArray } from "@ao/io";
import { fitPhasors, oscillatoryDrawdown, suitablePeriods } from "@ao/models";
import { createInversion, type OscillatoryProblem, type OscillatoryResult, parseProblem } from "@ao/toolkit";
import { atMost, noted, report } from "../support/report.js";
import { drawFits, drawMaps } from "./pictures.js";

const FOLDER = "pde/oscillatory";
const pathOf = (name: string): string => join(process.env.AO_DATA ?? "", FOLDER, name);
if (!process.env.AO_DATA || !existsSync(pathOf(""))) {
  console.log(`Skipped: set AO_DATA to a folder that holds ${FOLDER}.`);
  process.exit();
}

// The table's q is the rate at which the riser pipe fills, so it is the flow out of the fracture, and h is the head.
const PROBLEM = `
model: oscillatory-hydraulic
field: { sigma: 1, range: 10 }
wells: fsr2_wells.csv
tests: fsr2_phasors.csv
units: { drawdown: m, rate: m3/s }
`;
const files = Object.fromEntries(
  ["fsr2_wells.csv", "fsr2_phasors.csv"].map((name) => [name, readFileSync(pathOf(name))]),
);
const problem = parseProblem(PROBLEM, { files }) as OscillatoryProblem;

const distance = (a: Complex, b: Complex): number => Math.hypot(a.re - b.re, a.im - b.im);
/** Over the real and the imaginary parts, as a result's rmse is. */
const rmseOf = (distances: readonly number[]): number => Math.hypot(...distances) / Math.sqrt(2 * distances.length);

/** The published fits have an aquifer for each row, and take the rate as |q| into the fracture, with no phase. */
function checkPublished(): void {
  const [test, period, r, qRe, qIm, hRe, hIm, lnT, lnS] = "test period_s r_m q_re q_im h_re h_im lnT lnS"
    .split(" ")
    .map((variable) => decodeArray(files["fsr2_phasors.csv"], { format: "csv", variable }).data);
  const headAt = (row: number): Complex => ({ re: hRe[row], im: hIm[row] });
  const errors = Array.from(r, (_, row) => {
    const aquifer = { transmissivity: Math.exp(lnT[row]), storativity: Math.exp(lnS[row]) };
    const head = oscillatoryDrawdown(aquifer, Math.hypot(qRe[row], qIm[row]), r[row], period[row]);
    return distance(head, headAt(row)) / Math.hypot(hRe[row], hIm[row]);
  });
  const records = readFileSync(pathOf("Test.7.mat"));
  const [times, heads] = ["test_time", "obs_trim"].map((variable) => decodeArray(records, { variable }).data);
  const wells = [0, 1, 2, 3].map((well) => {
    const values = Array.from(times, (_, i) => heads[4 * i + well]);
    const [published] = fitPhasors(times, values, 10, { detrendFirst: true, noise: "white" }).phasors;
    const [ours] = fitPhasors(times, values, 10).phasors;
    const ratio = Math.sqrt(ours.covariance[0] / published.covariance[0]);
    return { error: distance(published, headAt(test.indexOf(7) + well)), ratio };
  });
  report("The published values", [
    atMost(`K₀ with each row's ln T and ln S: worst error of ${r.length}, %`, 100 * Math.max(...errors), 1),
    atMost("Test 7's phasors from its records: worst error, m", Math.max(...wells.map(({ error }) => error)), 1e-10),
    noted("Their standard errors, coloured noise over white: least", Math.min(...wells.map(({ ratio }) => ratio))),
    noted("and most", Math.max(...wells.map(({ ratio }) => ratio))),
  ]);
}

function invert(changes: Partial<OscillatoryProblem>): OscillatoryResult {
  const result = createInversion({ ...problem, ...changes }).run();
  if (result.status !== "converged") throw new Error(`The inversion ended in ${result.status}.`);
  return result;
}

/** Each pair of wells is left out in both directions, which by reciprocity are one measurement. */
function leavePairsOut(): void {
  const pairOf = (a: string, b: string): string => [a, b].sort().join("-");
  const pairs = new Set(problem.tests.flatMap(({ pump, data }) => data.map(({ well }) => pairOf(pump, well))));
  const folds = [...pairs].sort().map((pair) => {
    const testsWith = (isWanted: boolean) =>
      problem.tests
        .map((test) => ({
          ...test,
          data: test.data.filter(({ well }) => (pairOf(test.pump, well) === pair) === isWanted),
        }))
        .filter(({ data }) => data.length > 0);
    const result = invert({ tests: testsWith(false) });
    const misses = testsWith(true).map((test) => {
      const { drawdown, uniform } = result.predict(test);
      return [drawdown, uniform].map(([predicted]) => distance(predicted, test.data[0].drawdown));
    });
    return { pair, misses };
  });
  const rows = [...folds, { pair: "All pairs", misses: folds.flatMap(({ misses }) => misses) }];
  report(
    "RMSE in mm of a pair of wells that the fit left out. The reference is the uniform aquifer's",
    rows.map(({ pair, misses }) => {
      const [map, uniform] = [0, 1].map((k) => 1000 * rmseOf(misses.map((miss) => miss[k])));
      return noted(pair, map, uniform);
    }),
  );
}

checkPublished();
const results = {
  "Uniform aquifer": invert({ field: "uniform" }),
  "Map of ln T": invert({}),
  "Maps of ln T and ln S": invert({ storativity: problem.field }),
};
const [uniform, map, both] = Object.values(results);
for (const [name, { transmissivity, storativity, rmse, iterations, notes }] of Object.entries(results)) {
  report(
    `${name}, after iteration ${iterations}. The references are medians of the published fits, which ignore the rate's phase`,
    [
      noted("ln T among the wells", Math.log(transmissivity), -10.69),
      noted("ln S", Math.log(storativity), -11.572),
      rmse === uniform.rmse ? noted("RMSE, mm", 1000 * rmse) : atMost("RMSE, mm", 1000 * rmse, 1000 * uniform.rmse),
    ],
  );
  for (const note of notes) console.log(`  Note: ${note}\n`);
}
report(
  "RMSE in mm of the map of ln T at each period. The reference is the uniform aquifer's",
  [...new Set(map.phasors.map(({ period }) => period))]
    .sort((a, b) => a - b)
    .map((period) => {
      const own = map.phasors.filter((phasor) => phasor.period === period);
      const misfit = (key: "fitted" | "uniform"): number =>
        1000 * rmseOf(own.map((one) => distance(one[key], one.observed)));
      return noted(`${period} s, ${own.length} phasors`, misfit("fitted"), misfit("uniform"));
    }),
);
const { shortest, longest } = suitablePeriods({ transmissivity: map.transmissivity, storativity: map.storativity }, 8);
console.log(`Periods from ${shortest.toPrecision(2)} to ${longest.toFixed(0)} s suit wells that are 8 m apart.\n`);
await drawMaps(problem, map, both);
await drawFits(map);
if (process.argv.includes("--leave-out")) leavePairsOut();
