import { gzipSync } from "node:zlib";
import { decodeArray, formatOf } from "@ao/io";
import { decodeText } from "@ao/io/internal";
import { expect, test } from "vitest";
import { npy, utf8 } from "./support.js";

const latin1 = (text) => Buffer.from(text, "latin1");

test("formatOf goes by the last extension, in any case", () => {
  const names = [
    "a.NPY",
    "a.csv.fits",
    "a.Fit",
    "a.fts",
    "a.csv",
    "a.txt",
    "a.dat",
    "a.DAT",
    "a.npz",
    "a.MAT",
    "a.mtx",
  ];
  expect(names.map(formatOf).join(" ")).toBe("npy fits fits fits csv csv csv csv npz mat mtx");
  for (const name of ["a.fits.gz", "npy", "a.npy/b"]) expect(() => formatOf(name)).toThrow(`${name} has no extension`);
});

test("content decides the format, and must agree with one that is asked for", () => {
  const bytes = npy("'|u1'", [1], Uint8Array.of(7));
  expect(decodeArray(bytes, { name: "a.csv" }).data[0]).toBe(7);
  expect(() => decodeArray(bytes, { format: "fits" })).toThrow("holds npy data, expected fits.");
  expect(() => decodeArray(utf8("1"), { hdu: 1 })).toThrow("holds text, expected fits since an HDU is chosen.");
});

test.each([
  [latin1(""), "empty"],
  [latin1("\x93NU"), "truncated"],
  [latin1("PK\x03\x04"), "truncated"],
  [gzipSync(gzipSync("1,2")), "compressed with gzip twice"],
  [latin1("\x89HDF\r\n"), "an HDF5 file"],
  [latin1("MATLAB 5.0 MAT-file"), "truncated"],
  [latin1(`${"MATLAB 7.3 MAT-file".padEnd(124)}\0\x02IM`), "a MAT file of version 7.3 (HDF5), which is not supported"],
  [latin1("\x01\x02\x03"), "binary data"],
  [Buffer.from("1,2,3,4", "utf16le"), "binary data, or UTF-16 with no byte-order mark"],
])("names foreign file %#", (bytes, found) => {
  expect(() => decodeArray(bytes, { name: "a" })).toThrow(`a is ${found}`);
});

test("decodeText reads UTF-8 and marked UTF-16, and nothing else", () => {
  const text = "r0: 0.15 # Kármán 😀";
  const wide = Buffer.from(`\ufeff${text}`, "utf16le");
  for (const bytes of [utf8(text), utf8(`\ufeff${text}`), wide, Buffer.from(wide).swap16()]) {
    expect(decodeText(bytes, "a")).toBe(text);
  }
  expect(() => decodeText(latin1("x\r\nKármán"), "a")).toThrow("a, line 2: the text is not valid UTF-8");
  expect(() => decodeText(latin1("ab\0"), "a")).toThrow("a holds binary data");
});
