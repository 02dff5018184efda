// Reads a measured interaction matrix into the library's order, and tells a user who has the order wrong what it is.
import { InputError, type NdArray } from "@ao/core";
import { describe, formatShape, rounded } from "@ao/core/internal";
import { type Header, openArray, openVariables, type ReadOptions, type Variable } from "@ao/io";
import type { Correction, Geometry } from "@ao/optics/internal";
import type { ModelComparison } from "@ao/tomography";
import { linalg } from "@ao/toolkit";
import {
  agrees,
  checkBelievable,
  checkMeasured,
  compareWithModel,
  findingOf,
  measuredSensors,
  type Model,
  modelOf,
} from "@ao/tomography/internal";
import { openSource } from "../files/input.js";
import { listed } from "../wording.js";
import { commandPlaces, type MatrixOrder, slopePlaces } from "./sides.js";
import type { Unit } from "./units.js";
import { FORMAT_VERSION } from "./write.js";

export interface MeasuredOptions extends MatrixOrder, Pick<ReadOptions, "hdu" | "variable"> {
  check?: boolean;
  slopeUnit?: Unit;
  commandUnit?: Unit;
}

/** One way to read a file. */
interface Reading extends MatrixOrder {
  /** The y slopes have the other sign than the x slopes. No flag mends that. */
  yReversed?: boolean;
}

const ORDER_FLAGS = {
  interleaved: "--interleaved",
  columnMajor: "--column-major",
  actuatorsColumnMajor: "--actuators-column-major",
  yFirst: "--y-first",
} as const;
const CHANGES = [...(Object.keys(ORDER_FLAGS) as (keyof typeof ORDER_FLAGS)[]), "yReversed"] as const;
/** About so many actuators are enough to tell one reading from another. */
const SAMPLED_COLUMNS = 100;
/** A model's coupling, or a mirror's gain, can be off by this factor without a unit being wrong. */
const SUSPECT_SCALE = 1.5;

/** The header that this command writes into npz and MAT files, if the file has one. */
function storedHeader(variables: readonly Variable[]): Header | undefined {
  const text = variables.find(({ name }) => name === "header");
  if (text?.kind !== "text" || !variables.some(({ name }) => name === "matrix")) return undefined;
  try {
    return Object(JSON.parse(text.readAll()[0])) as Header;
  } catch {
    // Another program's notes.
    return undefined;
  }
}

/** A control matrix has the shape of a transposed interaction matrix, and could pass for one. */
function checkOwnFile(path: string, { AOFORMAT, KIND }: Header): void {
  if (AOFORMAT === undefined || KIND === undefined) return;
  if (AOFORMAT !== FORMAT_VERSION) {
    throw new InputError(`${path} has format version ${describe(AOFORMAT)}, expected ${FORMAT_VERSION}.`);
  }
  if (KIND !== "interaction") throw new InputError(`${path} is of kind ${describe(KIND)}, expected "interaction".`);
}

function readMatrix(path: string, { hdu, variable }: MeasuredOptions): NdArray {
  const source = openSource(path);
  const stored = hdu === undefined ? storedHeader(openVariables(source, { name: path }).variables) : undefined;
  const file = openArray(source, { name: path, hdu, variable: variable ?? (stored && "matrix") });
  checkOwnFile(path, stored ?? file.header);
  if (file.shape.length === 2) return checkMeasured(path, file.readAll());
  throw new InputError(`${path} has shape ${formatShape(file.shape)}, expected two axes: slopes and actuators.`);
}

/** Every `stride`-th column of a file's matrix, in the library's order. */
function reordered(file: NdArray, { geometry }: Model, correction: Correction, reading: Reading, stride = 1): NdArray {
  const rows = slopePlaces(geometry.sensors, reading);
  const columns = commandPlaces(correction, reading).filter((_, k) => k % stride === 0);
  const data = new Float64Array(rows.length * columns.length);
  for (const { packedStart, valid } of geometry.sensors) {
    for (let k = 0, row = packedStart; k < 2 * valid.length; k++, row++) {
      const sign = reading.yReversed && k >= valid.length ? -1 : 1;
      const [from, to] = [rows[row] * file.shape[1], row * columns.length];
      for (let column = 0; column < columns.length; column++)
        data[to + column] = sign * file.data[from + columns[column]];
    }
  }
  return { data, shape: [rows.length, columns.length] };
}

