// Stored elements to floats. Each type has its own loop, so that the engine compiles it to plain loads.
import type { FloatArray } from "@ao/core";
import type { Dtype } from "./types.js";

/** Fills `out` with the elements that start at byte `at` and lie `step` bytes apart. */
export type Decoder = (view: DataView, at: number, step: number, littleEndian: boolean, out: FloatArray) => void;

export const IS_HOST_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** The unit in the last place of a float16, for each value of its exponent field. */
const HALF_UNITS = Float64Array.from({ length: 31 }, (_, exponent) => 2 ** (Math.max(exponent, 1) - 25));

/** 64-bit integers, rounded once. `flip` is XORed into the upper word. */
export function wideIntegerDecoder(isSigned: boolean, flip = 0): Decoder {
  return (view, at, step, littleEndian, out) => {
    for (let i = 0; i < out.length; i++, at += step) {
      const upper = view.getInt32(littleEndian ? at + 4 : at, littleEndian) ^ flip;
      const lower = view.getUint32(littleEndian ? at : at + 4, littleEndian);
      out[i] = (isSigned ? upper : upper >>> 0) * 2 ** 32 + lower;
    }
  };
}

export const DECODERS: Record<Dtype, Decoder> = {
  bool(view, at, step, _, out) {
    for (let i = 0; i < out.length; i++, at += step) out[i] = view.getUint8(at) === 0 ? 0 : 1;
  },
  int8(view, at, step, _, out) {
    for (let i = 0; i < out.length; i++, at += step) out[i] = view.getInt8(at);
  },
  uint8(view, at, step, _, out) {
    for (let i = 0; i < out.length; i++, at += step) out[i] = view.getUint8(at);
  },
  int16(view, at, step, littleEndian, out) {
    for (let i = 0; i < out.length; i++, at += step) out[i] = view.getInt16(at, littleEndian);
  },
  uint16(view, at, step, littleEndian, out) {
    for (let i = 0; i < out.length; i++, at += step) out[i] = view.getUint16(at, littleEndian);
  },
  int32(view, at, step, littleEndian, out) {
    for (let i = 0; i < out.length; i++, at += step) out[i] = view.getInt32(at, littleEndian);
  },
  uint32(view, at, step, littleEndian, out) {
    for (let i = 0; i < out.length; i++, at += step) out[i] = view.getUint32(at, littleEndian);
  },
  int64: wideIntegerDecoder(true),
  uint64: wideIntegerDecoder(false),
  float16(view, at, step, littleEndian, out) {
    for (let i = 0; i < out.length; i++, at += step) {
      const bits = view.getUint16(at, littleEndian);
      const sign = 1 - 2 * (bits >> 15);
      const exponent = (bits >> 10) & 31;
      const fraction = bits & 1023;
      if (exponent < 31) out[i] = sign * HALF_UNITS[exponent] * (exponent === 0 ? fraction : fraction + 1024);
      else out[i] = fraction === 0 ? sign / 0 : NaN;
    }
  },
  float32(view, at, step, littleEndian, out) {
    for (let i = 0; i < out.length; i++, at += step) out[i] = view.getFloat32(at, littleEndian);
  },
  float64(view, at, step, littleEndian, out) {
    for (let i = 0; i < out.length; i++, at += step) out[i] = view.getFloat64(at, littleEndian);
  },
};

export const isDtype = (name: string): name is Dtype => Object.hasOwn(DECODERS, name);

export const DTYPES = Object.keys(DECODERS) as Dtype[];

/** The type of a typed array's elements. */
export function dtypeOfArray(array: ArrayLike<number | bigint>): Dtype | undefined {
  const tag = ArrayBuffer.isView(array) ? (array as unknown as Uint8Array)[Symbol.toStringTag] : "";
  const name = tag.replace(/Big|Clamped|Array/g, "").toLowerCase();
  return isDtype(name) ? name : undefined;
}

export const isWideInteger = (dtype: Dtype): boolean => dtype === "int64" || dtype === "uint64";

/** Bytes per element. */
export const widthOf = (dtype: Dtype): number => (dtype === "bool" ? 1 : Number(dtype.replace(/\D+/, "")) / 8);
