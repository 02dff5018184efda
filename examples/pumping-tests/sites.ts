// Three field tests from the textbooks, as their problem files. The records hold head changes, so up is positive.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseProblem, type TransientProblem } from "@ao/toolkit";

const DAY = 86_400;

export interface Site {
  readonly name: string;
  readonly text: string;
  /** The least-squares fit of Theis's or Hantush's formula, in SI units. */
  readonly fit: { transmissivity: number; storativity: number; leakance?: number; rmse: number };
}

/** From a conductivity in m/d and a specific storage in 1/m. */
const layer = (thickness: number, conductivity: number, specificStorage: number) => ({
  transmissivity: (conductivity * thickness) / DAY,
  storativity: specificStorage * thickness,
});

const gridley = (wells: string, observed: string): string => `
units: { time: d, drawdown: m }
wells: [{ name: W1, x: 251.1552, y: 0 }, ${wells}]
tests: [{ pump: W3, rate: 1199.218 m3/d, data: { W1: gridley_well_1.txt, ${observed}: gridley_well_3.txt } }]`;
const GRIDLEY = { ...layer(5.4846, 38.05, 1.2464e-6), rmse: 0.271823 };

export const SITES: readonly Site[] = [
  {
    name: "Oude Korendijk",
    text: `
wells: [{ name: P, x: 0, y: 0 }, { name: H30, x: 30, y: 0 }, { name: H90, x: 90, y: 0 }]
tests: [{ pump: P, rate: 788 m3/d, data: { H30: piezometer_h30.txt, H90: piezometer_h90.txt } }]`,
    fit: { ...layer(7, 66.088, 2.5411e-5), rmse: 0.05006 },
  },
  {
    name: "Dalem",
    text: `
leakage: uniform
wells:
  - { name: P, x: 0, y: 0 }
  - { name: P30, x: 30, y: 0 }
  - { name: P60, x: 60, y: 0 }
  - { name: P90, x: 90, y: 0 }
  - { name: P120, x: 120, y: 0 }
tests:
  - pump: P
    rate: 761 m3/d
    data: { P30: dalem_p30.txt, P60: dalem_p60.txt, P90: dalem_p90.txt, P120: dalem_p120.txt }`,
    fit: { ...layer(37, 45.332, 4.7622e-5), leakance: 1 / (331.15 * DAY), rmse: 0.005917 },
  },
  {
    name: "Gridley, read in the pumped well",
    text: gridley("{ name: W3, x: 0, y: 0, radius: 0.1524 }", "W3"),
    fit: GRIDLEY,
  },
  {
    name: "Gridley, read in a well beside it",
    text: gridley("{ name: W3, x: 0, y: 0 }, { name: Beside, x: 0.1524, y: 0 }", "Beside"),
    fit: GRIDLEY,
  },
];

export function problemOf({ name, text }: Site, folder: string): TransientProblem {
  const paths = text.match(/\w+\.txt/g) ?? [];
  const files = Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path))]));
  const head = "model: transient-hydraulic\nfield: uniform\npositive: up";
  return parseProblem(head + text, { name, files }) as TransientProblem;
}
