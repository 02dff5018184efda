import { InputError, type Precision } from "@ao/core";
import { formatShape, sizeOf } from "@ao/core/internal";
import { CHUNK_BYTES, type Encoder, type Sink } from "../encoder.js";

/** Text that reads back as the same value of this precision, in NumPy too. */
function formatNumber(given: number, dtype: Precision): string {
  const value = dtype === "float32" ? Math.fround(given) : given;
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
  if (value === 0) return Object.is(value, -0) ? "-0" : "0";
  // Nine digits give back any float32.
  return dtype === "float64" || Number.isInteger(value) ? String(value) : value.toPrecision(9);
}

/** Writes one comma-separated line per index of the first axis. */
export function csvEncoder(sink: Sink, shape: readonly number[], dtype: Precision): Encoder {
  if (sizeOf(shape) === 0) throw new InputError(`shape is ${formatShape(shape)}, but CSV cannot hold an empty array.`);
  const columns = sizeOf(shape.slice(1));
  const utf8 = new TextEncoder();
  let column = 0;
  let text = "";
  function flush(): void {
    if (text !== "") sink(utf8.encode(text));
    text = "";
  }
  return {
    write(values) {
      for (let i = 0; i < values.length; i++) {
        column = (column + 1) % columns;
        text += formatNumber(values[i], dtype) + (column === 0 ? "\n" : ",");
        if (text.length >= CHUNK_BYTES) flush();
      }
    },
    finish: flush,
  };
}
