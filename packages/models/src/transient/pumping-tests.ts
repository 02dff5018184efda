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

/** Wells that are read at the same times, and so share their weights. */
export interface Clock {
  readonly times: Float64Array;
  /** `start` is the index of a well's first datum. */
  readonly readers: { readonly well: number; readonly start: number }[];
}

export interface Test {
  /** Good until the last reading. */
  readonly drives: readonly Drive[];
  readonly clocks: readonly Clock[];
  /** The time of the last reading. */
  readonly last: number;
  /** The index after its last datum. */
  readonly end: number;
  readonly drivesUntil: (time: number) => Drive[];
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
  const { pumps = [], initialDrawdown } = test;
  const isAtRest = initialDrawdown === undefined;
  const readings = readEach(`${name}.readings`, test.readings, (reading, at) => {
    checkEntry(at, reading, ["well", "times"]);
    checkTimes(`${at}.times`, reading.times);
    const times = Float64Array.from(reading.times);
    const early = isAtRest ? undefined : times.find((time) => time <= 0);
    if (early !== undefined) {
      throw new InputError(`${at}.times holds ${early}, expected times after the initial drawdown at 0.`);
    }
    return { well: checkIndex(`${at}.well`, reading.well, aquifer.wellCount, "wells"), times };
  });

  const clocks: Clock[] = [];
  let [end, last] = [start, -Infinity];
  for (const { well, times } of readings) {
    let clock = clocks.find(
      (other) => other.times.length === times.length && other.times.every((t, i) => t === times[i]),
    );
    if (!clock) clocks.push((clock = { times, readers: [] }));
    clock.readers.push({ well, start: end });
    end += times.length;
    last = times.reduce((a, b) => Math.max(a, b), last);
  }

  const initial: Drive[] = [];
  if (!isAtRest) {
    const initialHead = initialHeadOf(`${name}.initialDrawdown`, initialDrawdown, aquifer.space);
    initial.push({ source: { initialHead }, onsets: [{ from: 0, size: 1, kernel: IMPULSE }] });
  }
  if (isAtRest && pumps?.length === 0) {
    throw new InputError(`${name} has no pumps and no initialDrawdown, expected at least one of them.`);
  }
  const readPump = (pump: (typeof pumps)[number], at: string) => {
    checkEntry(at, pump, ["well", "rate"]);
    const source = checkIndex(`${at}.well`, pump.well, aquifer.wellCount, "wells");
    return { source, until: readRate(`${at}.rate`, pump.rate) };
  };
  const schedules = pumps?.length === 0 ? [] : readEach(`${name}.pumps`, pumps, readPump);
  const drivesUntil = (time: number): Drive[] => [
    ...schedules.map(({ source, until }) => ({ source, onsets: until(time) })),
    ...initial,
  ];
  return { drives: drivesUntil(last), clocks, last, end, drivesUntil };
}
