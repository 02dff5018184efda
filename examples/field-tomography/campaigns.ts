// Two campaigns of pumping tests in gravel aquifers: Horkheimer Insel (Schad, 1997) and Lauswiesen (Leven, 2020).
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseProblem, type TransientProblem } from "@ao/toolkit";

/** The rate at each pumped well, in m³/s. Horkheim's rates and drawdowns are both scaled up, by factors that are not given. */
export const CAMPAIGNS = {
  Horkheim: { p05: 0.3, p42: 0.1, p44: 0.1 },
  Lauswiesen: { B2: 0.00653, B4: 0.00625, B5: 0.00604 },
} as const;

/** Both sites have the same prior, which is not fitted to either. */
export function problemOf(name: keyof typeof CAMPAIGNS, folder: string): TransientProblem {
  const site = name.toLowerCase();
  const keys = {
    model: "transient-hydraulic",
    field: { sigma: 1, range: 20, smoothness: 1 },
    wells: `${site}_wells.csv`,
    tests: Object.entries(CAMPAIGNS[name]).map(([pump, rate]) => ({ pump, rate, data: `${site}_${pump}.csv` })),
  };
  const paths = [keys.wells, ...keys.tests.map(({ data }) => data)];
  const files = Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path))]));
  return parseProblem(JSON.stringify(keys), { name, files }) as TransientProblem;
}
