// The commands that were on the mirrors while closed-loop slopes were taken.
import { InputError } from "@ao/core";
import { formatShape, sizeOf } from "@ao/core/internal";
import { openArray } from "@ao/io";
import type { Correction, Grid } from "@ao/optics/internal";
import { openSource } from "../files/input.js";
import { counted, listed } from "../wording.js";
import { areEqual, type LayoutFlags, pointPlaces } from "./layout.js";
import type { FrameReader } from "./source.js";
import { telemetryNames } from "./telemetry.js";
import { headerUnit, headerUnitNotes, PATH } from "./unit.js";

export interface AppliedOptions extends Pick<LayoutFlags, "columnMajor" | "framesLast"> {
  /** The file; false to take the slopes as they are. */
  applied?: string | false;
  appliedVariable?: string;
  /** The metres in one unit of the file, whatever its header says. */
  appliedUnit?: number;
  /** The frames between a row of the file and the frame that it shapes. */
  appliedDelay?: number;
}

export interface AppliedSource {
  readonly path: string;
  readonly notes: readonly string[];
  /** In metres, mirror by mirror and row by row. Each read overwrites the array of the last. */
  readonly read: FrameReader;
}

/** The shapes that a frame of commands may have: valid actuators only, which comes first, or whole grids. */
function frameShapes({ mirrors, commandCount }: Correction): number[][] {
  const [{ size }] = mirrors;
  const whole = mirrors.reduce((sum, mirror) => sum + mirror.size ** 2, 0);
  const grids = mirrors.length === 1 ? [size, size] : [mirrors.length, size, size];
  const areAlike = mirrors.every((mirror) => mirror.size === size);
  return [[commandCount], ...(whole > commandCount ? [[whole]] : []), ...(areAlike ? [grids] : [])];
}

function placesOf(mirrors: readonly Grid[], isPacked: boolean, columnMajor = false): Int32Array {
  let start = 0;
  return Int32Array.from(
    mirrors.flatMap((mirror) => {
      const places = Array.from(pointPlaces(mirror, isPacked, columnMajor), (place) => start + place);
      start += isPacked ? mirror.valid.length : mirror.size ** 2;
      return places;
    }),
  );
}

/** Opens the commands for so many frames of slopes. */
export function openApplied(
  path: string,
  frames: number,
  correction: Correction,
  options: AppliedOptions,
): AppliedSource {
  const { appliedVariable: variable = telemetryNames(path).applied, appliedDelay: delay = 0, framesLast } = options;
  const file = openArray(openSource(path), { name: path, variable });
  const name = variable === undefined ? path : `${variable} in ${path}`;
  if (file.complex) throw new InputError(`${name} holds complex numbers, expected real commands.`);

  const shapes = frameShapes(correction);
  const withFrames = (shape: number[]): number[] => (framesLast ? [...shape, frames] : [frames, ...shape]);
  const sequence = shapes.find((shape) => areEqual(withFrames(shape), file.shape));
  const shape = sequence ?? shapes.find((lone) => frames === 1 && areEqual(lone, file.shape));
  if (!shape) {
    const expected = listed(shapes.map(withFrames).map(formatShape), "or");
    const reason = `${counted(frames, "frame")} of slopes and the system's ${counted(correction.commandCount, "valid actuator")}`;
    throw new InputError(`${name} has shape ${formatShape(file.shape)}, expected ${expected} for ${reason}.`);
  }

  const slices = sequence && file.slices(framesLast ? "last" : "first");
  const values = slices ? new Float64Array(sizeOf(shape)) : file.readAll().data;
  const places = placesOf(correction.mirrors, shape === shapes[0], options.columnMajor);
  const unit = options.appliedUnit ?? headerUnit(file.header, PATH) ?? 1;
  const commands = new Float64Array(places.length);
  let held = -1;
  function add(row: number, share: number): void {
    if (row !== held) slices?.read(row, values);
    held = row;
    for (let k = 0; k < places.length; k++) {
      const value = values[places[k]];
      if (!Number.isFinite(value)) {
        throw new InputError(`${name} holds ${value} for command ${k} of frame ${row}, expected a finite number.`);
      }
      commands[k] += share * unit * value;
    }
  }
  return {
    path,
    notes: options.appliedUnit === undefined ? headerUnitNotes(name, file.header, PATH, "--applied-unit") : [],
    read(frame) {
      // A recording begins in mid-loop, so its first row is the best guess at those before.
      const at = Math.max(frame - delay, 0);
      const row = Math.floor(at);
      commands.fill(0);
      add(row, 1 - (at - row));
      if (at > row) add(row + 1, at - row);
      return commands;
    },
  };
}
