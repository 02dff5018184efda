import { readFileSync } from "node:fs";
import { decodeArray, encodeArray, openArray } from "@ao/io";
import fc from "fast-check";
import { expect, test } from "vitest";
import { dataFile } from "../../../tooling/test/helpers.js";
import { hdu, IMAGE, PRIMARY, sourceOf, TABLE } from "./support.js";

const open = (bytes, options = {}) => openArray(sourceOf(bytes), { name: "a.fits", ...options });
const withHeader = (header) => encodeArray({ data: Float64Array.of(1.5), shape: [1] }, { format: "fits", header });

test.each([
  [8, [], "01 ff", "uint8", [1, 255]],
  [16, [], "0102 fffe", "int16", [258, -2]],
  [32, [], "00000102 fffffffe", "int32", [258, -2]],
  [64, [], "0000000100000002 fffffffffffffffe", "int64", [2 ** 32 + 2, -2]],
  [-32, ["BLANK   = 1"], "3f800000 c0200000", "float32", [1, -2.5]],
  [-64, [], "3ff0000000000000 c004000000000000", "float64", [1, -2.5]],
  [8, ["BZERO   = -128"], "00 ff", "int8", [-128, 127]],
  [16, ["BZERO   = 32768"], "8000 7fff", "uint16", [0, 65535]],
  [32, ["BZERO   = 2147483648"], "80000003 7fffffff", "uint32", [3, 2 ** 32 - 1]],
  [64, ["BZERO   = 9223372036854775808"], "8000000000000003 0000000000000000", "uint64", [3, 2 ** 63]],
  [16, ["BSCALE  = 2.5D-1", "BZERO   = 10. / offset", "BLANK   = -1"], "0006 ffff", "int16", [11.5, NaN]],
  [-32, ["BSCALE  = 2"], "3f800000 c0200000", "float32", [2, -5]],
  [-32, ["LITTLE_E= True /whether file is little endian"], "0000803f 000020c0", "float32", [1, -2.5]],
  [-32, ["LITTLE_E= False"], "3f800000 c0200000", "float32", [1, -2.5]],
])("BITPIX %i with %j", (bitpix, cards, hex, dtype, expected) => {
  const file = open(hdu(PRIMARY, bitpix, [1, 2], cards, hex));
  expect(file).toMatchObject({ format: "fits", dtype, shape: [1, 2] });
  expect([...file.readAll().data]).toEqual(expected);
  const out = new Float32Array(2);
  file.slices("first").read(0, out);
  expect(out).toEqual(Float32Array.from(expected));
});

const several = Buffer.concat([
  hdu(PRIMARY, 8, []),
  hdu(TABLE, 8, [1, 8], ["PCOUNT  = 3000", "GCOUNT  = 1"], "00".repeat(3008)),
  hdu(IMAGE, 8, [2], ["EXTNAME = 'SLOPES'"], "0102"),
  hdu(IMAGE, 8, [1], ["EXTNAME = 'MASK'"], "09"),
]);

test("takes the first image, or the HDU chosen by index or name", () => {
  const values = (hdu) => [...decodeArray(several, { hdu }).data];
  expect([undefined, 3, "mask"].map(values)).toEqual([[1, 2], [9], [9]]);
  expect(() => values(0)).toThrow("has no data in HDU 0");
  expect(() => values(1)).toThrow("has a table in HDU 1");
  expect(() => values("OPD")).toThrow(/no HDU "OPD", only HDU 0 .*3 "MASK" \(an image\)/);
  expect(() => values(-1)).toThrow("hdu is -1");
});

test("does without the final padding, but not without data", () => {
  const bytes = hdu(PRIMARY, 16, [2], [], "0001 0002");
  expect([...decodeArray(bytes.subarray(0, 2884)).data]).toEqual([1, 2]);
  expect(() => open(bytes.subarray(0, 2883))).toThrow("a.fits is truncated: it has 2883 bytes, expected 2884");
  expect(() => open(bytes.subarray(0, 100))).toThrow("a.fits is truncated: it has 100 bytes, expected 2880");
  expect(() => open(several.subarray(0, 6000))).toThrow("it has 6000 bytes, expected 8768 for the data of HDU 1");
});

