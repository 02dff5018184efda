// A test's `data` key, in each of its forms.
import { describe } from "@ao/core/internal";
import { describeEntry, formatPath, KeyError } from "@ao/optics/internal";
import * as z from "zod";
import { type Files, NamedFile } from "../files.js";
import { keyError, type KeyPath } from "../format.js";
import { either, file, name, quantity, section } from "../keys.js";
import { toSI } from "../units.js";
import type { ReadingSet, RecordSettings } from "./api.js";
import { readingsOfTable } from "./table.js";

const DATA = "the path of a table, a list of paths or of readings, or a path for each well";

const reading = section("a reading", {
  well: name,
  time: quantity("time").optional(),
  drawdown: quantity("length").optional(),
  // A program that has parsed a table itself has these.
  time_s: z.number("a number of seconds").optional(),
  drawdown_m: z.number("a number of metres").optional(),
});

const isMapping = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** As a Map, in which any name is just a name. */
const filesByWell = z.preprocess(
  (value) => (isMapping(value) && !(value instanceof Map) ? new Map(Object.entries(value)) : value),
  z.map(z.string(), file, DATA).refine(({ size }) => size > 0, DATA),
);

export const dataKey = either(
  [
    file,
    z.array(either([file, reading], "a file's path, or a reading with well, time and drawdown")).min(1, DATA),
    filesByWell,
  ],
  DATA,
);

type Reading = z.output<typeof reading>;

function readingsOfList(
  entries: readonly [Reading, KeyPath][],
  { wells, units, positive }: RecordSettings,
): ReadingSet {
  const isUpward = positive === "up";
  const readings = entries.map(([given, path]) => {
    const well = wells.find(given.well);
    if (well === undefined)
      throw keyError([...path, "well"], `is ${describe(given.well)}, expected ${wells.expected(given.well)}`);
    const valueOf = (key: "time" | "drawdown", siKey: "time_s" | "drawdown_m", unit = units[key]): number => {
      const [plain, si] = [given[key], given[siKey]];
      if (plain && si !== undefined) throw keyError(path, `has both ${key} and ${siKey}, expected one of them`);
      if (plain) return toSI(plain, unit);
      if (si === undefined) throw keyError([...path, key], `is ${describeEntry(si)}, expected a number`);
      return si;
    };
    const value = valueOf("drawdown", "drawdown_m", units.drawdown ?? units.length);
    return { well, time: valueOf("time", "time_s"), drawdown: isUpward ? 0 - value : value };
  });
  const error = (index: number, clause: string): KeyError =>
    new KeyError(entries[index][1], `${formatPath(entries[index][1])}: ${clause}.`);
  return { readings, isUpward, mayBeLevel: false, error };
}

/** The readings that the key at `path` gives, in SI units and positive downwards. */
export function readData(
  data: z.output<typeof dataKey>,
  path: KeyPath,
  files: Files,
  settings: RecordSettings,
): ReadingSet[] {
  const { wells } = settings;
  if (data instanceof NamedFile) return readingsOfTable(files.table(data), settings);
  if (data instanceof Map) {
    return [...data].flatMap(([text, own]) => {
      const well = wells.find(text);
      if (well !== undefined) return readingsOfTable(files.table(own), settings, well);
      throw new KeyError(
        [...path, text],
        `${formatPath(path)} has the key ${describe(text)}, expected ${wells.expected(text)}.`,
      );
    });
  }
  const tables = data.flatMap((entry) =>
    entry instanceof NamedFile ? readingsOfTable(files.table(entry), settings) : [],
  );
  const listed = data.flatMap((entry, index): [Reading, KeyPath][] =>
    entry instanceof NamedFile ? [] : [[entry, [...path, index]]],
  );
  return [...tables, readingsOfList(listed, settings)];
}
