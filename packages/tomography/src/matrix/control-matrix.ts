import { InputError } from "@ao/core";
import { checkBoolean, checkChoice, checkOptions, checkVector, describe } from "@ao/core/internal";
import type { System } from "@ao/optics";
import { correctionOf, geometryOf } from "@ao/optics/internal";
import { CONTROLLER_OPTIONS, mergeOptions } from "../control/options.js";
import { checkFits } from "../memory.js";
import type { ControlMatrix, ControlMatrixOptions, MatrixKind } from "./api.js";
import { calibrationOf } from "./calibration.js";
import { checkInverseOptions } from "./damped-inverse.js";
import { KINDS } from "./kinds.js";
import { doubtsOn } from "./measured.js";

const INVERSE_OPTIONS = ["damping", "modes", "threshold"] as const;
const OPTIONS = [
  "kind",
  "measured",
  "check",
  ...INVERSE_OPTIONS,
  ...CONTROLLER_OPTIONS.filter((name) => name !== "iterations"),
] as const;

function checkMatrixOptions(options: ControlMatrixOptions): void {
  checkOptions(options, OPTIONS);
  const { kind = "control", measured, check = true } = options;
  checkChoice("kind", kind, Object.keys(KINDS) as MatrixKind[]);
  checkBoolean("check", check);
  checkInverseOptions(options);
  if (kind === "wavefront" && measured !== undefined) {
    throw new InputError(
      "A measured interaction matrix is given for the wavefront's matrix, which involves no mirror.",
    );
  }
  const idle = INVERSE_OPTIONS.find((name) => options[name] !== undefined);
  if (idle && kind !== "inverse" && measured === undefined) {
    throw new InputError(`${idle} is given, but only the inverse and a measured interaction matrix make use of it.`);
  }
}

/**
 * Sets up the matrix from open-loop slopes to commands that {@link createController} applies before its filter, or
 * another `kind` of matrix for a real-time computer. Unless a method is named, a small system gets the exact one.
 */
export function controlMatrix(system: System, options: ControlMatrixOptions = {}): ControlMatrix {
  checkMatrixOptions(options);
  const { kind = "control", measured, check, damping, modes, threshold, ...settings } = options;
  const { threads } = settings;
  const geometry = geometryOf(system);
  const correction = correctionOf({ ...system, loop: mergeOptions(system, settings).loop }, geometry);
  const calibration = calibrationOf(geometry, correction, { measured, check });
  const inverse = { damping, modes, threshold, threads };
  const rows = KINDS[kind]({ system, geometry, correction, calibration, inverse, settings }, kind);
  const { shape, sensors = [...geometry.sensors.keys()], method, notes = geometry.notes, inverted } = rows;
  const [count, length] = shape;
  const row = new Float64Array(length);
  return {
    shape,
    sensors,
    method,
    notes: [...(calibration ? doubtsOn(calibration.comparison) : []), ...notes],
    comparison: calibration?.comparison,
    inverted,
    readRow(index, out) {
      if (!Number.isInteger(index) || index < 0 || index >= count) {
        throw new InputError(`index is ${describe(index)}, expected a whole number from 0 to ${count - 1}.`);
      }
      checkVector("out", out, length);
      rows.write(index, row);
      out.set(row);
    },
    readAll() {
      checkFits(`The ${count} rows of ${length} values`, 8 * count * length, 1, "; readRow takes them one at a time");
      const data = new Float64Array(count * length);
      for (let index = 0; index < count; index++)
        rows.write(index, data.subarray(index * length, (index + 1) * length));
      return { data, shape };
    },
  };
}
