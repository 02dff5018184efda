import { type FloatArray, InputError } from "@ao/core";
import { formatShape, sizeOf } from "@ao/core/internal";
import type { Geometry, SensorGeometry } from "@ao/optics/internal";
import { openInput } from "../files/input.js";
import { counted, listed } from "../wording.js";
import { couldHold, type LayoutFlags, layoutOf, placesOf } from "./layout.js";

export interface SlopeOptions extends LayoutFlags {
  /** The radians in one unit of the files. */
  slopeUnit?: number;
  hdu?: number | string;
}

/** Frames of slopes in radians, read on demand. Each read overwrites the array of the last. */
export interface SlopeSource {
  /** The files, for messages. */
  readonly name: string;
  readonly frames: number;
  /** A frame as `step` takes it, packed or as whole grids: whichever saves a copy. */
  read(frame: number): FloatArray;
  readPacked(frame: number): FloatArray;
}

interface SlopeFile {
  readonly frames: number;
  /** Whether `step` takes its order as it is. */
  readonly isStandard: boolean;
  /** Where its slopes start in a packed frame. */
  readonly start: number;
  readonly places: Int32Array;
  read(frame: number): FloatArray;
}

function openFile(path: string, sensors: readonly SensorGeometry[], options: SlopeOptions, role: string): SlopeFile {
  const file = openInput(path, options.hdu);
  const isOneOfSeveral = sensors.length > 1 && sensors.some((sensor) => couldHold(file.shape, [sensor]));
  const hint = isOneOfSeveral ? `; it would fit one sensor, so give a file for each of the ${sensors.length}` : "";
  const layout = layoutOf(path + role, file.shape, sensors, options, hint);
  const slices = layout.frameAxis && file.slices(layout.frameAxis);
  if (slices?.count === 0) {
    throw new InputError(`${path} has shape ${formatShape(file.shape)}, expected at least one frame.`);
  }
  const Values = file.dtype === "float32" ? Float32Array : Float64Array;
  const values = slices ? new Values(sizeOf(layout.shape)) : (file.readAll().data as FloatArray);
  return {
    frames: slices?.count ?? 1,
    isStandard: !layout.isPaired && !options.columnMajor,
    start: sensors[0].packedStart,
    places: placesOf(sensors, layout, options.columnMajor),
    read(frame) {
      slices?.read(frame, values);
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
  const { slopeUnit = 1 } = options;
  const files = openFiles(paths, geometry, options);
  const [first] = files;
  const packed = new Float64Array(geometry.slopeCount);
  function readPacked(frame: number): FloatArray {
    for (const file of files) {
      const { start, places } = file;
      const values = file.read(frame);
      for (let k = 0; k < places.length; k++) packed[start + k] = slopeUnit * values[places[k]];
    }
    return packed;
  }
  const isReady = files.length === 1 && first.isStandard && slopeUnit === 1;
  return {
    name: listed(paths, "and"),
    frames: first.frames,
    read: isReady ? (frame) => first.read(frame) : readPacked,
    readPacked,
  };
}
