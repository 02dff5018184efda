// Fits a uniform aquifer to the Oude Korendijk and Dalem tests (Kruseman and de Ridder, 1970) and to Gridley (Walton, 1962).
import { existsSync } from "node:fs";
import { join } from "node:path";
import { createInversion } from "@ao/toolkit";
import { drawdownRows, savePicture } from "../support/picture.js";
import { noted, report, within } from "../support/report.js";
import { problemOf, SITES } from "./sites.js";

const FOLDER = "pde/pumping-tests";
const folder = join(process.env.AO_DATA ?? "", FOLDER);
if (!process.env.AO_DATA || !existsSync(folder)) {
  console.log(`Skipped: set AO_DATA to a folder that holds ${FOLDER}.`);
  process.exit();
}

const panels = SITES.map((site) => {
  const { name, fit } = site;
  const result = createInversion(problemOf(site, folder)).run();
  if (result.status !== "converged") throw new Error(`The fit of ${name} ended in ${result.status}.`);
  const { transmissivity, storativity, leakance = NaN, rmse, relativeErrors, fields, solves } = result;
  report(`${name}: ${fields[0].mesh.points.shape[0]} vertices, ${solves.forward} solves, beside the formula's fit`, [
    within("Transmissivity, m²/s", fit.transmissivity, transmissivity, 0.01),
    within("Storativity", fit.storativity, storativity, 0.03),
    ...(fit.leakance ? [within("Leakance, 1/s", fit.leakance, leakance, 0.03)] : []),
    within("RMSE, m", fit.rmse, rmse, 0.01),
    ...Object.entries(relativeErrors).map(([property, error]) => noted(`Standard error of ln ${property}`, error)),
  ]);
  return { title: name, curves: result.curves };
});

await savePicture("pumping-tests", "fits", {
  title: "Three pumping tests, through the finite element model",
  subtitle: "Points are readings, and lines the uniform aquifer that fits them best",
  rows: drawdownRows(panels),
});
