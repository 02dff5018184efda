// Saibaba, Bakhos and Kitanidis (2013), §6.2: a map of ln K from one oscillating well, at 1 to 20 frequencies.
import { mapEstimate } from "@ao/inverse";
import { oscillatoryDrawdown, oscillatoryFlow } from "@ao/models";
import { stationaryPrior } from "@ao/priors";
import { fieldPanels, savePicture } from "../support/picture.js";
import { atLeast, atMost, noted, report } from "../support/report.js";
import { MEAN, OFFSETS, squareAquifer, STORATIVITY, sweep } from "./setup.js";

const [POINTS, SIDE] = [101, 100];
/** The paper's η, in m. As there, no noise is added. */
const NOISE = 1e-6;
/** The paper's errors in the whole domain and within the wells, for each number of frequencies. */
const TABLE_2 = [
  [1, 0.3794, 0.0511],
  [5, 0.3379, 0.0352],
  [10, 0.3264, 0.0337],
  [20, 0.318, 0.0328],
];

const { aquifer, truth } = squareAquifer(POINTS, SIDE);
const { mesh } = aquifer;

function checkUniform(): void {
  const uniform = { transmissivity: Math.exp(MEAN), storativity: STORATIVITY };
  const distances = [5, 10, 20];
  const wells = [0, ...distances].map((r) => ({ position: [SIDE / 2 + r, SIDE / 2] }));
  const tests = [{ period: 150, pumps: [{ well: 0, rate: 1 }], wells: [1, 2, 3] }];
  const { data } = oscillatoryFlow({ mesh, wells, ...uniform }, tests).solve(new Float64Array());
  report(
    "A uniform aquifer at a period of 150 s, beside K₀",
    distances.map((r, i) => {
      const { re, im } = oscillatoryDrawdown(uniform, 1, r, 150);
      const error = Math.hypot(data[2 * i] - re, data[2 * i + 1] - im) / Math.hypot(re, im);
      return atMost(`Error at ${r} m, %`, 100 * error, 1.5);
    }),
  );
}

/** The root-mean-square error of ln K, out to this distance from the centre along each axis. */
function errorWithin(reach: number, estimate: Float64Array): number {
  const isInside = (i: number): boolean =>
    [0, 1].every((axis) => Math.abs(mesh.points.data[2 * i + axis] - SIDE / 2) <= reach + 1e-9);
  const errors = estimate.map((value, i) => value - truth[i]).filter((_, i) => isInside(i));
  return Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);
}

// exp(−4 r / L), whose products are by FFT.
const prior = stationaryPrior(
  { counts: [POINTS, POINTS], spacing: SIDE / (POINTS - 1) },
  { kernel: "exponential", sigma: 1, range: SIDE / 2, mean: MEAN },
);

function invert(count: number) {
  const model = oscillatoryFlow(aquifer, sweep(count, 150, 30));
  const { data } = model.solve(truth);
  const fit = mapEstimate({ model, data, prior, noise: NOISE, drift: "constant" }, { method: "quasi-linear" });
  const { status, iterations } = fit.stats;
  if (status !== "converged") throw new Error(`With ${count} frequencies the inversion ended in ${status}.`);
  console.log(`${count} frequencies, ${data.length} data: ${iterations} iterations with the ${model.solver} solver`);
  const estimate = fit.parameters;
  const deviation = fit.laplace().variance().map(Math.sqrt);
  return {
    estimate,
    deviation,
    whole: errorWithin(SIDE, estimate),
    inner: errorWithin(Math.max(...OFFSETS), estimate),
  };
}

checkUniform();
const runs = TABLE_2.map(([count]) => invert(count));
const [first, last] = [runs[0], runs[runs.length - 1]];
report("\nTable 2. Ours are root-mean-square errors of ln K, with wells of our own; the paper's norm is not stated", [
  ...TABLE_2.flatMap(([count, whole, inner], k) => [
    noted(`${count} frequencies, whole domain`, runs[k].whole, whole),
    atMost(`${count} frequencies, within the wells`, runs[k].inner, runs[k].whole, inner),
  ]),
  atLeast("Fall within the wells from 1 to 20, %", 100 * (1 - last.inner / first.inner), 10, 36),
]);

const wells = aquifer.wells.map(({ position: [x, y] }, i) => ({ name: "", x, y, isPumped: i === 0 }));
const maps = (label: string, fields: Record<string, Float64Array>) =>
  fieldPanels(
    mesh,
    Object.entries(fields).map(([title, values]) => ({ title, values })),
    { label, unit: "m", wells },
  );
await savePicture("oscillatory-tomography", "maps", {
  title: "Oscillatory hydraulic tomography",
  subtitle: "One well pumps at periods from 150 to 30 s, and 16 are read",
  rows: [
    maps("ln K (m/s)", { Truth: truth, "1 frequency": first.estimate, "20 frequencies": last.estimate }),
    maps("ln K", {
      "Size of the error, 20 frequencies": last.estimate.map((value, i) => Math.abs(value - truth[i])),
      "Standard deviation, 1 frequency": first.deviation,
      "Standard deviation, 20 frequencies": last.deviation,
    }),
  ],
});
