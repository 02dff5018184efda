import type { Chunk } from "@ao/io";

/** An integer that JSON's numbers would round is given as text. */
type Bound = number | string | null;

export interface Statistics {
  /** Of the finite values, or of their moduli if they are complex. Null if there are none. */
  min: Bound;
  max: Bound;
  nan: number;
  infinite: number;
  /** NaN counts, as in NumPy. */
  nonzeros: number;
}

function toBound(value: number | bigint): Bound {
  if (typeof value === "number") return Number.isFinite(value) ? value : null;
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

function moduli(chunk: Chunk): Float64Array {
  const sizes = new Float64Array(chunk.length / 2);
  for (let i = 0; i < sizes.length; i++) {
    const [re, im] = [Number(chunk[2 * i]), Number(chunk[2 * i + 1])];
    // hypot gives infinity for an infinity beside a NaN.
    sizes[i] = Number.isNaN(re) || Number.isNaN(im) ? NaN : Math.hypot(re, im);
  }
  return sizes;
}

export function statisticsOf(chunks: Iterable<Chunk>, complex: boolean): Statistics {
  const counts = { nan: 0, infinite: 0, nonzeros: 0 };
  const floats = { min: Infinity, max: -Infinity };
  let integers: { min: bigint; max: bigint } | undefined;

  function addFloats(values: Float64Array): void {
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (value !== 0) counts.nonzeros++;
      if (!Number.isFinite(value)) counts[Number.isNaN(value) ? "nan" : "infinite"]++;
      else {
        if (value < floats.min) floats.min = value;
        if (value > floats.max) floats.max = value;
      }
    }
  }

  function addIntegers(values: Iterable<bigint>): void {
    for (const value of values) {
      integers ??= { min: value, max: value };
      if (value !== 0n) counts.nonzeros++;
      if (value < integers.min) integers.min = value;
      if (value > integers.max) integers.max = value;
    }
  }

  for (const chunk of chunks) {
    const values = complex ? moduli(chunk) : chunk;
    if (values instanceof Float64Array) addFloats(values);
    else addIntegers(values);
  }
  const { min, max } = integers ?? floats;
  return { min: toBound(min), max: toBound(max), ...counts };
}