test.each([
  [hdu(PRIMARY, 12, [1]), "a.fits has BITPIX = 12 in HDU 0"],
  [hdu(PRIMARY, 8, [-1]), "NAXIS1 = -1"],
  [hdu(PRIMARY, 8, [1], ["BSCALE  = 'two'"], "00"), 'BSCALE = "two"'],
  [Buffer.concat([hdu(PRIMARY, 8, []), hdu(TABLE, 8, [0, 8], ["ZIMAGE  = T"])]), "tile-compressed"],
])("refuses bad file %#", (bytes, message) => {
  expect(() => open(bytes)).toThrow(message);
});

test("reads the kinds of card", () => {
  const cards = [
    "OBJECT  = 'it''s a / b  ' / remark",
    "HIERARCH ESO DET DIT = 1.5E-3 / s",
    "LONG    = 'one &'",
    "CONTINUE  'two'",
    "UNSET   =",
    "lower   = 2",
    "HISTORY a = 1",
    "HISTORY b",
  ];
  expect(open(hdu(PRIMARY, 8, [1], cards, "00")).header).toEqual({
    ...{ SIMPLE: true, BITPIX: 8, NAXIS: 1, NAXIS1: 1, OBJECT: "it's a / b", "ESO DET DIT": 0.0015 },
    ...{ LONG: "one two", LOWER: 2, HISTORY: "a = 1\nb" },
  });
});

test("writes fixed-format cards and big-endian data in whole blocks", () => {
  const array = { data: Float32Array.of(1, -2.5), shape: [1, 2] };
  const bytes = encodeArray(array, { format: "fits", header: { bunit: "m", R0: 1e-7 } });
  const fixed = Object.entries({ SIMPLE: "T", BITPIX: "-32", NAXIS: "2", NAXIS1: "2", NAXIS2: "1" });
  const cards = fixed.map(([key, value]) => `${key.padEnd(8)}= ${value.padStart(20)}`);
  cards.push("BUNIT   = 'm       '", `R0      = ${"1.0E-7".padStart(20)}`, "END");
  const header = cards.map((card) => card.padEnd(80)).join("");
  expect(Buffer.from(bytes).toString("latin1")).toBe(header.padEnd(2880) + "\x3f\x80\0\0\xc0\x20".padEnd(2880, "\0"));
});

test("any value comes back from a header of printable ASCII", () => {
  const unit = fc.constantFrom("'", "&", " ", "/", "\\", "u00e9", "é", "😀", "\n", "END", "x".repeat(30));
  const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0);
  const value = fc.oneof(fc.string({ unit, maxLength: 60, size: "max" }), number, fc.boolean());
  const key = fc.constantFrom("OBJECT", "systemFile", "__proto__", "a.b", "K".repeat(41));
  const property = fc.property(key, value, (key, value) => {
    const bytes = withHeader({ [key]: value });
    expect(Buffer.from(bytes.subarray(0, -2880)).toString("latin1")).toMatch(/^[ -~]+$/);
    expect(Object.entries(open(bytes).header).slice(4)).toEqual([[key, value]]);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("commentary is wrapped with no character lost", () => {
  const text = "Kármán é ".repeat(40).trim();
  const { COMMENT } = open(withHeader({ COMMENT: text })).header;
  expect(COMMENT.replace(/\s/g, "")).toBe(text.replace(/\s/g, ""));
});

test("a header copied from another file cannot misdescribe the data", () => {
  const bytes = withHeader({ BITPIX: 8, NAXIS2: 4, BZERO: 5, LITTLE_E: true });
  expect(decodeArray(bytes)).toEqual({ data: Float64Array.of(1.5), shape: [1] });
});

test.each([{ "A=B": 1 }, { END: 1 }, { A: NaN }, { A: null }, { a: 1, A: 2 }])("refuses the header %o", (header) => {
  expect(() => withHeader(header)).toThrow("The FITS keyword");
});

test("reads the little-endian slopes of DASP", (context) => {
  const bytes = readFileSync(dataFile(context, "ao/slopes/dasp_canary_wfs1.fits"));
  const { shape, data } = decodeArray(bytes);
  expect(shape).toEqual([10000, 7, 7, 2]);
  expect(data.every((value, i) => value === bytes.readFloatLE(2880 + 4 * i))).toBe(true);
});

test("reads the Keck interaction matrix and its masks", (context) => {
  const read = (file) => decodeArray(readFileSync(dataFile(context, `ao/interaction/keck_${file}`)));
  const count = ({ data }) => data.reduce((total, value) => total + value);
  expect(read("imat_608x349.fits").shape).toEqual([2 * count(read("subap_mask.txt")), count(read("act_mask.txt"))]);
});
