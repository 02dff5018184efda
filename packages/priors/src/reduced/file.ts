// A trained basis as an npz file. Files of every version that was ever released must stay readable.
import { InputError, type NdArray } from "@ao/core";
import { checkFinite, checkFunction, describe, formatShape } from "@ao/core/internal";
import { encodeVariables, openVariables, type Variable } from "@ao/io";
import type { AffineCoefficients } from "./api.js";
import { slice } from "./dense.js";
import type { Probes } from "./error-estimate.js";
import { factorsAt } from "./model.js";
import type { Projection } from "./projection.js";
import type { Ranges } from "./training-set.js";

const KIND = "@ao/priors reduced basis";
const VERSION = 1;
/** Another engine's sine or exponential may differ in the last digits. */
const FACTOR_TOLERANCE = 1e-9;

/** Everything that training leaves. */
export interface Contents {
  readonly vectors: NdArray;
  readonly singularValues: Float64Array;
  readonly projection: Projection;
  /** (outputs, size). */
  readonly outputs: NdArray;
  readonly probes: Probes;
  readonly ranges: Ranges;
  readonly maxExponent: number;
  /** The training points, and the factors of the terms there, with a row for each. */
  readonly samples: Readonly<Record<"points" | "stiffness" | "loads", NdArray>>;
}

/** Each array's axes. Those with one name have one length, which only for outputs may be zero. */
const AXES = {
  vectors: ["unknowns", "size"],
  singularValues: ["values"],
  mass: ["size", "size"],
  stiffness: ["terms", "size", "size"],
  loads: ["loads", "size"],
  outputs: ["outputs", "size"],
  probeShifts: ["shifts"],
  probeTraces: ["terms"],
  probeFactors: ["terms"],
  probeMass: ["probes", "size"],
  probeStiffness: ["terms", "probes", "size"],
  probeLoads: ["loads", "probes"],
  ranges: ["parameters", "ends"],
  maxExponent: [],
  points: ["samples", "parameters"],
  stiffnessFactors: ["samples", "terms"],
  loadFactors: ["samples", "loads"],
} as const;

type Arrays = Record<keyof typeof AXES, NdArray>;

const vector = (data: Float64Array): NdArray => ({ data, shape: [data.length] });
const scalar = (value: number): NdArray => ({ data: Float64Array.of(value), shape: [] });

export function encodeContents(contents: Contents): Uint8Array {
  const { vectors, outputs, projection, probes, ranges, samples } = contents;
  const arrays: Arrays = {
    vectors,
    singularValues: vector(contents.singularValues),
    ...projection,
    outputs,
    probeShifts: vector(probes.shifts),
    probeTraces: vector(probes.traces),
    probeFactors: vector(probes.factors),
    probeMass: probes.mass,
    probeStiffness: probes.stiffness,
    probeLoads: probes.loads,
    ranges: { data: Float64Array.from(ranges.flat()), shape: [ranges.length, 2] },
    maxExponent: scalar(contents.maxExponent),
    points: samples.points,
    stiffnessFactors: samples.stiffness,
    loadFactors: samples.loads,
  };
  return encodeVariables({ kind: KIND, version: scalar(VERSION), ...arrays }, { format: "npz" });
}

function readArrays(variables: ReadonlyMap<string, Variable>, name: string): Arrays {
  const lengths = new Map<string, number>([["ends", 2]]);
  const read = (key: string, axes: readonly string[]): NdArray => {
    const variable = variables.get(key);
    if (variable?.kind !== "array" || variable.complex) {
      throw new InputError(`${name} has no real array called ${key}, expected one in a reduced basis.`);
    }
    const { shape } = variable;
    const expected = axes.map((axis, i) => lengths.get(axis) ?? (shape[i] > 0 || axis === "outputs" ? shape[i] : axis));
    if (formatShape(shape) !== formatShape(expected)) {
      throw new InputError(`${name} has ${key} of shape ${formatShape(shape)}, expected ${formatShape(expected)}.`);
    }
    axes.forEach((axis, i) => lengths.set(axis, shape[i]));
    const array = variable.readAll();
    checkFinite(`${name}, in ${key},`, array.data);
    return array;
  };
  const [version] = read("version", []).data;
  if (version !== VERSION) {
    const advice = version > VERSION ? "; a newer @ao/priors wrote it" : "";
    throw new InputError(`${name} has format version ${version}, expected ${VERSION}${advice}.`);
  }
  const arrays = Object.fromEntries(Object.entries(AXES).map(([key, axes]) => [key, read(key, axes)])) as Arrays;
  const [shifts, probes] = [arrays.probeShifts.shape[0], arrays.probeMass.shape[0]];
  if (shifts > 1 && probes % shifts === 0) return arrays;
  throw new InputError(`${name} has ${probes} probes for ${shifts} shifts, expected as many for each of two or more.`);
}

function checkCoefficients(samples: Contents["samples"], coefficients: AffineCoefficients, name: string): void {
  for (let j = 0; j < samples.points.shape[0]; j++) {
    const point = slice(samples.points, j).data;
    const factors = factorsAt(coefficients, point, [samples.stiffness.shape[1], samples.loads.shape[1]]);
    for (const key of ["stiffness", "loads"] as const) {
      const stored = slice(samples[key], j).data;
      const columnOf = (t: number): Float64Array => samples[key].data.filter((_, at) => at % stored.length === t);
      const isWrong = (value: number, t: number): boolean =>
        value !== stored[t] &&
        columnOf(t).every((size) => Math.abs(value - stored[t]) > FACTOR_TOLERANCE * Math.abs(size));
      const t = factors[key].findIndex(isWrong);
      if (t < 0) continue;
      const found = `coefficients([${point.join(", ")}]).${key}[${t}] is ${factors[key][t]}`;
      throw new InputError(`${name} was trained with another function: ${found}, expected ${stored[t]}.`);
    }
  }
}

export function decodeContents(bytes: Uint8Array, coefficients: AffineCoefficients, name: string): Contents {
  checkFunction("coefficients", coefficients);
  const variables = new Map(openVariables(bytes, { name, format: "npz" }).variables.map((one) => [one.name, one]));
  const label = variables.get("kind");
  const kind = label?.kind === "text" ? label.readAll()[0] : undefined;
  if (kind !== KIND) {
    const found = kind === undefined ? "has no kind" : `is of kind ${describe(kind)}`;
    throw new InputError(`${name} ${found}, expected a file that a reduced basis's toBytes wrote.`);
  }
  const arrays = readArrays(variables, name);
  const { vectors, outputs, mass, stiffness, loads, ranges } = arrays;
  const samples = { points: arrays.points, stiffness: arrays.stiffnessFactors, loads: arrays.loadFactors };
  checkCoefficients(samples, coefficients, name);
  return {
    vectors,
    singularValues: arrays.singularValues.data,
    projection: { mass, stiffness, loads },
    outputs,
    probes: {
      shifts: arrays.probeShifts.data,
      traces: arrays.probeTraces.data,
      factors: arrays.probeFactors.data,
      mass: arrays.probeMass,
      stiffness: arrays.probeStiffness,
      loads: arrays.probeLoads,
    },
    ranges: Array.from({ length: ranges.shape[0] }, (_, i) => [ranges.data[2 * i], ranges.data[2 * i + 1]]),
    maxExponent: arrays.maxExponent.data[0],
    samples,
  };
}
