import { InputError } from "@ao/core";
import { formatShape, sizeOf } from "@ao/core/internal";
import type { Container, Sink } from "../encoder.js";
import { formatInteger, formatNumber, textWriter } from "../text-writer.js";

/** Nine digits give back any float32. */
function formatSingle(given: number | bigint): string {
  const value = Math.fround(Number(given));
  return Number.isFinite(value) && !Number.isInteger(value) ? value.toPrecision(9) : formatNumber(value);
}

/** Writes one comma-separated line per index of the first axis. */
export const csvContainer = (sink: Sink): Container => ({
  array({ shape, dtype }) {
    if (sizeOf(shape) === 0)
      throw new InputError(`shape is ${formatShape(shape)}, but CSV cannot hold an empty array.`);
    const format = dtype === "float32" ? formatSingle : dtype.startsWith("float") ? formatNumber : formatInteger;
    const columns = sizeOf(shape.slice(1));
    const text = textWriter(sink);
    let column = 0;
    return {
      write(values) {
        for (let i = 0; i < values.length; i++) {
          column = (column + 1) % columns;
          text.add(format(values[i]) + (column === 0 ? "\n" : ","));
        }
      },
      finish: () => text.flush(),
    };
  },
});
