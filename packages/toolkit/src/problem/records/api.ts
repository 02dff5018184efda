import type { InputError } from "@ao/core";
import type { DrawdownReading } from "../api.js";
import type { Units } from "../keys.js";
import type { Unit } from "../units.js";
import type { WellFinder } from "../wells.js";

/** What the problem file says of a test's records. */
export interface RecordSettings {
  readonly wells: WellFinder;
  readonly units: Units;
  /** Which way the water moves when the values rise, if not as their heading says. */
  readonly positive?: "down" | "up";
}

/** The readings of one column of a table, or of a list, and where each came from. */
export interface ReadingSet {
  readonly readings: readonly DrawdownReading[];
  /** Whether the values were negated to give drawdown. */
  readonly isUpward: boolean;
  /** Whether they were called just "head", which may be a level as well as a change. */
  readonly mayBeLevel: boolean;
  /** The unit that the times were in. */
  readonly timeUnit?: Unit;
  /** An error that names the place of a reading. */
  error(index: number, clause: string): InputError;
}
