import { InputError } from "@ao/core";
import { checkFunction, checkInteger, checkOptions, checkPositive, describe } from "@ao/core/internal";
import { CONTROLLER_OPTIONS } from "../control/options.js";
import type { ErrorBudgetOptions } from "./api.js";

const NAMES = [
  ...CONTROLLER_OPTIONS.filter((name) => name !== "iterations"),
  ...(["accuracy", "seed", "map", "altitudes", "onProgress"] as const),
];
/** The finest is what the interpolation and the solves can honour. */
const ACCURACY_RANGE = [0.001, 0.1] as const;
const MAP_POINTS_RANGE = [2, 101] as const;

function checkMap(map: NonNullable<ErrorBudgetOptions["map"]>): void {
  if (typeof map === "boolean") return;
  if (typeof map !== "object" || map === null)
    throw new InputError(`map is ${describe(map)}, expected true, false or { points, radiusArcsec }.`);
  checkOptions(map, ["points", "radiusArcsec"]);
  if (map.radiusArcsec !== undefined) checkPositive("map.radiusArcsec", map.radiusArcsec);
  if (map.points === undefined) return;
  const [least, most] = MAP_POINTS_RANGE;
  checkInteger("map.points", map.points, least);
  if (map.points > most) throw new InputError(`map.points is ${map.points}, expected at most ${most}.`);
}

function checkAltitudes(altitudes: NonNullable<ErrorBudgetOptions["altitudes"]>): void {
  if (typeof altitudes === "boolean") return;
  if (!(Array.isArray(altitudes) || ArrayBuffer.isView(altitudes)) || altitudes.length === 0)
    throw new InputError(`altitudes is ${describe(altitudes)}, expected true, false or a list of metres.`);
  const bad = altitudes.findIndex((altitude) => !(Number.isFinite(altitude) && altitude >= 0));
  if (bad >= 0) throw new InputError(`altitudes[${bad}] is ${describe(altitudes[bad])}, expected metres from 0 up.`);
}

/** Checks the budget's own options, and fills in their defaults. The rest are the controller's. */
export function budgetSettings(options: ErrorBudgetOptions) {
  checkOptions(options, NAMES);
  const { accuracy = 0.01, seed = 0, map = false, altitudes = false, onProgress = () => {}, ...controller } = options;
  const [finest, coarsest] = ACCURACY_RANGE;
  if (!(typeof accuracy === "number" && accuracy >= finest && accuracy <= coarsest))
    throw new InputError(`accuracy is ${describe(accuracy)}, expected a fraction from ${finest} to ${coarsest}.`);
  checkInteger("seed", seed, 0);
  checkMap(map);
  checkAltitudes(altitudes);
  checkFunction("onProgress", onProgress);
  return { accuracy, seed, map, altitudes, onProgress, controller };
}
