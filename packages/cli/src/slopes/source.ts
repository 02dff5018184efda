import { type FloatArray, InputError } from "@ao/core";
import { formatShape, sizeOf } from "@ao/core/internal";
import { type ArrayFile, openArray } from "@ao/io";
import type { Geometry, SensorGeometry } from "@ao/optics/internal";
import { openSource } from "../files/input.js";
import { counted, listed } from "../wording.js";
import { couldHold, type LayoutFlags, layoutOf, type Order, placesOf } from "./layout.js";
import { telemetryNames } from "./telemetry.js";
import { headerUnit, headerUnitNotes } from "./unit.js";

export interface SlopeOptions extends LayoutFlags {
  /** The radians in one unit of the files, whatever their headers say. */
  slopeUnit?: number;
  hdu?: number | string;
  variable?: string;
}

export type FrameReader = (frame: number) => FloatArray;

/** Frames of slopes in radians, read on demand. Each read overwrites the array of the last. */
export interface SlopeSource {
  /** The files, for messages. */
  readonly name: string;
  readonly frames: number;
  /** Sentences on anything that was taken from the files' headers. */
  readonly notes: readonly string[];
  /** Sentences on a header or a map that does not agree with how the files are read. */
  readonly warnings: readonly string[];
  /** Whether the loop was closed, if a header's LOOP says. */
  readonly isClosed?: boolean;
  /** A frame as `step` takes it, packed or as whole grids: whichever saves a copy. */
  readonly read: FrameReader;
  /** Packed frames, supposing the files to be in this order. */
  packedReader(order: Order): FrameReader;
}

interface SlopeFile {
  readonly frames: number;
  /** Whether `step` takes its order as it is. */
  readonly isStandard: boolean;
  /** Where its slopes start in a packed frame. */
  readonly start: number;
  /** In radians. */
  readonly unit: number;
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
  readonly isClosed?: boolean;
  readonly read: FrameReader;
  places(order: Order): Int32Array;
}

const LOOP_STATES = new Map([
  ["closed", true],
  ["open", false],
]);

export function openSlopeArray(path: string, { hdu, variable }: SlopeOptions): ArrayFile {
  const named = hdu === undefined ? (variable ?? telemetryNames(path).slopes) : variable;
  const file = openArray(openSource(path), { name: path, hdu, variable: named });
  if (file.complex) throw new InputError(`${path} holds complex numbers, expected real slopes.`);
  return file;
}

/** A sentence if packed slopes are read in another order than that in which a sensor's map numbers them. */
function numberingWarnings(path: string, sensors: readonly SensorGeometry[], { columnMajor }: Order): string[] {
  const taken = columnMajor ? "columns" : "rows";
  const { numbering } = sensors.find(({ numbering = taken }) => numbering !== taken) ?? {};
  if (numbering === undefined) return [];
  const found =
    numbering === "other"
      ? "in an order of its own; sort the slopes, or give whole grids"
      : `by ${numbering}; try ${columnMajor ? "without" : "with"} --column-major`;
  return [`${path} is read by ${taken}, but a sensor's map numbers the subapertures ${found}.`];
}

function openFile(path: string, sensors: readonly SensorGeometry[], options: SlopeOptions, role: string): SlopeFile {
  const file = openSlopeArray(path, options);
  const isOneOfSeveral = sensors.length > 1 && sensors.some((sensor) => couldHold(file.shape, [sensor]));
  const hint = isOneOfSeveral ? `; it would fit one sensor, so give a file for each of the ${sensors.length}` : "";
  const layout = layoutOf(path + role, file.shape, sensors, options, hint);
  const slices = layout.frameAxis && file.slices(layout.frameAxis);
  if (slices?.count === 0) {
    throw new InputError(`${path} has shape ${formatShape(file.shape)}, expected at least one frame.`);
  }
  const Values = file.dtype === "float32" ? Float32Array : Float64Array;
  const values = slices ? new Values(sizeOf(layout.shape)) : (file.readAll().data as FloatArray);
  const unit = options.slopeUnit ?? headerUnit(file.header) ?? 1;
  const misnumbered = layout.isPacked ? numberingWarnings(path, sensors, options) : [];
  let held = -1;
  return {
    frames: slices?.count ?? 1,
    isStandard: !layout.isPaired && !options.columnMajor,
    start: sensors[0].packedStart,
    unit,
    notes: options.slopeUnit === undefined ? headerUnitNotes(path, file.header) : [],
    // Our own telemetry goes by rows, whatever the map says.
    warnings: misnumbered.length > 0 && telemetryNames(path).isOwn ? [] : misnumbered,
    isClosed: LOOP_STATES.get(String(file.header.LOOP).toLowerCase()),
    places: (order) => placesOf(sensors, layout, order),
    read(frame) {
      if (frame !== held) slices?.read(frame, values);
      held = frame;
      return values;
    },
  };
}

function openFiles(paths: readonly string[], { sensors }: Geometry, options: SlopeOptions): SlopeFile[] {
  if (paths.length === 1) return [openFile(paths[0], sensors, options, "")];
  if (paths.length !== sensors.length) {
    const expected = sensors.length === 1 ? "one" : `one, or one for each of the ${sensors.length} sensors`;
    throw new InputError(`There are ${paths.length} files of slopes, expected ${expected}.`);
  }
  const files = paths.map((path, i) => openFile(path, [sensors[i]], options, `, the file of sensors[${i}],`));
  const odd = files.findIndex(({ frames }) => frames !== files[0].frames);
  if (odd < 0) return files;
  const found = counted(files[odd].frames, "frame");
  throw new InputError(`${paths[odd]} has ${found}, expected ${files[0].frames} as in ${paths[0]}.`);
}

/** Opens one file of all the sensors' slopes, or one for each sensor, and checks their shapes. */
export function openSlopes(paths: readonly string[], geometry: Geometry, options: SlopeOptions): SlopeSource {
  const files = openFiles(paths, geometry, options);
  const [first] = files;
  const packed = new Float64Array(geometry.slopeCount);
  function packedReader(order: Order): FrameReader {
    const placesByFile = files.map((file) => file.places(order));
    return (frame) => {
      files.forEach(({ read, start, unit }, i) => {
        const [values, places] = [read(frame), placesByFile[i]];
        for (let k = 0; k < places.length; k++) packed[start + k] = unit * values[places[k]];
      });
      return packed;
    };
  }
  const isReady = files.length === 1 && first.isStandard && first.unit === 1;
  return {
    name: listed(paths, "and"),
    frames: first.frames,
    notes: files.flatMap(({ notes }) => notes),
    warnings: files.flatMap(({ warnings }) => warnings),
    isClosed: first.isClosed,
    read: isReady ? first.read : packedReader(options),
    packedReader,
  };
}
