import { InputError } from "@ao/core";
import { sizeOf } from "@ao/core/internal";
import { openArray } from "@ao/io";
import fc from "fast-check";
import { expect, test } from "vitest";
import { hdu, IMAGE, npy, PRIMARY, sliceOf, sourceOf, TABLE, utf8 } from "./support.js";

const numRuns = Number(process.env.AO_FUZZ_RUNS ?? 2000);

/** A file is either refused at open, by name, or reads the same in every way. Returns whether it was read. */
function check(bytes) {
  let file;
  try {
    file = openArray(sourceOf(bytes), { name: "fuzzed" });
  } catch (error) {
    if (error instanceof InputError && error.message.startsWith("fuzzed")) return false;
    throw error;
  }
  const { data, shape } = file.readAll();
  for (const axis of data.length > 0 && shape.length > 0 ? ["first", "last"] : []) {
    const slices = file.slices(axis);
    const out = new Float64Array(sizeOf(slices.shape));
    slices.read(slices.count - 1, out);
    expect(out.join()).toBe(sliceOf(data, shape, axis, slices.count - 1).join());
  }
  return true;
}

const TOKENS = [..."0019-+.,;\t \n\r\"'#%eE()[=&|\0\xff", "nan", "NA", "x", "99999999999", "1e999", "T", "END     "];
const token = fc.constantFrom(...TOKENS);

test.each([
  ["npy", npy("'>i2'", [2, 3, 2], new Uint8Array(24).fill(3), { fortran: true, version: 2 })],
  [
    "FITS",
    hdu(PRIMARY, 16, [2, 3], ["BSCALE  = 2", "BLANK   = 1", "S       = 'a&'", "CONTINUE  'b'"], "01".repeat(12)),
  ],
  [
    "FITS extensions",
    Buffer.concat([hdu(PRIMARY, 8, []), hdu(TABLE, 8, [1, 2], ["PCOUNT  = 1"], "00"), hdu(IMAGE, 8, [2], [], "01")]),
  ],
  ["CSV", utf8('# c\n,x,"y"\n0,1.5,-2e3\r\n1,,nan\n')],
  ["UTF-16 CSV", Buffer.from("\ufeff1,5;2\r\n3;4\r\n", "utf16le")],
])("damaged %s gives an array or an InputError", (_, original) => {
  // Edits go where the information is: padding is skipped, but for the bytes just after a value.
  const places = [...original.keys()].filter((i) => original.subarray(Math.max(0, i - 2), i + 1).some((b) => b > 32));
  const edits = fc.array(fc.tuple(fc.constantFrom(...places), token), { minLength: 1, maxLength: 3 });
  const outcomes = new Set();
  const property = fc.property(edits, fc.nat(4 * original.length), (edits, length) => {
    const bytes = Buffer.from(original);
    for (const [at, text] of edits) bytes.write(text, at, "latin1");
    outcomes.add(check(bytes.subarray(0, length)));
  });
  fc.assert(property, { seed: 8, numRuns });
  expect(outcomes.size).toBe(2);
});

test("any text or bytes give an array or an InputError", () => {
  const tabular = fc.constantFrom("1", "2.5", ",", ",", "\t", ";", " ", "\n", "\n", '"', "x", "#");
  const texts = fc.oneof(...[token, tabular].map((unit) => fc.string({ unit, maxLength: 16, size: "max" })));
  const property = fc.property(fc.oneof(texts.map(utf8), fc.uint8Array()), (bytes) => void check(bytes));
  fc.assert(property, { seed: 9, numRuns: 4 * numRuns });
});
