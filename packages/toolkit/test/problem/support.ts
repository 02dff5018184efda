import { parseProblem } from "../../src/problem/load.js";

export const WELLS = [
  { name: "P", x: 0, y: 0 },
  { name: "H30", x: 30, y: -1 },
  { name: "007", x: 2, y: 90 },
];
export const READINGS = [{ well: "H30", time: 60, drawdown: 0.25 }];

/** The keys of a small problem, with some changed at the top level and in its test. */
export const keysOf = (top = {}, test = {}) => ({
  model: "transient-hydraulic",
  field: "uniform",
  wells: WELLS,
  tests: [{ pump: "P", rate: 0.01, data: READINGS, ...test }],
  ...top,
});

export const parsed = (top, test, files) => parseProblem(JSON.stringify(keysOf(top, test)), { files });

const rounded = (value) => Number(value.toPrecision(12));

/** The readings in a table, each as [well, s, m]. */
export const readingsIn = (table, test = {}, top = {}) =>
  parsed(top, { data: "d.csv", ...test }, { "d.csv": table }).tests[0].data.map(({ well, time, drawdown }) => [
    well,
    rounded(time),
    rounded(drawdown),
  ]);
