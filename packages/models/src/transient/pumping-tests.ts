// Checks and copies the description of a test.
import { InputError } from "@ao/core";
import { field, type FunctionSpace, functionSpace, interpolate } from "@ao/fem";
import type { Varying } from "@ao/priors";
import { nodesOf, valuesAt } from "@ao/priors/internal";
import type { DiscreteAquifer } from "../aquifer/discretize.js";
import { checkEntry, checkIndex, readEach } from "../lists.js";
import type { Source } from "../responses/api.js";
import type { TransientTest } from "./api.js";
import { IMPULSE } from "./kernels.js";
import { checkTimes, type Onset, readRate } from "./rates.js";

/** A source, and its course in time. */
export interface Drive {
  readonly source: Source;
  readonly onsets: readonly Onset[];
}

export interface Test {
  /** Good until the last reading. */
  readonly drives: readonly Drive[];
  /** `start` is the index of the first datum. Readings in a row with equal times share the array. */
  readonly readings: readonly { readonly well: number; readonly times: Float64Array; readonly start: number }[];
  /** The time of the last reading. */
  readonly last: number;
  /** The index after its last datum. */
  readonly end: number;
  drivesUntil(time: number): Drive[];
}

/** Values at the vertices of a mesh of quadratic elements are interpolated to the other nodes. */
function initialHeadOf(name: string, drawdown: Varying, space: FunctionSpace): Float64Array {
  if (typeof drawdown !== "object" || drawdown?.length === space.size) {
    return valuesAt(name, drawdown, nodesOf(space), "finite");
  }
  const linear = functionSpace(space.mesh, "P1");
  const values = valuesAt(name, drawdown, nodesOf(linear), "finite");
  return Float64Array.from(interpolate(space, field(linear, values)).values);
}

export function readTest(name: string, test: TransientTest, aquifer: DiscreteAquifer, start: number): Test {
  checkEntry(name, test, ["pumps", "initialDrawdown", "readings"]);
  const { pumps, initialDrawdown } = test;
  const isAtRest = initialDrawdown === undefined;
  let [end, last, previous] = [start, -Infinity, new Float64Array()];
  const readings = readEach(`${name}.readings`, test.readings, (reading, at) => {
    checkEntry(at, reading, ["well", "times"]);
    const well = checkIndex(`${at}.well`, reading.well, aquifer.wellCount, "wells");
    checkTimes(`${at}.times`, reading.times);
    const times = Float64Array.from(reading.times);
    const early = isAtRest ? -1 : times.findIndex((time) => time <= 0);
    if (early >= 0) {
      throw new InputError(`${at}.times holds ${times[early]}, expected times after the initial drawdown at 0.`);
    }
    if (times.length !== previous.length || times.some((time, i) => time !== previous[i])) previous = times;
    last = times.reduce((a, b) => Math.max(a, b), last);
    end += times.length;
    return { well, times: previous, start: end - times.length };
  });

  const initial: Drive[] = isAtRest
    ? []
    : [
        {
          source: { initialHead: initialHeadOf(`${name}.initialDrawdown`, initialDrawdown, aquifer.space) },
          onsets: [{ from: 0, size: 1, kernel: IMPULSE }],
        },
      ];
  const schedules =
    !isAtRest && (pumps === undefined || pumps?.length === 0)
      ? []
      : readEach(`${name}.pumps`, pumps!, (pump, at) => {
          checkEntry(at, pump, ["well", "rate"]);
          const source = checkIndex(`${at}.well`, pump.well, aquifer.wellCount, "wells");
          return { source, until: readRate(`${at}.rate`, pump.rate) };
        });
  const drivesUntil = (time: number): Drive[] => [
    ...schedules.map(({ source, until }) => ({ source, onsets: until(time) })),
    ...initial,
  ];
  return { drives: drivesUntil(last), readings, last, end, drivesUntil };
}
