// The problem file of oscillatory tests.
import { type Complex, InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { modulus } from "@ao/krylov/internal";
import { fitPhasors } from "@ao/models";
import * as z from "zod";
import { type Files, NamedFile } from "../problem/files.js";
import { keyError, type KeyPath, problemFormat } from "../problem/format.js";
import { hydraulicKeys, readHydraulic } from "../problem/hydraulic.js";
import { choice, commonKeys, either, file, list, name, number, quantity, section, units } from "../problem/keys.js";
import { checkBareTime, dataKey, readData } from "../problem/records/read.js";
import { MOST_RATE } from "../problem/transient.js";
import { type Dimension, toSI, type Unit } from "../problem/units.js";
import { readWell, wellFinder } from "../problem/wells.js";
import type { OscillatoryProblem, OscillatoryTest, PhasorReading } from "./api.js";
import {
  asComplex,
  COVARIANCE,
  isCovariance,
  notationOf,
  outflowOf,
  phasorOf,
  type PhasorSettings,
  readingOf,
} from "./notation.js";
import { type TestDefaults, testsOfTable } from "./table.js";

const PHASOR = "{ re, im }, { cos, sin }, or { amplitude } with one of phase, lag, phaseDeg and lagDeg";
const RATE = `a number, in m3/s or with its unit as in "5 L/min", or ${PHASOR}`;
const MOST_DRIFT = 5;

function phasorKey(dimension: Dimension) {
  const [part, angle] = [quantity(dimension).optional(), number("an angle").optional()];
  const amplitude = quantity(dimension, "not-negative").optional();
  const polar = { amplitude, phase: angle, lag: angle, phaseDeg: angle, lagDeg: angle };
  return section("a phasor", { re: part, im: part, cos: part, sin: part, ...polar });
}

const reading = section("a phasor's reading", {
  well: name,
  drawdown: phasorKey("length").optional(),
  head: phasorKey("length").optional(),
  covariance: z
    .array(number("a number"), "a list of three numbers")
    .refine((entries) => entries.length === 3 && isCovariance(entries), `three numbers: ${COVARIANCE}`)
    .optional(),
});

const conventions = {
  positive: choice(["down", "up"]).optional(),
  positiveRate: choice(["out", "in"]).optional(),
  phases: choice(["lead", "lag"]).optional(),
};

const test = section("a test", {
  name: name.optional(),
  pump: name.optional(),
  period: quantity("time", "positive").optional(),
  rate: either([quantity("rate", "any", RATE), phasorKey("rate")], RATE).optional(),
  data: either([file, list(reading, "reading")], "the path of a table of phasors, or a list of readings").optional(),
  records: dataKey.optional(),
  from: quantity("time").optional(),
  stop: quantity("time").optional(),
  drift: number(
    `a whole number from 0 to ${MOST_DRIFT}`,
    (degree) => Number.isInteger(degree) && degree >= 0 && degree <= MOST_DRIFT,
  ).optional(),
  units: units.optional(),
  ...conventions,
});

type TestKeys = z.output<typeof test>;

function readPhasor(
  keys: z.output<ReturnType<typeof phasorKey>>,
  path: KeyPath,
  unit: Unit | undefined,
  settings: PhasorSettings,
): Complex {
  const given = Object.entries(keys).filter(([, value]) => value !== undefined);
  const parts = new Map(
    given.map(([key, value]) => [
      key.replace("Deg", ""),
      typeof value === "number" ? value * (key.endsWith("Deg") ? Math.PI / 180 : 1) : toSI(value, unit),
    ]),
  );
  const notation = given.length === 2 ? notationOf([...parts.keys()]) : undefined;
  const [a, b] = (notation ?? []).map((part) => parts.get(part) as number);
  if (notation) return phasorOf(notation, a, b, settings);
  throw keyError(path, `has ${given.map(([key]) => key).join(" and ") || "no keys"}, expected ${PHASOR}`);
}

function readReading(keys: z.output<typeof reading>, path: KeyPath, settings: PhasorSettings): PhasorReading {
  const { drawdown, head, covariance } = keys;
  const given = drawdown ?? head;
  if (!given || (drawdown && head)) {
    throw keyError(path, `has ${given ? "both drawdown and" : "neither drawdown nor"} head, expected one of them`);
  }
  const unit = settings.units.drawdown ?? settings.units.length;
  const [a, b, c] = covariance?.map((entry) => entry * (unit?.factor ?? 1) ** 2) ?? [];
  const read: PhasorReading = {
    well: readWell(keys.well, [...path, "well"], settings.wells),
    drawdown: readPhasor(given, [...path, head ? "head" : "drawdown"], unit, settings),
    covariance: covariance && [a, b, c],
  };
  return readingOf(read, head !== undefined, settings);
}

/** Each well's phasor and its covariance, from its raw record. */
function readRecords(keys: TestKeys, period: number, path: KeyPath, files: Files, settings: PhasorSettings) {
  const sets = readData(keys.records as z.output<typeof dataKey>, [...path, "records"], files, settings);
  for (const key of ["period", "from", "stop"] as const) {
    checkBareTime(keys[key], [...path, key], settings.units, sets);
  }
  const [from = -Infinity, stop = Infinity] = [keys.from, keys.stop].map(
    (time) => time && toSI(time, settings.units.time),
  );
  const readings = sets.flatMap((set) => set.readings);
  return [...new Set(readings.map(({ well }) => well))].map((well): PhasorReading => {
    const own = readings.filter(({ well: its, time }) => its === well && time >= from && time <= stop);
    const [times, values] = [own.map(({ time }) => time), own.map(({ drawdown }) => drawdown)];
    try {
      const [{ re, im, covariance }] = fitPhasors(times, values, period, { drift: keys.drift }).phasors;
      return { well, drawdown: { re, im }, covariance };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const reason = error.message[0].toLowerCase() + error.message.slice(1, -1);
      throw keyError([...path, "records"], `gives no phasor for the well ${describe(well)}: ${reason}`);
    }
  });
}

function readDefaults({ name, pump, period, rate }: TestKeys, path: KeyPath, settings: PhasorSettings): TestDefaults {
  const unit = settings.units.rate;
  const flow = rate && ("value" in rate ? toSI(rate, unit) : readPhasor(rate, [...path, "rate"], unit, settings));
  const size = flow === undefined ? 1 : modulus(asComplex(flow));
  if (size === 0) throw keyError([...path, "rate"], "is 0, expected water to be pumped");
  if (size > MOST_RATE) {
    throw keyError([...path, "rate"], `is ${size} m3/s, expected at most ${MOST_RATE}; give its unit, as in "5 L/min"`);
  }
  return {
    name,
    pump: pump && readWell(pump, [...path, "pump"], settings.wells),
    period: period && toSI(period, settings.units.time),
    rate: flow && outflowOf(flow, settings),
  };
}

function readTests(keys: TestKeys, path: KeyPath, files: Files, shared: PhasorSettings): OscillatoryTest[] {
  const {
    data,
    records,
    positive = shared.positive,
    positiveRate = shared.positiveRate,
    phases = shared.phases,
  } = keys;
  const settings = { ...shared, units: { ...shared.units, ...keys.units }, positive, positiveRate, phases };
  if (!data === !records) {
    const found = data ? "both data and records" : "neither data nor records";
    throw keyError(path, `has ${found}, expected phasors as data, or readings against time as records`);
  }
  const stray = data && (["from", "stop", "drift"] as const).find((key) => keys[key] !== undefined);
  if (stray) throw keyError([...path, stray], "is given for phasors, expected it only with records");
  const given = readDefaults(keys, path, settings);
  if (data instanceof NamedFile) return testsOfTable(files.table(data), given, settings);
  const { name, pump, period, rate } = given;
  if (pump === undefined || period === undefined || rate === undefined) {
    const key = pump === undefined ? "pump" : period === undefined ? "period" : "rate";
    throw keyError([...path, key], "is missing, expected it unless data is a table with that column");
  }
  const readings =
    data?.map((entry, index) => readReading(entry, [...path, "data", index], settings)) ??
    readRecords(keys, period, path, files, settings);
  return [{ ...(name !== undefined && { name }), pump, period, rate, data: readings }];
}

export const oscillatoryFormat = problemFormat(
  section("the top level", {
    ...commonKeys("oscillatory-hydraulic"),
    ...hydraulicKeys,
    ...conventions,
    tests: either([file, list(test, "test")], "a list of tests, or the path of a table of phasors"),
  }),
  (keys, files): OscillatoryProblem => {
    const aquifer = readHydraulic(keys, files);
    const { positive, positiveRate, phases } = keys;
    const shared = { wells: wellFinder(aquifer.wells), units: keys.units ?? {}, positive, positiveRate, phases };
    const entries: TestKeys[] = keys.tests instanceof NamedFile ? [{ data: keys.tests }] : keys.tests;
    const tests = entries.flatMap((entry, index) => readTests(entry, ["tests", index], files, shared));
    return { model: keys.model, ...aquifer, tests };
  },
);
