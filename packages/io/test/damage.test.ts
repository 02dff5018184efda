// Truncated, corrupt and hostile files of variables.
import { deflateSync, gzipSync } from "node:zlib";
import { InputError } from "@ao/core";
import { encodeArray, openVariables } from "@ao/io";
import fc from "fast-check";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { contentsOf, fixture, npy, sourceOf, utf8 } from "./support.js";

const numRuns = Number(process.env.AO_FUZZ_RUNS ?? 2000) / 10;
const MTX = utf8("%%MatrixMarket matrix coordinate complex hermitian\n3 3 2\n1 1 2 0\n3 1 -1.5 2e3\n");

/** Each variable's values as text, or nothing if the file is refused as it should be. */
function tryReading(bytes) {
  try {
    return openVariables(sourceOf(bytes), { name: "file" }).variables.map((variable) =>
      JSON.stringify([variable.readAll?.(), Array.from(variable.chunks?.() ?? [], String)]),
    );
  } catch (error) {
    if (error instanceof InputError && error.message.startsWith("file")) return undefined;
    throw error;
  }
}

test.each([
  ...["stored.npz", "deflated.npz", "bsr.npz", "v7.mat"].map((name) => [name, true, fixture(name)]),
  ["gzip", true, gzipSync(MTX)],
  ...["v4.mat", "v5.mat"].map((name) => [name, false, fixture(name)]),
  ["mtx", false, MTX],
])("damaged %s is refused or read, and if it has checksums (%s) gives no wrong value", (_, hasChecksums, original) => {
  const whole = tryReading(original);
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x7f, 0xff));
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat(original.length - 1)), byte), { maxLength: 2 });
  const outcomes = new Set();
  const property = fc.property(edits, fc.noBias(fc.nat(4 * original.length)), (edits, length) => {
    const bytes = Buffer.from(original);
    for (const [at, value] of edits) bytes[at] = value;
    const found = tryReading(bytes.subarray(0, length));
    outcomes.add(found === undefined);
    if (hasChecksums && found) expect(found).toEqual(whole.slice(0, found.length));
  });
  fc.assert(property, { seed: 3, numRuns });
  expect(outcomes.size).toBe(2);
});

const one = { data: Float64Array.of(1), shape: [1, 1] };
const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);

function edited(original, at, ...values) {
  const bytes = Buffer.from(original);
  words(...values).copy(bytes, at);
  return bytes;
}

const mat = encodeArray(one, { format: "mat" });
const zip = Buffer.from(encodeArray(one, { format: "npz", compress: true }));
const bomb = deflateSync(edited(mat.subarray(128), 4, 2 ** 32 - 8));

/** A cell within a cell, and so on. */
function nested(depth) {
  const body = depth === 0 ? words() : Buffer.concat([words(6, 8, 1, 0, 5, 8, 1, 1, 1, 0), nested(depth - 1)]);
  return Buffer.concat([words(14, body.length), body]);
}

function csr(indptr, indices) {
  const integers = (values) => npy("'<i4'", [values.length], Int32Array.from(values));
  const arrays = {
    indptr: integers(indptr),
    indices: integers(indices),
    shape: integers([2, 2]),
    data: integers([1, 2]),
  };
  const members = Object.entries({ ...arrays, format: npy("'|S3'", [], utf8("csr")) });
  return zipSync(Object.fromEntries(members.map(([name, bytes]) => [`${name}.npy`, new Uint8Array(bytes)])));
}

test.each([
  [edited(mat, 132, 2 ** 32 - 8), "expected 4294967424 for the variable at byte 128"],
  [edited(mat, 160, 2e9, 2e9), "is damaged at byte 184, expected 4000000000000000000 numbers"],
  [edited(mat, 160, 1, 2), "is damaged at byte 192, expected 2 numbers, not 1"],
  [Buffer.concat([mat.subarray(0, 128), words(15, bomb.length), bomb]), "the variable compressed at byte 128"],
  [Buffer.concat([mat.subarray(0, 128), nested(70)]), "nested at most 64 deep"],
  [edited(fixture("v4.mat"), 4, 1e6, 1e6), "expected 8000000000025 for float64 of shape (1000000, 1000000)"],
  [edited(zip, zip.indexOf("PK\x01\x02") + 24, 4e9), 'has a member "data.npy" at byte 0 that is damaged'],
  [edited(zip, zip.indexOf("PK\x01\x02") + 8, 1), "is encrypted"],
  [edited(zip, zip.indexOf("PK\x01\x02") + 8, 12 << 16), "uses zip method 12"],
  [zipSync({ "a.npy": new Uint8Array(npy("'<f8'", [1e12], one.data)) }), 'member "a.npy", is truncated'],
  [zipSync({ "xl/workbook.xml": utf8("<a/>") }), "a zip archive with no .npy file"],
  [csr([0, 2e9, 2e9], [0, 1]), "expected 3 pointers that rise from 0 to at most 2"],
  [csr([0, 1, 2], [0, 2]), "column index of entry 1 is 2"],
  [gzipSync(MTX).subarray(0, -3), "the gzip data from byte 0 on"],
])("refuses hostile file %#", (bytes, message) => {
  expect(() => contentsOf(bytes)).toThrow(message);
});
