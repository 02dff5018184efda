// A system's matrix, in the order and the units that the flags ask for.
import { basename } from "node:path";
import { rounded } from "@ao/core/internal";
import type { Header } from "@ao/io";
import type { System } from "@ao/optics";
import { type Correction, correctionOf, type Geometry, geometryOf, type Grid, positionOf } from "@ao/optics/internal";
import { controlMatrix, type ControlMatrix, type ControlMatrixOptions, type MatrixKind } from "@ao/tomography";
import { doubtsOn } from "@ao/tomography/internal";
import { counted, listed } from "../wording.js";
import { type MeasuredOptions, readMeasured, scaleRemarks } from "./measured.js";
import type { Detail } from "./plot.js";
import type { Product } from "./product.js";
import { commandSide, type Side, slopeSide, wavefrontSide } from "./sides.js";
import type { Unit } from "./units.js";

export interface NativeOptions extends MeasuredOptions, Omit<ControlMatrixOptions, "measured"> {
  measured?: string;
}

const TITLES: Record<MatrixKind, string> = {
  control: "Control matrix",
  "high-order": "High-order control matrix",
  "low-order": "Low-order control matrix",
  interaction: "Interaction matrix",
  inverse: "Inverse of the interaction matrix",
  wavefront: "Wavefront reconstructor",
};
const AS_MEASURED: Unit = { name: "as measured" };

/** The rows and the columns. */
function sidesOf(geometry: Geometry, correction: Correction, matrix: ControlMatrix, options: NativeOptions): Side[] {
  const byDefault = (name: string): Unit => (options.measured ? AS_MEASURED : { name, size: 1 });
  const { kind, slopeUnit = byDefault("rad"), commandUnit = byDefault("m") } = options;
  const slopes = slopeSide(geometry, matrix.sensors, options, slopeUnit);
  if (kind === "wavefront") return [wavefrontSide(geometry, commandUnit), slopes];
  const commands = commandSide(correction, options, commandUnit);
  return kind === "interaction" ? [slopes, commands] : [commands, slopes];
}

/** Gives the file's rows. A measured matrix has given the result its own units already. */
function rowReader(matrix: ControlMatrix, [rows, columns]: Side[], isMeasured: boolean): Product["row"] {
  const factor = isMeasured ? 1 : (columns.unit.size ?? 1) / (rows.unit.size ?? 1);
  const sources = new Int32Array(rows.places.length);
  rows.places.forEach((place, index) => (sources[place] = index));
  const { places } = columns;
  const [row, placed] = [new Float64Array(places.length), new Float64Array(places.length)];
  return (index) => {
    matrix.readRow(sources[index], row);
    for (let k = 0; k < row.length; k++) placed[places[k]] = factor * row[k];
    return placed;
  };
}

function signOf({ kind, measured }: NativeOptions): string {
  if (kind === "wavefront") return "slopes = +gradient of optical path";
  if (measured) return "as measured: slopes = (measured matrix) x commands";
  return "slopes = +gradient of optical path; commands = the path to remove";
}

function headerOf(
  matrix: ControlMatrix,
  [rows, columns]: Side[],
  { loop }: Correction,
  options: NativeOptions,
): Header {
  const { kind = "control", measured } = options;
  const { method, comparison, inverted } = matrix;
  const names = [rows.unit.name, columns.unit.name];
  const cards = {
    KIND: kind,
    BUNIT: names.every((name) => /^[a-z]+$/.test(name)) ? names.join("/") : undefined,
    ROWSCALE: rows.unit.size,
    COLSCALE: columns.unit.size,
    SIGN: signOf(options),
    INTERLVD: Boolean(options.interleaved),
    YFIRST: Boolean(options.yFirst),
    SUBCOLMJ: Boolean(options.columnMajor),
    ACTCOLMJ: kind === "wavefront" ? undefined : Boolean(options.actuatorsColumnMajor),
    METHOD: method,
    ...(method &&
      kind !== "wavefront" && {
        FRAMERAT: loop.frameRate,
        DELAY: loop.delay,
        GAIN: loop.gain,
        LOGAIN: loop.lowOrderGain,
        PREDICT: loop.predict,
      }),
    MEASURED: measured && basename(measured),
    CORREL: comparison?.correlation,
    MEASCALE: comparison?.scale,
    MODES: inverted?.kept,
    DAMPING: inverted?.damping,
  };
  return Object.fromEntries(Object.entries(cards).filter(([, value]) => value !== undefined)) as Header;
}

/** A point off both axes and both diagonals, whose picture would show any reflection. */
function tellingPoint(grid: Grid): number {
  const width = grid.size * grid.pitch;
  const distances = Array.from(grid.valid, (_, k) => {
    const [x, y] = positionOf(grid, k);
    return Math.hypot(x - width / 4, y - width / 8);
  });
  return distances.indexOf(distances.reduce((least, distance) => Math.min(least, distance)));
}

