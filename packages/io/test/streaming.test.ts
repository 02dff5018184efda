import { sizeOf } from "@ao/core/internal";
import { createArrayWriter, decodeArray, encodeArray, openArray } from "@ao/io";
import fc from "fast-check";
import { expect, test } from "vitest";
import { bytesPerCall, randomVector } from "../../../tooling/test/helpers.js";
import { openBinary } from "../src/binary-array.js";
import { tableArray } from "../src/csv/read.js";
import { scanTable } from "../src/csv/table.js";
import { sliceOf, sourceOf, utf8 } from "./support.js";

const FORMATS = ["npy", "fits", "csv"];
const shapes = fc.array(fc.integer({ min: 1, max: 6 }), { minLength: 1, maxLength: 4 });
const visits = fc.array(fc.nat(), { minLength: 8 });

function expectSlices(array, values, indices) {
  for (const axis of ["first", "last"]) {
    const count = array.shape.at(axis === "first" ? 0 : -1);
    const read = array.sliceReader(axis);
    const out = new Float64Array(values.length / count);
    for (const index of [...Array(Math.min(count, 30)).keys(), count - 1, ...indices.map((i) => i % count)]) {
      read(index, out);
      expect(out.join()).toBe(sliceOf(values, array.shape, axis, index).join());
    }
  }
}

function columnMajor(values, shape) {
  const stored = new Float64Array(values.length);
  values.forEach((value, flat) => {
    let position = 0;
    for (const length of shape.toReversed()) {
      position = position * length + (flat % length);
      flat = Math.floor(flat / length);
    }
    stored[position] = value;
  });
  return stored;
}

test("binary slices are right for any order of storage, size of cache and order of reading", () => {
  const property = fc.property(shapes, fc.boolean(), fc.nat(3000), visits, (shape, fortranOrder, cacheBytes, order) => {
    const values = randomVector(sizeOf(shape), 1);
    const source = sourceOf(new Uint8Array((fortranOrder ? columnMajor(values, shape) : values).buffer));
    const layout = { shape, dtype: "float64", offset: 0, littleEndian: true, fortranOrder };
    const array = openBinary(source, "a", layout, cacheBytes);
    expectSlices(array, values, order);
    const all = new Float64Array(values.length);
    array.readAll(all);
    expect(all.join()).toBe(values.join());
  });
  // Rows far apart are read one by one, and rows close together several at a time.
  const examples = [
    [[3, 2, 900], false, 400, [450, 7]],
    [[101, 400], false, 8000, [399, 7]],
    [[900, 50], true, 4000, [450, 7]],
  ];
  fc.assert(property, { seed: 3, numRuns: 200, examples });
});

test("CSV slices are right for any dialect, size of cache and order of reading", () => {
  const [length, delimiter] = [fc.integer({ min: 2, max: 12 }), fc.constantFrom(",", " ; ", "\t", "    ")];
  const property = fc.property(
    length,
    length,
    delimiter,
    fc.nat(500),
    visits,
    (rows, columns, between, cache, order) => {
      const values = randomVector(rows * columns, 2).map((value, i) => (i % 7 === 3 ? NaN : value * 1e-9));
      const lines = Array.from({ length: rows }, (_, row) =>
        sliceOf(values, [rows, columns], "first", row).join(between),
      );
      const bytes = rows % 2 ? utf8(lines.join(" # note\n\n")) : Buffer.from(`\ufeff${lines.join("\r\n")}`, "utf16le");
      expectSlices(tableArray(scanTable(sourceOf(bytes), "a"), cache), values, order);
    },
  );
  const examples = [
    [9001, 2, ",", 0, [8999, 4097, 1, 5002]],
    [3, 9000, ",", 5000, [8999, 1]],
  ];
  fc.assert(property, { seed: 4, numRuns: 200, examples });
});

test("reads frames from beyond 4 GiB, touching only their bytes", () => {
  const layout = { shape: [1e6, 5000], dtype: "float32", offset: 128, littleEndian: true, fortranOrder: false };
  const reads = [];
  const source = { size: 128 + 2e10, read: (offset, target) => reads.push([offset, target.length]) };
  openBinary(source, "a", layout).sliceReader("first")(999_999, new Float32Array(5000));
  expect(reads).toEqual([[128 + 999_999 * 20_000, 20_000]]);

  reads.length = 0;
  const readColumn = openBinary(source, "a", { ...layout, shape: [5000, 1e6] }).sliceReader("last");
  for (let i = 0; i < 100; i++) readColumn(i, new Float32Array(5000));
  expect(reads.length).toBe(5000);
  expect(reads.reduce((total, [, length]) => total + length, 0)).toBeLessThan(33e6);
});

