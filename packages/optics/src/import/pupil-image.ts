// A pupil's image that another program names, brought into our axes.
import { InputError, type NdArray } from "@ao/core";
import { formatShape } from "@ao/core/internal";
import { decodeArray } from "@ao/io";
import { fromPupil } from "../placement.js";
import { DEGREE } from "../units.js";
import type { Context } from "./reader.js";
import { name } from "./rules.js";
import type { Section } from "./section.js";

/** The square image at the path that a key gives, with NaN as no light. If there is none, that is reported. */
export function pupilImage(keys: Section, key: string, context: Context): NdArray | undefined {
  const path = keys.read(key, name);
  const bytes = context.find(path);
  if (!bytes) {
    keys.skip(key, "The image was not found, so the pupil is an annulus. Put it beside the file and import again.");
    return undefined;
  }
  try {
    const { data, shape } = decodeArray(bytes, { name: path });
    if (shape.length !== 2 || shape[0] !== shape[1]) {
      throw new InputError(`${path} has shape ${formatShape(shape)}, expected a square.`);
    }
    return { data: Float64Array.from(data, (value) => (value > 0 ? value : 0)), shape };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw keys.fault(key, `names an image that cannot be used: ${error.message.replace(/\.$/, "")}`);
  }
}

export function transposed({ data, shape }: NdArray): NdArray {
  const [size] = shape;
  return { data: data.map((_, index) => data[(index % size) * size + Math.floor(index / size)]), shape };
}

/** The image turned about its centre, from +x towards +y, by bilinear interpolation. */
export function turned({ data, shape }: NdArray, degrees: number): NdArray {
  const [size] = shape;
  const centre = (size - 1) / 2;
  const placement = { rotation: degrees * DEGREE, offset: [0, 0] };
  const at = (row: number, column: number): number =>
    Math.min(row, column) >= 0 && Math.max(row, column) < size ? data[row * size + column] : 0;
  const values = data.map((_, index) => {
    const [x, y] = fromPupil(placement, [(index % size) - centre, Math.floor(index / size) - centre]);
    const [row, column] = [Math.floor(y + centre), Math.floor(x + centre)];
    const [up, right] = [y + centre - row, x + centre - column];
    const along = (line: number): number => (1 - right) * at(line, column) + right * at(line, column + 1);
    const value = (1 - up) * along(row) + up * along(row + 1);
    // Rounding leaves specks beside lit pixels.
    return value > 1e-9 ? value : 0;
  });
  return { data: values, shape };
}
