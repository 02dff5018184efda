// The problem file of pumping tests.
import { describe } from "@ao/core/internal";
import type * as z from "zod";
import type { PumpingTest, RateStep, TransientProblem } from "./api.js";
import type { Files } from "./files.js";
import { keyError, type KeyPath, problemFormat } from "./format.js";
import { hydraulicKeys, readHydraulic } from "./hydraulic.js";
import { choice, commonKeys, either, list, name, quantity, section, units, type Units } from "./keys.js";
import type { ReadingSet, RecordSettings } from "./records/api.js";
import { checkRecords } from "./records/checks.js";
import { checkBareTime, dataKey, readData } from "./records/read.js";
import { type Quantity, toSI } from "./units.js";
import { readWell, wellFinder } from "./wells.js";

const RATE = 'a number, in m3/s or with its unit as in "788 m3/d", or a list of steps { from, rate }';

/** In m³/s. No well yields this much, so such a rate is in another unit. */
export const MOST_RATE = 50;

const positive = choice(["down", "up"]).optional();
const step = section("a step", { from: quantity("time", "not-negative"), rate: quantity("rate") });

const test = section("a test", {
  name: name.optional(),
  pump: name,
  rate: either([quantity("rate", "any", RATE), list(step, "step")], RATE),
  stop: quantity("time", "positive").optional(),
  data: dataKey,
  units: units.optional(),
  positive,
});

type TestKeys = z.output<typeof test>;

/** The rates in SI units, with the stop as a last step. */
function stepsOf({ rate, stop }: TestKeys, path: KeyPath, units: Units, sets: readonly ReadingSet[]): RateStep[] {
  const steps: RateStep[] = [];
  const add = (time: Quantity, key: KeyPath, rate: number): void => {
    checkBareTime(time, key, units, sets);
    const [from, last] = [toSI(time, units.time), steps.at(-1)?.from ?? -1];
    if (from <= last) throw keyError(key, `is ${from} s, expected a time after the step before it, at ${last} s`);
    steps.push({ from, rate });
  };
  (Array.isArray(rate) ? rate : [{ from: { value: 0 }, rate }]).forEach((step, index) =>
    add(step.from, [...path, "rate", index, "from"], toSI(step.rate, units.rate)),
  );
  const excess = steps.find(({ rate }) => Math.abs(rate) > MOST_RATE);
  if (excess) {
    const fix = `give its unit, as in "${excess.rate} m3/d"`;
    throw keyError([...path, "rate"], `reaches ${excess.rate} m3/s, expected at most ${MOST_RATE}; ${fix}`);
  }
  if (stop) add(stop, [...path, "stop"], 0);
  return steps;
}

function readTest(keys: TestKeys, path: KeyPath, files: Files, shared: RecordSettings, noise?: number): PumpingTest {
  const { wells } = shared;
  const pump = readWell(keys.pump, [...path, "pump"], wells);
  const units = { ...shared.units, ...keys.units };
  const sets = readData(keys.data, [...path, "data"], files, {
    wells,
    units,
    positive: keys.positive ?? shared.positive,
  });
  const steps = stepsOf(keys, path, units, sets);
  const first = steps.findIndex(({ rate }) => rate !== 0);
  if (first < 0) throw keyError([...path, "rate"], "is 0 throughout, expected water to be pumped or injected");
  const data = sets.flatMap(({ readings }) => readings);
  if (!data.some(({ time }) => time > steps[first].from)) {
    throw keyError([...path, "data"], `has no reading after the pump starts at ${steps[first].from} s, expected some`);
  }
  checkRecords(sets, steps.slice(first), noise);
  const rate = Array.isArray(keys.rate) || keys.stop ? steps : steps[0].rate;
  return { ...(keys.name !== undefined && { name: keys.name }), pump, rate, data };
}

export const transientFormat = problemFormat(
  section("the top level", {
    ...commonKeys("transient-hydraulic"),
    ...hydraulicKeys,
    positive,
    tests: list(test, "test"),
  }),
  (keys, files): TransientProblem => {
    const aquifer = readHydraulic(keys, files);
    const shared = { wells: wellFinder(aquifer.wells), units: keys.units ?? {}, positive: keys.positive };
    const tests = keys.tests.map((test, index) => {
      if (test.name !== undefined && keys.tests.findIndex(({ name }) => name === test.name) < index) {
        throw keyError(["tests", index, "name"], `is ${describe(test.name)} again, expected a name of its own`);
      }
      return readTest(test, ["tests", index], files, shared, aquifer.noise);
    });
    return { model: keys.model, ...aquifer, tests };
  },
);
