import { decodeArray, encodeArray, openArray } from "@ao/io";
import { describe, expect, test } from "vitest";
import { npy, sourceOf } from "./support.js";

describe.each([
  ["b1", "bool", Uint8Array.of(0, 1, 2), [0, 1, 1]],
  ["i1", "int8", Int8Array.of(-128, 5, 127)],
  ["u1", "uint8", Uint8Array.of(0, 5, 255)],
  ["i2", "int16", Int16Array.of(-32768, 258, 32767)],
  ["u2", "uint16", Uint16Array.of(0, 258, 65535)],
  ["i4", "int32", Int32Array.of(-(2 ** 31), 258, 2 ** 31 - 1)],
  ["u4", "uint32", Uint32Array.of(0, 258, 2 ** 32 - 1)],
  ["i8", "int64", BigInt64Array.of(-(2n ** 63n), -3n, 2n ** 53n - 1n)],
  ["u8", "uint64", BigUint64Array.of(3n, 2n ** 63n + 2049n, 2n ** 64n - 1n)],
  [
    "f2",
    "float16",
    Uint16Array.of(0x3c00, 0xc100, 0x0001, 0x7bff, 0x8000, 0xfc00, 0x7e00),
    [1, -2.5, 2 ** -24, 65504, -0, -Infinity, NaN],
  ],
  ["f4", "float32", Float32Array.of(0.1, -Infinity, NaN)],
  ["f8", "float64", Float64Array.of(0.1, -5e-324, NaN)],
])("dtype %s", (code, dtype, data, expected = Array.from(data, Number)) => {
  test.each([1, 2, 3])("in both byte orders, version %i", (version) => {
    const little = Buffer.from(data.buffer);
    const width = data.BYTES_PER_ELEMENT;
    const big = little.map((_, i) => little[i - (i % width) + width - 1 - (i % width)]);
    for (const [order, bytes] of Object.entries({ "<": little, ">": big })) {
      const file = openArray(sourceOf(npy(`'${order}${code}'`, [data.length], bytes, { version })));
      expect(file).toMatchObject({ format: "npy", dtype, shape: [data.length], header: {} });
      expect([...file.readAll().data]).toEqual(expected);
    }
  });
});

test("reads Fortran order, scalars, empty arrays and Python 2 shapes", () => {
  const fortran = decodeArray(npy("'|u1'", ["2L", "3L"], Uint8Array.of(1, 4, 2, 5, 3, 6), { fortran: true }));
  expect(fortran).toEqual({ shape: [2, 3], data: Float64Array.of(1, 2, 3, 4, 5, 6) });
  const scalar = openArray(sourceOf(npy("'|u1'", [], Uint8Array.of(7))));
  expect(scalar.readAll()).toEqual({ shape: [], data: Float64Array.of(7) });
  expect(() => scalar.slices("first")).toThrow("holds a single number");
  expect(openArray(sourceOf(npy("'<f8'", [0, 1e14], Uint8Array.of()))).slices("first").count).toBe(0);
});

test("float16 is written to the nearest value, with ties to even", () => {
  const bits = Uint16Array.from({ length: 0x7c01 }, (_, i) => i);
  const { data } = decodeArray(npy("'<f2'", [bits.length], bits));
  const halves = (values) =>
    new Uint16Array(
      encodeArray({ data: values, shape: [values.length] }, { format: "npy", dtype: "float16" }).buffer,
      128,
    );
  expect(halves(data).every((half, i) => half === i)).toBe(true);
  const ties = data.subarray(1).map((value, i) => (Math.min(value, 65536) + data[i]) / 2);
  expect(halves(ties).every((half, i) => half === i + (i % 2))).toBe(true);
});

test("writes the bytes that numpy.save does", () => {
  const header = "\x93NUMPY\x01\x00v\x00{'descr': '<f4', 'fortran_order': False, 'shape': (2,), }".padEnd(127);
  const bytes = encodeArray({ data: Float32Array.of(1, -2), shape: [2] }, { format: "npy" });
  expect(Buffer.from(bytes).toString("latin1")).toBe(`${header}\n\0\0\x80\x3f\0\0\0\xc0`);
});

const one = Float64Array.of(1);
test.each([
  [npy("'<c32'", [1], one), 'a.npy holds extended-precision complex numbers (dtype "<c32")'],
  [npy("'<U2'", [1], one), "a.npy holds strings"],
  [npy("'<U0'", [1e12], one), "a.npy is truncated"],
  [npy("'|O'", [1], one), "a.npy holds Python objects"],
  [npy("[('x', '<f8')]", [1], one), "a.npy holds records"],
  [npy("'<f8'", [-1], one), "no valid 'shape' entry"],
  [npy("'<f8'", [1e15, 1e15], one), "larger than any file"],
  [npy("'<f8'", [1], one, { version: 4 }), "a.npy has npy version 4"],
  [npy("'<f8'", [3], one), "a.npy is truncated: it has 77 bytes, expected 93 for float64 of shape (3)."],
  [Buffer.concat([npy("'<f8'", [1], one), npy("'<f8'", [1], one)]), "a.npy holds a second array at byte 77"],
])("refuses bad file %#", (bytes, message) => {
  expect(() => openArray(sourceOf(bytes), { name: "a.npy" })).toThrow(message);
});
