// Several files of slopes may be several runs, or one run's sensors, or both. The first file's shape tells which.
import { InputError } from "@ao/core";
import type { Geometry } from "@ao/optics/internal";
import { counted } from "../wording.js";
import { couldHold } from "./layout.js";
import { openSlopeArray, type SlopeOptions } from "./source.js";

/** The files of each run: one of all the sensors, or one for each in turn. */
export function groupRuns(paths: readonly string[], { sensors }: Geometry, options: SlopeOptions): string[][] {
  const { shape } = openSlopeArray(paths[0], options);
  if (couldHold(shape, sensors) || !couldHold(shape, [sensors[0]])) return paths.map((path) => [path]);
  const size = sensors.length;
  if (paths.length % size !== 0) {
    const found = `${paths[0]} holds one sensor's slopes, and there ${paths.length === 1 ? "is" : "are"} ${counted(paths.length, "file")}`;
    throw new InputError(`${found}, expected ${size} for each run: one for each sensor.`);
  }
  return Array.from({ length: paths.length / size }, (_, run) => paths.slice(run * size, (run + 1) * size));
}

/** The frames per second that these files' headers give as RATE, if any do. They must agree. */
export function statedFrameRate(paths: readonly string[], options: SlopeOptions): number | undefined {
  const stated = paths.flatMap((path) => {
    const { RATE } = openSlopeArray(path, options).header;
    return typeof RATE === "number" && RATE > 0 ? [{ path, rate: RATE }] : [];
  });
  const odd = stated.find(({ rate }) => rate !== stated[0].rate);
  if (!odd) return stated.at(0)?.rate;
  throw new InputError(`${odd.path} has a RATE of ${odd.rate} Hz, expected ${stated[0].rate} as in ${stated[0].path}.`);
}
