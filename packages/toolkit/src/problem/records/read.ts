// A test's `data` key, in each of its forms.
import { describe } from "@ao/core/internal";
import { formatPath, KeyError } from "@ao/optics/internal";
import * as z from "zod";
import { type Files, NamedFile } from "../files.js";
import { keyError } from "../format.js";
import type { KeyPath } from "../format.js";
import { either, file, type Units } from "../keys.js";
import type { Quantity } from "../units.js";
import type { ReadingSet, RecordSettings } from "./api.js";
import { markPlain, PlainReadings, reading, readingsOfList } from "./list.js";
import { readingsOfTable } from "./table.js";

const DATA = "the path of a table, a list of paths or of readings, or a path for each well";

const isMapping = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** As a Map, in which any name is just a name. */
const filesByWell = z.preprocess(
  (value) => (isMapping(value) && !(value instanceof Map) ? new Map(Object.entries(value)) : value),
  z.map(z.string(), file, DATA).refine(({ size }) => size > 0, DATA),
);

const forms = either(
  [
    z.instanceof(PlainReadings),
    file,
    z.array(either([file, reading], "a file's path, or a reading with well, time and drawdown")).min(1, DATA),
    filesByWell,
  ],
  DATA,
);

export const dataKey = z.preprocess(markPlain, forms);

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
  if (data instanceof PlainReadings) return [readingsOfList(data.readings, (index) => [...path, index], settings)];
  const tables = data.filter((entry) => entry instanceof NamedFile).map((one) => files.table(one));
  const listed = data.flatMap((entry, index) => (entry instanceof NamedFile ? [] : [{ entry, index }]));
  return [
    ...tables.flatMap((table) => readingsOfTable(table, settings)),
    readingsOfList(
      listed.map(({ entry }) => entry),
      (k) => [...path, listed[k].index],
      settings,
    ),
  ];
}

/** Refuses a time with no unit beside records that are not in seconds, since it might be meant to share theirs. */
export function checkBareTime(
  time: Quantity | undefined,
  path: KeyPath,
  units: Units,
  sets: readonly ReadingSet[],
): void {
  const recorded = sets.find(({ timeUnit }) => timeUnit && timeUnit.factor !== 1)?.timeUnit;
  if (!recorded || !time?.value || time.unit || units.time) return;
  const ways = `write "${time.value} s" or "${time.value} ${recorded.text}"`;
  throw keyError(path, `is ${time.value} with no unit, while the records are in ${recorded.text}; ${ways}`);
}
