// Files that other programs wrote.
import { gzipSync } from "node:zlib";
import { decodeArray, decodeSparse, openArray } from "@ao/io";
import { expect, test } from "vitest";
import { contentsOf, filled, fixture, npy, sourceOf } from "./support.js";

const CUBE = [...Array(24).keys()];
const MATRIX = [1, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 3, 0, 0, 0, 0, 0, 0, 4, 5, 0, 0, 0, 6].flatMap((v) => [v, 2 * v]);
const wave = { shape: [2, 3, 4], type: "complex float32", values: CUBE.flatMap((v) => [v, 0.5]) };
const K = { shape: [4, 6], type: "sparse complex float64", values: MATRIX };
const number = (value) => ({ shape: [1, 1], type: "float64", values: [value] });
const text = (string) => ({ shape: [], strings: [string] });

test.each(["stored.npz", "deflated.npz"])("NumPy's %s", (name) => {
  expect(contentsOf(fixture(name))).toEqual({
    scalar: { shape: [], type: "float64", values: [2.5] },
    fortran: { shape: [2, 3, 4], type: "int16", values: CUBE },
    wave,
    flags: { shape: [2], type: "bool", values: [1, 0] },
    big: { shape: [2, 2], type: "uint64", values: [2n ** 64n - 1n, 2n, 3n, 2n ** 53n + 1n] },
    words: { shape: [2, 2], strings: ["a", "é😀", "", "dd"] },
    raw: text("abc"),
    dates: 'dates (dtype "<M8[D]")',
  });
});

test.each(["csr", "csc", "coo", "dia", "bsr"])("SciPy's %s matrix", (layout) => {
  const bytes = fixture(`${layout}.npz`);
  expect(contentsOf(bytes)).toEqual({ data: K });
  expect(decodeArray(bytes)).toEqual({ shape: [4, 6], complex: true, data: Float64Array.from(MATRIX) });
});

test.each(["v5.mat", "v7.mat"])("SciPy's %s", (name) => {
  expect(contentsOf(fixture(name))).toEqual({
    cube: { shape: [2, 3, 4], type: "int16", values: CUBE },
    wave,
    flags: { shape: [1, 2], type: "bool", values: [1, 0] },
    big: { shape: [1, 2], type: "int64", values: [-(2n ** 63n), 2n ** 53n + 1n] },
    K,
    rows: { shape: [2], strings: ["ab", "é😀"] },
    "s.cells{1,1}": number(1),
    "s.cells{2,1}": number(3),
    "s.cells{1,2}": text("two"),
    "s.cells{2,2}": "an empty cell array",
    "s.wells(1).x": number(1),
    "s.wells(1).id": text("A"),
    "s.wells(2).x": number(2),
    "s.wells(2).id": text("B"),
  });
});

test("SciPy's v4.mat", () => {
  const bytes = fixture("v4.mat");
  expect(contentsOf(bytes)).toEqual({
    wave: { ...K, type: "complex float64" },
    K,
    rows: { shape: [2], strings: ["ab", "cd"] },
  });
  const nonzeros = decodeSparse(bytes, { variable: "wave" });
  expect([nonzeros.rowIndices.length, filled(nonzeros)]).toEqual([6, MATRIX]);
});

test("a big-endian MAT file, whose complex doubles are stored as small integers", () => {
  const elements = "0000000e 00000038 00000006 00000008 00000806 00000000 00000005 00000008 00000001 00000002";
  const rest = "00010001 7a000000 00020002 07c80000 00040003 fffe0102";
  const bytes = Buffer.concat([
    Buffer.from(`${"by hand".padEnd(124)}\x01\0MI`),
    Buffer.from((elements + rest).replaceAll(" ", ""), "hex"),
  ]);
  expect(contentsOf(bytes)).toEqual({ z: { shape: [1, 2], type: "complex float64", values: [7, -2, 200, 258] } });
});

test.each(["deflated.npz", "v7.mat"])("complex slices of %s, along either axis", (name) => {
  const file = openArray(sourceOf(fixture(name)), { variable: "wave" });
  const [first, last] = [new Float32Array(24), new Float64Array(12)];
  file.slices("first").read(1, first);
  file.slices("last").read(2, last);
  expect([...first]).toEqual(wave.values.slice(24));
  expect([...last]).toEqual([2, 6, 10, 14, 18, 22].flatMap((v) => [v, 0.5]));
  expect([...file.readAll().data]).toEqual(wave.values);
});

test("gzip files, of one stream or of several", () => {
  const bytes = npy("'|u1'", [24], Uint8Array.from(CUBE));
  for (const pieces of [[bytes], [bytes.subarray(0, 9), bytes.subarray(9, 70), bytes.subarray(70), ""]]) {
    expect([...decodeArray(Buffer.concat(pieces.map((piece) => gzipSync(piece)))).data]).toEqual(CUBE);
  }
});

test.each([
  [{}, 'a holds 5 arrays, so a variable must be chosen from "scalar", "fortran", "wave", "flags", "big".'],
  [{ variable: "Wave" }, 'a has no variable "Wave", only "scalar"'],
  [{ variable: "words" }, 'a holds strings in "words", expected numbers.'],
  [{ variable: "big" }, "a holds the integer 18446744073709551615, which float64 would round."],
  [{ variable: "fortran" }, "a has shape (2, 3, 4), expected two lengths"],
])("decodeSparse refuses the choice %j", (options, message) => {
  expect(() => decodeSparse(fixture("stored.npz"), { name: "a", ...options })).toThrow(message);
});