/** Refuses a file that is unlike the model as it is read, but like it when read otherwise. */
function checkReading(path: string, file: NdArray, model: Model, correction: Correction, given: MatrixOrder): void {
  const stride = Math.ceil(correction.commandCount / SAMPLED_COLUMNS);
  const sample = { ...model, matrix: reordered(model.matrix, model, correction, {}, stride) };
  const compare = (changes: readonly (keyof Reading)[]): ModelComparison => {
    const reading: Reading = { ...given };
    for (const key of changes) reading[key] = !reading[key];
    return compareWithModel(sample, reordered(file, model, correction, reading, stride).data);
  };
  const asGiven = compare([]);
  if (agrees(asGiven)) return;
  const [best] = CHANGES.reduce<(keyof Reading)[][]>((sets, key) => sets.flatMap((set) => [set, [...set, key]]), [[]])
    .map((changes) => ({ changes, comparison: compare(changes) }))
    .filter(({ comparison }) => agrees(comparison))
    .map(({ changes, comparison }) => ({ changes, likeness: rounded(Math.abs(comparison.correlation), 2) }))
    .sort((a, b) => b.likeness - a.likeness || a.changes.length - b.changes.length);
  if (!best) return;
  const fixes = best.changes.map((key) =>
    key === "yReversed"
      ? "with the sign of its x or its y slopes reversed"
      : `${given[key] ? "without" : "with"} ${ORDER_FLAGS[key]}`,
  );
  const found = `${path} ${findingOf(asGiven)} interaction matrix`;
  throw new InputError(`${found}, but would have ${best.likeness} ${listed(fixes, "and")}.`);
}

export function readMeasured(path: string, geometry: Geometry, correction: Correction, options: MeasuredOptions) {
  const stored = readMatrix(path, options);
  const isTransposed = stored.shape[0] === correction.commandCount && stored.shape[1] !== correction.commandCount;
  const name = isTransposed ? `${path}, transposed,` : path;
  const file = isTransposed ? linalg.transpose(stored) : stored;
  const model = modelOf(measuredSensors(name, file.shape, geometry, correction), geometry, correction);
  const matrix = reordered(file, model, correction, options);
  if (options.check) {
    checkReading(path, file, model, correction, options);
    checkBelievable(path, model, matrix, ", or give --no-check");
  }
  const notes = isTransposed ? [`${path} has a row for each actuator, and is read transposed.`] : [];
  return { matrix, sensors: model.indices, notes };
}

/** What the measured matrix's size and sign say of its units. */
export function scaleRemarks(path: string, scale: number, { slopeUnit, commandUnit }: MeasuredOptions) {
  const [radians = 1, metres = 1] = [slopeUnit?.size, commandUnit?.size];
  const ratio = (scale * radians) / metres;
  const size = rounded(Math.abs(ratio));
  const [notes, warnings]: string[][] = [[], []];
  if (ratio < 0) {
    const meaning = "as a mirror's raw response does, so the commands are to be negated before they are sent";
    warnings.push(`${path} has the opposite sign to the model's, ${meaning}; the output keeps its sign.`);
  }
  if (slopeUnit && commandUnit) {
    if (Math.abs(Math.log(size)) > Math.log(SUSPECT_SCALE)) {
      const hint = "check --slope-unit and --command-unit (optical path is twice a mirror's surface)";
      warnings.push(`${path} is ${size} times the model's in the units given; ${hint}, which only label the output.`);
    }
  } else if (slopeUnit) notes.push(`By the model, a unit command of ${path} is ${size} m of optical path.`);
  else if (commandUnit) notes.push(`By the model, a unit slope of ${path} is ${rounded(1 / size)} rad.`);
  return { notes, warnings };
}
