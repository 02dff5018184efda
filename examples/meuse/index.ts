// Maps zinc in the topsoil of the Meuse flood plain (Pebesma and Bivand, 2005), with its uncertainty.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { evaluationMatrix, functionSpace, meshToVtu, triangulate } from "@ao/fem";
import { estimateParameters, leaveOneOut, linearPosterior } from "@ao/inverse";
import { decodeArray } from "@ao/io";
import { whittleMatern } from "@ao/priors";
import { atMost, between, noted, report, within } from "../support/report.js";
import { drawMaps } from "./pictures.js";
import { publishedKriging } from "./published.js";

const FILE = "pde/spatial/meuse.txt";
const path = join(process.env.AO_DATA ?? "", FILE);
if (!process.env.AO_DATA || !existsSync(path)) {
  console.log(`Skipped: set AO_DATA to a folder that holds ${FILE}.`);
  process.exit();
}

// Positions are in metres on the Dutch grid, and zinc in mg/kg.
const bytes = readFileSync(path);
const [x, y, zinc] = ["x", "y", "zinc"].map((variable) => decodeArray(bytes, { format: "csv", variable }).data);
const sites = Array.from(x, (_, i) => [x[i], y[i]]);
const data = zinc.map(Math.log);

// The mesh is fine among the samples, and its boundary is more than a range away from them.
const [west, east, south, north] = [172_000, 188_000, 323_000, 340_000];
const outline = [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
];
const mesh = triangulate({ outline, points: { sites } }, { towards: "sites", size: 90, growth: 1.35 });
const forward = evaluationMatrix(functionSpace(mesh, "P1"), sites);

// The nugget is given as a standard deviation. The mean is an unknown constant, as in ordinary kriging.
// The range comes out longer than the site, so the data fix sigma and the range well only in combination.
const fit = estimateParameters(
  { sigma: 1, range: 1000, smoothness: 1.5, nugget: 0.3 },
  ({ nugget, ...field }) => ({ forward, data, prior: whittleMatern(mesh, field), noise: nugget, drift: "constant" }),
  { bounds: { range: [100, 8000], smoothness: [0.3, 3] } },
);
if (fit.stats.status !== "converged") throw new Error(`The parameters' search ended in ${fit.stats.status}.`);
console.log(`${sites.length} samples, ${forward.columns} nodes, ${fit.stats.iterations} iterations`);
for (const name of ["sigma", "range", "smoothness", "nugget"] as const) {
  const [value, factor] = [fit.parameters[name], Math.exp(fit.relativeErrors[name])];
  console.log(`  ${name.padEnd(10)} ${value.toPrecision(4)}, with a standard error of a factor ${factor.toFixed(2)}`);
}

const posterior = linearPosterior(fit.problem);
const [estimate, deviation] = [posterior.mean, posterior.variance().map(Math.sqrt)];

const { residuals, variance, rmse } = leaveOneOut(fit.problem);
const scores = residuals.map((residual, i) => residual / Math.sqrt(variance[i]));
const average = (f: (score: number) => number): number => scores.reduce((sum, z) => sum + f(z), 0) / scores.length;
const [bias, meanSquare, coverage] = [average((z) => z), average((z) => z * z), average((z) => +(Math.abs(z) < 1.96))];
report("\nLeave-one-out errors of ln zinc. Each fold refits the mean; the parameters are fitted once, to all samples", [
  within("RMSE, ordinary kriging with the published variogram", 0.391804, publishedKriging(sites, data).rmse, 1e-5),
  atMost("RMSE, Whittle-Matérn", rmse, 0.41),
  // The bounds are two standard errors for 155 independent values.
  between("Mean of the standardised residuals", bias, -0.16, 0.16, 0),
  between("Their mean square", meanSquare, 0.77, 1.23, 1),
  between("Share inside the 95% interval", coverage, 0.915, 0.985, 0.95),
  noted("The largest", Math.max(...scores.map(Math.abs))),
  noted("Restricted log-likelihood", fit.logLikelihood),
]);

await drawMaps({ mesh, sites, estimate, deviation, scores });
const vtu = join("ao-examples", "meuse", "zinc.vtu");
writeFileSync(vtu, meshToVtu(mesh, { pointData: { "ln zinc": estimate, "standard deviation": deviation } }));
console.log(`For ParaView: ${vtu}`);