function detailOf(geometry: Geometry, correction: Correction, { sensors }: ControlMatrix, sides: Side[]): Detail {
  const along = sides[0].holds === "slopes" ? "column" : "row";
  const [other, slopes] = along === "row" ? sides : sides.toReversed();
  const isWavefront = other.holds === "wavefront";
  const index = other.places[tellingPoint(isWavefront ? geometry.corners : correction.mirrors[0])];
  const shown = sensors.find((sensor) => !geometry.sensors[sensor].isLowOrder) ?? sensors[0];
  const name = `${isWavefront ? "Corner" : "Actuator"} ${index}: sensor ${shown}`;
  return { name, along, index, sensor: geometry.sensors[shown], map: slopes.maps[`sensor${shown}`] };
}

function linesOf({ method, comparison, inverted }: ControlMatrix, measured?: string): string[][] {
  const lines = method ? [["Method", method]] : [];
  if (comparison) {
    const { correlation, scale } = comparison;
    const size = `${rounded(scale)} times its size in rad/m`;
    lines.push(["Measured", `${measured}: correlation ${correlation.toFixed(2)} with the model, and ${size}`]);
  }
  if (inverted) {
    const { kept, singularValues, damping } = inverted;
    lines.push(["Inverted", `${kept} of ${counted(singularValues.length, "mode")}, with damping ${damping}`]);
  }
  return lines;
}

/** A mask that is a map of indices says how the real-time computer counts. */
function numberingWarnings({ sensors }: Geometry, { columnMajor }: NativeOptions): string[] {
  const written = columnMajor ? "columns" : "rows";
  const index = sensors.findIndex(({ numbering = written }) => numbering !== written);
  if (index < 0) return [];
  const fix =
    sensors[index].numbering === "other" ? "no flag gives" : `${columnMajor ? "lacks" : "needs"} --column-major`;
  return [
    `The mask of sensors[${index}] numbers its subapertures in an order that ${fix}; the matrix goes by ${written}.`,
  ];
}

function gainWarnings({ sensors }: Geometry, { loop }: Correction, { kind = "control" }: NativeOptions): string[] {
  if (kind !== "control" || loop.gain === loop.lowOrderGain || !sensors.some(({ isLowOrder }) => isLowOrder)) return [];
  return ["The two loops have different gains; --kind high-order and --kind low-order give their matrices apart."];
}

export function systemProduct(system: System, options: NativeOptions): Product {
  const { kind = "control", measured: path, damping, modes, threshold } = options;
  const { method, tolerance, maxIterations, oversampling, gradient, threads } = options;
  const geometry = geometryOf(system);
  const correction = correctionOf(system, geometry);
  const measured = path === undefined ? undefined : readMeasured(path, geometry, correction, options);
  const settings = { damping, modes, threshold, method, tolerance, maxIterations, oversampling, gradient, threads };
  // The file has been checked as it was read, in words that name the flags.
  const matrix = controlMatrix(system, { kind, measured: measured?.matrix, check: false, ...settings });
  const { shape, comparison, inverted } = matrix;
  const sides = sidesOf(geometry, correction, matrix, options);
  const remarks = path && comparison ? scaleRemarks(path, comparison.scale, options) : { notes: [], warnings: [] };
  const doubts = comparison ? doubtsOn(comparison) : [];
  const removedModes = matrix.method && ["piston", ...geometry.unseenModes];
  return {
    title: TITLES[kind],
    shape,
    unit: sides.some(({ unit }) => unit === AS_MEASURED)
      ? "as measured"
      : sides.map(({ unit }) => unit.name).join(" per "),
    sides: sides.map(({ holds, order, unit }) => ({ holds, order, unit: unit.name })),
    header: { ...headerOf(matrix, sides, correction, options), ...(removedModes && { REMOVED: removedModes.join() }) },
    maps: { ...sides[0].maps, ...sides[1].maps },
    row: rowReader(matrix, sides, path !== undefined),
    detail: detailOf(geometry, correction, matrix, sides),
    inverted,
    facts: {
      kind,
      method: matrix.method,
      sensors: matrix.sensors,
      removedModes,
      measured: measured && { file: path, sensors: measured.sensors, ...comparison },
      inverted: inverted && { ...inverted, singularValues: Array.from(inverted.singularValues) },
    },
    lines: [...linesOf(matrix, path), ...(removedModes ? [["Without", listed(removedModes, "and")]] : [])],
    notes: [...(measured?.notes ?? []), ...matrix.notes.filter((note) => !doubts.includes(note)), ...remarks.notes],
    warnings: [
      ...doubts,
      ...remarks.warnings,
      ...numberingWarnings(geometry, options),
      ...gainWarnings(geometry, correction, options),
    ],
  };
}
