// Tests from a table with a row for each phasor.
import { describe } from "@ao/core/internal";
import { rowError, titleOf, type TextTable } from "@ao/io/internal";
import { modulus } from "@ao/krylov/internal";
import { type Column, findColumn, missingColumn } from "../problem/columns.js";
import { MOST_RATE } from "../problem/transient.js";
import { findWellColumn } from "../problem/wells.js";
import type { OscillatoryTest, PhasorReading } from "./api.js";
import { findCovariances, findPeriods, findPhasor, type PhasorColumns } from "./columns.js";
import { asComplex, outflowOf, type PhasorSettings, readingOf } from "./notation.js";

const PUMP_HEADINGS = ["pump", "pumped", "pumped well", "pumping well", "source", "source well"];
const RATE_NAMES = ["rate", "q", "flow", "discharge", "pumping rate", "flow rate"];

/** What the problem file gives for all of a table's rows. */
export type TestDefaults = Partial<Omit<OscillatoryTest, "data">>;

function findResponse(table: TextTable, settings: PhasorSettings): PhasorColumns & { readonly isHead: boolean } {
  const { units, positive } = settings;
  const stated = { key: "units.drawdown", unit: units.drawdown, fallback: units.length };
  const find = (noun: string, names: string[]) =>
    findPhasor(table, { noun, names, dimension: "length", stated }, settings);
  const [drawdown, head] = [find("drawdown", ["drawdown", "s", "dd"]), find("head", ["head", "h"])];
  if (drawdown && head) {
    const both = `${describe(drawdown.column.heading)} and ${describe(head.column.heading)}`;
    throw rowError(table, "header", `found both ${both}, expected either the drawdown or the head`);
  }
  const found = drawdown ?? head ?? find("phasor", [""]);
  if (!found) throw missingColumn(table, "phasor", "drawdown_re (m)");
  if (drawdown || head || positive) return { ...found, isHead: found === head };
  const ways = "put drawdown or head in its heading, or positive: down or up in the problem file";
  throw rowError(table, "header", `${titleOf(found.column)} could be of the drawdown or of the head; ${ways}`);
}

/** Rows that share their name, pump, period and rate are one test. A row with no phasor is passed over. */
export function testsOfTable(table: TextTable, given: TestDefaults, settings: PhasorSettings): OscillatoryTest[] {
  const { wells, units } = settings;
  const stated = { key: "units.rate", unit: units.rate };
  const columns = {
    pump: findColumn(table, "pumped well", PUMP_HEADINGS),
    period: findPeriods(table, settings),
    rate: findPhasor(table, { noun: "rate", names: RATE_NAMES, dimension: "rate", stated, mayBeReal: true }, settings),
  };
  for (const [key, example] of [
    ["pump", "pump"],
    ["period", "period (s)"],
    ["rate", "rate (m3/s)"],
  ] as const) {
    if (!columns[key] && given[key] === undefined) throw missingColumn(table, key, example);
    if (columns[key] && given[key] !== undefined) {
      throw rowError(table, "header", `the ${key} has a column and is in the problem file too, expected it only once`);
    }
  }
  const observed = findWellColumn(table) ?? findColumn(table, "well", ["observed well", "receiver"]);
  if (!observed) throw missingColumn(table, "observed well", "well");
  const labels = findColumn(table, "test", ["test", "test name", "test id", "test no", "test number"]);
  const response = findResponse(table, settings);
  const covarianceAt = findCovariances(table, response.factor);

  function wellAt({ cells }: Column, row: number, noun: string): string {
    const well = wells.find(cells[row]);
    if (well !== undefined) return well;
    throw rowError(table, row, `the ${noun} is ${describe(cells[row])}, expected ${wells.expected(cells[row])}`);
  }
  function rateAt(row: number, period: number): OscillatoryTest["rate"] {
    const rate = columns.rate?.at(row, period);
    if (rate && modulus(rate) > 0 && modulus(rate) <= MOST_RATE) return outflowOf(rate, settings);
    const found = rate ? `${modulus(rate)} m3/s` : "missing";
    throw rowError(table, row, `the rate is ${found}, expected above 0 and at most ${MOST_RATE} in each row`);
  }

  const tests = new Map<string, OscillatoryTest & { data: PhasorReading[] }>();
  table.lines.forEach((_, row) => {
    const period = given.period ?? columns.period?.[row] ?? NaN;
    const drawdown = response.at(row, period > 0 && period < Infinity ? period : 1);
    if (!drawdown) return;
    if (!(period > 0 && period < Infinity)) {
      const found = Number.isNaN(period) ? "missing" : `${period} s`;
      throw rowError(table, row, `the period is ${found}, expected a positive time in each row`);
    }
    const name = labels?.cells[row] || given.name;
    const pump = given.pump ?? wellAt(columns.pump as Column, row, "pumped well");
    const rate = given.rate ?? rateAt(row, period);
    const key = JSON.stringify([name, pump, period, asComplex(rate)]);
    const test = tests.get(key) ?? { ...(name !== undefined && { name }), pump, period, rate, data: [] };
    const reading = { well: wellAt(observed, row, "well"), drawdown, covariance: covarianceAt(row) };
    test.data.push(readingOf(reading, response.isHead, settings));
    tests.set(key, test);
  });
  if (tests.size === 0) throw rowError(table, "header", `${titleOf(response.column)} is empty, expected phasors`);
  return [...tests.values()];
}
