import { InputError, type Precision } from "@ao/core";
import {
  checkChoice,
  checkFinite,
  checkFunction,
  checkInteger,
  checkLength,
  checkOptions,
  checkPrecision,
  describe,
  formatShape,
} from "@ao/core/internal";
import { availableThreads } from "@ao/simd";
import type { DistributedKalmanOptions, ShiftInvariantModel } from "./api.js";

/** Rows and columns. */
export type Extent = readonly [rows: number, columns: number];

/** The sizes and choices of a filter, checked and with defaults filled in. */
export interface Layout {
  shape: Extent;
  window: Extent;
  /** The rows of frequencies that are kept: the rest are their conjugates. */
  half: number;
  states: number;
  outputs: number;
  /** The channels of an estimate. */
  channels: number;
  precision: Precision;
  threads: number;
  /** Whether corrections move with the flow that the gain was made for, not the present one. */
  freezesCarrier: boolean;
  reach: number | undefined;
}

export const FILTER_OPTIONS = ["precision", "threads", "form", "window", "mask", "reach", "alterInnovation"] as const;

/** Below this many entries in the gain, handing work to threads costs more than it saves. */
const LEAST_FOR_THREADS = 100_000;

function extentOf(name: string, sizes: readonly number[]): Extent {
  const isList: boolean = Array.isArray(sizes);
  if (
    isList &&
    sizes.length === 2 &&
    sizes.every((size) => Number.isSafeInteger(size) && size >= 1 && size <= 2 ** 20)
  ) {
    return [sizes[0], sizes[1]];
  }
  const received = isList ? formatShape(sizes) : describe(sizes);
  throw new InputError(`${name} is ${received}, expected whole numbers of rows and columns, from 1 to ${2 ** 20}.`);
}

function checkChannels(name: string, count: number): void {
  checkInteger(name, count, 1);
  if (count > 1024) throw new InputError(`${name} is ${count}, expected at most 1024 channels.`);
}

/** One number for each of `count` channels, from one for all or a list. */
export function perChannel(name: string, values: number | ArrayLike<number>, count: number): Float64Array {
  if (typeof values !== "number") checkLength(name, values, count);
  checkFinite(name, typeof values === "number" ? [values] : values);
  return typeof values === "number" ? new Float64Array(count).fill(values) : Float64Array.from(values);
}

function checkModel(model: ShiftInvariantModel): void {
  if (typeof model !== "object" || model === null)
    throw new InputError(`model is ${describe(model)}, expected an object.`);
  checkOptions(model, [
    "shape",
    "states",
    "outputs",
    "transition",
    "observation",
    "processNoise",
    "stateSpectrum",
    "measurementNoise",
    "readout",
  ]);
  const { transition, processNoise, stateSpectrum, readout } = model;
  checkChannels("states", model.states);
  checkChannels("outputs", model.outputs);
  if (typeof transition !== "function" && (typeof transition !== "object" || transition === null)) {
    throw new InputError(`transition is ${describe(transition)}, expected { damping, winds } or a function.`);
  }
  checkFunction("observation", model.observation);
  if ((processNoise === undefined) === (stateSpectrum === undefined)) {
    const found = processNoise ? "both processNoise and" : "neither processNoise nor";
    throw new InputError(`The model has ${found} stateSpectrum, expected one of them.`);
  }
  checkFunction(stateSpectrum === undefined ? "processNoise" : "stateSpectrum", processNoise ?? stateSpectrum);
  if (stateSpectrum && typeof transition === "function") {
    throw new InputError("stateSpectrum needs a flow as the transition; with a function, give processNoise.");
  }
  if (readout === undefined) return;
  checkChannels("readout.channels", readout?.channels);
  checkFunction("readout.response", readout.response);
}

export function layoutOf<P extends Precision>(
  model: ShiftInvariantModel,
  options: DistributedKalmanOptions<P>,
): Layout {
  checkModel(model);
  checkOptions(options, FILTER_OPTIONS);
  const { states, outputs } = model;
  const { precision = "float64", form = "filter", mask, reach, alterInnovation } = options;
  const shape = extentOf("shape", model.shape);
  const window = extentOf("window", options.window ?? shape);
  if (window[0] > shape[0] || window[1] > shape[1]) {
    throw new InputError(`window is ${formatShape(window)}, expected at most the grid's ${formatShape(shape)}.`);
  }
  checkPrecision(precision);
  checkChoice("form", form, ["filter", "predictor"]);
  if (reach !== undefined) checkInteger("reach", reach, 0);
  if (alterInnovation !== undefined) checkFunction("alterInnovation", alterInnovation);
  if (mask !== undefined) {
    checkLength("mask", mask, outputs * window[0] * window[1]);
    checkFinite("mask", mask);
  }
  const half = Math.floor(shape[0] / 2) + 1;
  const isLarge = half * shape[1] * states * outputs >= LEAST_FOR_THREADS;
  return {
    shape,
    window,
    half,
    states,
    outputs,
    channels: model.readout?.channels ?? states,
    precision,
    threads: options.threads ?? (isLarge ? availableThreads() : 1),
    freezesCarrier: form === "predictor" && typeof model.transition !== "function",
    reach,
  };
}
