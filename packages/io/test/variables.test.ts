// Writing files of variables, and reading them back.
import { inflateSync } from "node:zlib";
import { sizeOf } from "@ao/core/internal";
import {
  createArrayWriter,
  decodeSparse,
  encodeArray,
  encodeSparse,
  encodeVariables,
  openArray,
  openVariables,
} from "@ao/io";
import fc from "fast-check";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { streamSource } from "../src/compression/inflate.js";
import { contentsOf, filled, fixture, hdu, IMAGE, PRIMARY, sourceOf } from "./support.js";

const TYPED_ARRAYS = {
  int8: fc.int8Array,
  uint8: fc.uint8Array,
  int16: fc.int16Array,
  uint16: fc.uint16Array,
  int32: fc.int32Array,
  uint32: fc.uint32Array,
  int64: fc.bigInt64Array,
  uint64: fc.bigUint64Array,
  float32: fc.float32Array,
  float64: fc.float64Array,
};
const one = { data: Float64Array.of(1), shape: [1, 1] };

test.each(["npy", "npz", "mat", "mtx", "fits"])("%s gives back arrays of any type, exactly", (format) => {
  const arrays = fc
    .tuple(
      fc.constantFrom(...Object.keys(TYPED_ARRAYS)),
      fc.array(fc.nat(4), { minLength: 2, maxLength: format === "mtx" ? 2 : 4 }),
      fc.boolean(),
    )
    .chain(([dtype, shape, wantsComplex]) => {
      const complex = wantsComplex && (format === "mat" || (format !== "fits" && dtype.startsWith("float")));
      const length = sizeOf(shape) * (complex ? 2 : 1);
      return TYPED_ARRAYS[dtype]({ minLength: length, maxLength: length }).map((data) => ({
        dtype,
        shape,
        complex,
        data,
      }));
    });
  const property = fc.property(arrays, fc.boolean(), (array, compress) => {
    const found = contentsOf(encodeVariables({ data: array }, { format, compress }));
    const [{ shape, type, values }] = Object.values(found);
    expect([shape, values.map(String)]).toEqual([array.shape, Array.from(array.data, String)]);
    if (format !== "mtx") expect(type).toBe(`${array.complex ? "complex " : ""}${array.dtype}`);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test.each(["npz", "mat", "mtx", "npy"])("%s gives back a sparse matrix, with repeated entries added up", (format) => {
  const entries = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.integer(), fc.integer()), { maxLength: 12 });
  const property = fc.property(fc.nat(4), fc.nat(4), entries, fc.boolean(), (rows, columns, all, complex) => {
    const kept = rows * columns > 0 ? all : [];
    const matrix = {
      shape: [rows, columns],
      rowIndices: kept.map(([i]) => i % rows),
      columnIndices: kept.map(([, j]) => j % columns),
      values: kept.flatMap((entry) => entry.slice(2, complex ? 4 : 3)),
      complex,
    };
    const found = decodeSparse(encodeSparse(matrix, { format }));
    expect([found.shape, filled(found)]).toEqual([matrix.shape, filled(matrix)]);
  });
  fc.assert(property, { seed: 2, numRuns: 60 });
});

test("a nearly empty matrix of two billion rows stays small in npz", () => {
  const matrix = { shape: [2e9, 2e9], rowIndices: [2e9 - 1], columnIndices: [5], values: [3] };
  expect(decodeSparse(encodeSparse(matrix, { format: "npz" })).rowIndices[0]).toBe(2e9 - 1);
  expect(() => encodeSparse(matrix, { format: "mat" })).toThrow("takes 8 GB, but a MAT file holds at most 2 GiB");
});

test.each(["npz", "mat"])("%s takes another file's structs, cells, text and sparse matrices", (format) => {
  const variables = openVariables(fixture("v7.mat")).variables.filter(({ kind }) => kind !== "empty");
  const copy = encodeVariables(new Map(variables.map((variable) => [variable.name, variable])), {
    format,
    compress: true,
  });
  const gap = format === "mat" ? { shape: [0, 0], type: "float64", values: [] } : undefined;
  expect(contentsOf(copy)).toEqual({ ...contentsOf(fixture("v7.mat")), "s.cells{2,2}": gap });
});

test("strings of unequal length become a cell array in MAT", () => {
  const words = openVariables(fixture("stored.npz")).variables.find(({ name }) => name === "words");
  const found = Object.entries(contentsOf(encodeVariables({ w: words }, { format: "mat" })));
  expect(found.map(([name, { strings }]) => name + strings[0])).toEqual(["w{1,1}a", "w{2,1}", "w{1,2}é😀", "w{2,2}dd"]);
});

test("HDUs of one name are told apart, and keep that name when copied", () => {
  const original = Buffer.concat([
    hdu(PRIMARY, 8, []),
    ...["01", "02"].map((hex) => hdu(IMAGE, 8, [1], ["EXTNAME = 'SCI'"], hex)),
  ]);
  const copy = encodeVariables(new Map(openVariables(original).variables.map((v) => [v.name, v])), { format: "fits" });
  expect(contentsOf(copy)).toMatchObject({ PRIMARY: "no data", SCI: { values: [1] }, SCI_2: { values: [2] } });
  expect(openArray(sourceOf(copy), { variable: "SCI_2" }).header.EXTNAME).toBe("SCI");
});

test("other readers unpack what is compressed", () => {
  const variables = { é: one, b: "text" };
  const members = unzipSync(encodeVariables(variables, { format: "npz", compress: true }));
  expect(members["é.npy"]).toEqual(encodeArray(one, { format: "npy" }));
  const [plain, packed] = [false, true].map((compress) => encodeArray(one, { format: "mat", compress }));
  expect(new Uint8Array(inflateSync(packed.subarray(136)))).toEqual(plain.subarray(128));
});

test("a large npz member is streamed, with zip64 sizes", () => {
  const [pieces, frame] = [[], new Float64Array(100_000)];
  const writer = createArrayWriter((piece) => pieces.push(piece), {
    format: "npz",
    shape: [42, 100_000],
    dtype: "float64",
  });
  for (let k = 0; k < 42; k++) writer.write(frame.fill(k));
  expect(pieces.length).toBeGreaterThan(500);
  writer.finish();
  const bytes = Buffer.concat(pieces);
  expect(bytes.readUInt32LE(22)).toBe(0xffffffff);
  openArray(sourceOf(bytes)).slices("first").read(40, frame);
  expect([frame[0], frame.at(-1)]).toEqual([40, 40]);
});

test.each(["npy", "mat"])("%s gives back an array of several chunks", (format) => {
  const data = BigInt64Array.from({ length: 7 * 5003 }, (_, i) => BigInt(i) * (2n ** 47n + 1n));
  const { values } = contentsOf(encodeVariables({ data: { data, shape: [5003, 7] } }, { format, compress: true })).data;
  expect([values.length, values.every((value, i) => value === data[i])]).toEqual([data.length, true]);
});

test("a large stream is started again only once, however it is read", () => {
  let starts = 0;
  function* pieces() {
    starts++;
    for (let k = 0; ; k++) yield Uint8Array.from({ length: 7 }, (_, i) => 7 * k + i);
  }
  const source = streamSource(1e9, pieces, () => new Error());
  const target = new Uint8Array(10);
  const startsAfter = [0, 5, 5, 100, 99, 3, 200, 0].map((offset) => {
    source.read(offset, target);
    expect([...target]).toEqual(Array.from(target, (_, i) => offset + i));
    return starts;
  });
  expect(startsAfter).toEqual([1, 1, 1, 1, 1, 2, 2, 2]);
});

const entry = { shape: [2, 2], rowIndices: [0], columnIndices: [1], values: [1] };
test.each([
  ["npy", { a: one, b: one }, 'npy holds one variable, but there are 2: "a", "b".'],
  ["npz", { "../a": one }, 'cannot name a variable in npz, expected a name like "_../a"'],
  ["npz", { K: entry, "K/data": one }, 'Two variables would both be stored as "K/data.npy"'],
  ["npz", { z: { data: BigInt64Array.of(2n ** 53n + 1n, 0n), shape: [1], complex: true } }, "float64 would round"],
  ["mat", { s: one, "s.a": one }, '"s" and "s.a" cannot both be'],
  ["mat", { "s{1}": one, "s.a": one }, '"s{1}" and "s.a" cannot both be'],
  ["mat", { "c{2}": one, "c{1,2}": one }, '"c{2}" and "c{1,2}" cannot both be'],
  ["mat", { "c{999999999}": one }, "too large or too deep"],
  ["mat", { a: 1 }, 'Variable "a" is 1, expected an array'],
  ["mtx", { a: { ...one, shape: [1, 1, 1] } }, "at most two axes"],
  ["mtx", { a: { ...entry, rowIndices: [2] } }, "row index of entry 0 is 2, expected 0 to 1"],
  ["mtx", { a: { ...entry, complex: true } }, "values has length 1, expected 2"],
  [
    "npz",
    { a: { ...entry, rowIndices: [0, 0], columnIndices: [1, 1], values: Int8Array.of(100, 100) } },
    "200, which int8",
  ],
  ["npy", { a: { kind: "array", shape: [2], dtype: "float64", chunks: () => [one.data] } }, "do not fill its shape"],
  ["fits", { a: "text" }, "is text, which FITS cannot hold"],
])("%s refuses bad variables, case %#", (format, variables, message) => {
  expect(() => encodeVariables(variables, { format })).toThrow(message);
});

test.each([
  [0.5, "int32"],
  [NaN, "int8"],
  [256, "uint8"],
  [-1, "uint64"],
  [2 ** 63, "int64"],
  [2, "bool"],
])("%d is not written as %s", (value, dtype) => {
  expect(() => encodeArray({ data: Float64Array.of(value), shape: [1] }, { format: "npy", dtype })).toThrow(
    `which ${dtype} cannot store`,
  );
});