test.each(FORMATS)("a slice of %s is read without allocating", (format) => {
  const setup = `
    import { encodeArray, openArray } from "@ao/io";
    const data = Float64Array.from({ length: 200 * 300 }, (_, i) => (i % 97 ? Math.sin(i) : NaN));
    const bytes = encodeArray({ data, shape: [200, 300] }, { format: "${format}" });
    const read = (offset, target) => { for (let i = 0; i < target.length; i++) target[i] = bytes[offset + i]; };
    const frames = openArray({ size: bytes.length, read }).slices("first");
    const out = new Float32Array(300);
    let index = 0;
    const call = () => frames.read(index++ % 200, out);`;
  expect(bytesPerCall(setup)).toBeLessThan(8);
});

test.each(FORMATS)("%s gives back what was written, in pieces of any length", (format) => {
  const [dtypes, specials] = [fc.constantFrom("float32", "float64"), fc.array(fc.double(), { minLength: 1 })];
  const property = fc.property(
    shapes,
    dtypes,
    fc.integer({ min: 1, max: 50 }),
    specials,
    (shape, dtype, piece, odd) => {
      const data = randomVector(sizeOf(shape), 5);
      data.set(odd.slice(0, data.length));
      const chunks = [];
      const writer = createArrayWriter((bytes) => chunks.push(bytes), { format, shape, dtype });
      for (let at = 0; at < data.length; at += piece) writer.write(data.subarray(at, at + piece));
      writer.finish();
      const bytes = Buffer.concat(chunks);
      expect(bytes.equals(encodeArray({ data, shape }, { format, dtype }))).toBe(true);
      const back = decodeArray(bytes, { format });
      const round = dtype === "float32" ? Math.fround : Number;
      expect(back.shape).toEqual(format === "csv" ? [shape[0], sizeOf(shape.slice(1))] : shape);
      expect(back.data.every((value, i) => Object.is(round(value), round(data[i])))).toBe(true);
    },
  );
  fc.assert(property, { seed: 6, numRuns: 100, examples: [[[7, 10_001], "float32", 9999, [-0]]] });
});

test.each(FORMATS)("the %s writer passes bytes on as it goes, and counts values", (format) => {
  let received = 0;
  const writer = createArrayWriter((bytes) => (received += bytes.length), {
    format,
    shape: [2, 5e4],
    dtype: "float64",
  });
  writer.write(randomVector(5e4, 7));
  expect(received).toBeGreaterThan(300_000);
  expect(() => writer.finish()).toThrow("given 50000 values, expected 100000 for shape (2, 50000)");
  expect(() => writer.write(new Float64Array(50_001))).toThrow("given 100001 values");
});

test("refuses wrong arguments", () => {
  const frames = openArray(sourceOf(utf8("1,2,3\n4,5,6")), { name: "a.csv" }).slices("last");
  expect(frames).toMatchObject({ count: 3, shape: [2] });
  expect(() => frames.read(3, new Float64Array(2))).toThrow("a.csv has no slice 3");
  expect(() => frames.read(0, new Float64Array(3))).toThrow("out has length 3, expected 2");
  expect(() => frames.read(0, [0, 0])).toThrow("expected a Float64Array");
  expect(() => decodeArray("1,2")).toThrow("expected a Uint8Array");
  expect([...decodeArray(new TextEncoder().encode("1,2").buffer).data]).toEqual([1, 2]);
  expect(() => encodeArray({ data: Float64Array.of(1), shape: [2] }, { format: "npy" })).toThrow("do not fill");
  expect(() => encodeArray({ data: Float64Array.of(1), shape: [1] }, { format: "hdf5" })).toThrow('format is "hdf5"');
  expect(() => createArrayWriter(() => 0, { format: "npy", shape: [-1], dtype: "float32" })).toThrow("shape is (-1)");
});
