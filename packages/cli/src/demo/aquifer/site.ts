// A made-up well field: a buried gravel channel beside a lens of silt, and four pumping tests in it.
import { createRandom } from "@ao/core";
import { fem, models } from "@ao/toolkit";
import { encodeTable } from "../../files/csv.js";
import { SIGNATURE } from "../system.js";

export const PROBLEM = "aquifer.yaml";
const WELL_FILE = "wells.csv";

export const WELLS = [
  { name: "W1", x: 0, y: 2, isPumped: true },
  { name: "W2", x: 21, y: 0 },
  { name: "W3", x: 40, y: 3, isPumped: true },
  { name: "W4", x: 2, y: 17 },
  { name: "W5", x: 19, y: 15 },
  { name: "W6", x: 38, y: 18 },
  { name: "W7", x: 1, y: 31, isPumped: true },
  { name: "W8", x: 22, y: 32 },
  { name: "W9", x: 40, y: 30, isPumped: true },
];
const PUMPS = WELLS.filter(({ isPumped }) => isPumped);
const recordOf = (pump: string): string => `pumping_${pump}.csv`;
export const SITE_FILES = [PROBLEM, WELL_FILE, ...PUMPS.map(({ name }) => recordOf(name))];

export const STORATIVITY = 1e-3;
/** In m³/s. */
const RATE = 0.002;
/** In s. */
const TIMES = [30, 60, 120, 180, 300, 600, 900, 1800, 3600];
/** In m. */
const NOISE = 0.003;
/** In m: beyond the cone of depression at the last reading. */
const REACH = 500;

/** ln T, for T in m²/s. */
export function trueField(x: number, y: number): number {
  const channel = Math.exp(-(((y - 0.7 * x - 6) / 9) ** 2) - ((x - 20) / 40) ** 2);
  const lens = Math.exp(-((x - 31) ** 2 + (y - 7) ** 2) / 10 ** 2);
  return Math.log(1e-3) + 1.2 * channel - 1.5 * lens;
}

const PROBLEM_FILE = `${SIGNATURE}
# Four pumping tests in a confined aquifer. Numbers are in SI units, and paths are relative to this file.

model: transient-hydraulic

# The prior for a map of ln T: its standard deviation, and the distance in m over which it is correlated.
# With "field: uniform" one transmissivity is fitted instead.
field: { sigma: 1, range: 30, smoothness: 1 }

# Columns name, x and y, and a radius for a well that is read while it pumps.
# They may also be listed here, as [{ name: W1, x: 0, y: 2 }, ...].
wells: ${WELL_FILE}

# A rate is in m³/s out of the aquifer, unless it has a unit, as "173 m3/d" has.
# Each record has the columns well, time_s and drawdown_m; a heading may name another unit.
tests:
${PUMPS.map(({ name }) => `  - { pump: ${name}, rate: ${RATE}, data: ${recordOf(name)} }`).join("\n")}

# No starting guess is needed. The storativity and the readings' noise are estimated, unless they are given:
# storativity: ${STORATIVITY}
# noise: ${NOISE}
`;

/** The site's files by name. The readings come from a mesh that is not the inversion's, and have noise added. */
export function simulateSite(threads?: number): Map<string, Uint8Array> {
  const axes = (["x", "y"] as const).map((axis) => {
    const towards = WELLS.map((well) => well[axis]);
    return fem.gradedAxis([-REACH, REACH], { towards, size: 3, growth: 1.7 });
  });
  const aquifer: models.Aquifer = {
    mesh: fem.gridMesh(axes, { diagonal: "alternating" }),
    degree: 2,
    transmissivity: ([x, y]) => Math.exp(trueField(x, y)),
    storativity: "uniform",
    wells: WELLS.map(({ x, y }) => ({ position: [x, y] })),
  };
  const tests = PUMPS.map((pump) => ({
    pumps: [{ well: WELLS.indexOf(pump), rate: RATE }],
    readings: WELLS.flatMap((other, well) => (other === pump ? [] : [{ well, times: TIMES }])),
  }));
  const model = models.transientFlow(aquifer, tests, { tolerance: 1e-4, threads });
  const { data } = model.solve(Float64Array.of(Math.log(STORATIVITY)));
  const errors = createRandom(1).fillNormal(new Float64Array(data.length));
  const drawdowns = data.map((value, i) => Number((value + NOISE * errors[i]).toFixed(3)));
  let next = 0;
  const records = tests.map(({ readings }) => {
    const rows = readings.flatMap(({ well }) => TIMES.map((time) => [WELLS[well].name, time, drawdowns[next++]]));
    return encodeTable(["well", "time_s", "drawdown_m"], rows);
  });
  const wells = encodeTable(
    ["name", "x_m", "y_m"],
    WELLS.map(({ name, x, y }) => [name, x, y]),
  );
  return new Map([Buffer.from(PROBLEM_FILE), wells, ...records].map((bytes, i) => [SITE_FILES[i], bytes]));
}
