import { decodeArray, decodeSparse, encodeArray, encodeSparse } from "@ao/io";
import { expect, test } from "vitest";
import { contentsOf, filled, utf8 } from "./support.js";

/** Lines are parted by |. */
const mtx = (text) => utf8(`%%MatrixMarket matrix ${text.replaceAll("|", "\n")}\n`);

test.each([
  ["coordinate real general|2 3 3|1 3 1.5|2 1 -2e1|1 3 1", [0, 0, 2.5, -20, 0, 0]],
  ["coordinate integer symmetric|2 2 2|1 1 4|2 1 -3", [4, -3, -3, 0]],
  ["coordinate real symmetric|2 2 1|1 2 5", [0, 5, 5, 0]],
  ["coordinate real skew-symmetric|2 2 1|2 1 5", [0, -5, 5, 0]],
  ["coordinate pattern symmetric|2 2 2|2 1|2 2", [0, 1, 1, 1]],
  ["coordinate complex symmetric|2 2 1|2 1 1 2", [0, 0, 1, 2, 1, 2, 0, 0]],
  ["coordinate complex hermitian|2 2 2|1 1 7 0|2 1 1 2", [7, 0, 1, -2, 1, 2, 0, 0]],
  ["coordinate real general|0 3 0", []],
  ["array real general|2 3|1|2|3|4|5|6", [1, 3, 5, 2, 4, 6]],
  ["array real symmetric|3 3|1|2|3|4|5|6", [1, 2, 3, 2, 4, 5, 3, 5, 6]],
  ["array integer skew-symmetric|3 3|1|2|3", [0, -1, -2, 1, 0, -3, 2, 3, 0]],
  ["array complex hermitian|2 2|1 0|2 3|4 0", [1, 0, 2, -3, 2, 3, 4, 0]],
  ["array complex skew-symmetric|2 2|2 3", [0, 0, -2, -3, 2, 3, 0, 0]],
  ["Coordinate REAL General\r|% 1 2 3||  1\t2 2 \r|% between|1 1 1D-1 % after|1 2 -inf|", [0.1, -Infinity]],
])("reads %j", (text, expected) => {
  expect([...decodeArray(mtx(text)).data]).toEqual(expected);
  expect(filled(decodeSparse(mtx(text)))).toEqual(expected);
});

test("reads UTF-16, and integers to the last digit", () => {
  const text = "\ufeff%%MatrixMarket matrix array integer general\r\n2 1\r\n-9223372036854775807\r\n1e3";
  expect(contentsOf(Buffer.from(text, "utf16le")).data.values).toEqual([1n - 2n ** 63n, 1000n]);
});

test.each([
  ["coordinate real|1 1 0", "1: the banner ends early"],
  ["array pattern general|1 1", '1: the banner has "pattern"'],
  ["coordinate real general", "1: the file ends, expected the matrix's size"],
  ["coordinate real symmetric|2 3 0", "2: the size is 2 × 3, expected a square"],
  ["coordinate real general|9 9 4000000000000|1 1 1", "2: 4000000000000 entries are declared, more than"],
  ["array real general|2000000000 2000000000|1", "2: 4000000000000000000 entries are declared"],
  ["coordinate real general|2 2 2|1 1 1", "3: the file ends after 1 entries, expected 2"],
  ["coordinate real general|2 2 1|1 1 1|2 2 1", "4: found more than the 1 entries declared"],
  ["coordinate real general|2 2 1|0 1 1", '3: found "0", expected a row from 1 to 2'],
  ["coordinate real general|3 2 1|1 3 1", '3: found "3", expected a column from 1 to 2'],
  ["coordinate real general|2 2 1|1 1 1,5", '3: found "1,5", expected a number'],
  ["coordinate real general|2 2 1|1 1 1 2", '3: found "2", expected the end of the line'],
  ["coordinate complex general|2 2 1|1 1 1", "3: found the end of the line, expected an imaginary part"],
  ["coordinate integer general|2 2 1|1 1 1.5", '3: found "1.5", expected an integer'],
  ["coordinate integer general|2 2 1|1 1 9007199254740993", "3: found 9007199254740993, which a sparse"],
  ["coordinate real symmetric|2 2 2|2 1 1|1 2 1", "4: found entries on both sides of the diagonal"],
  ["coordinate real skew-symmetric|2 2 1|1 1 1", "3: a skew-symmetric matrix's diagonal must be zero"],
  ["array complex hermitian|1 1|1 1", "3: a Hermitian matrix's diagonal must be real"],
])("refuses %j", (text, message) => {
  expect(() => decodeSparse(mtx(text), { name: "a.mtx" })).toThrow(`a.mtx, line ${message}`);
});

test.each([
  "coordinate real general|2 2 2|2 1 0.1|1 2 0.2",
  "coordinate real general|2000000000 2000000000 3|70000 3 1|1999999999 3 2|2 65539 3",
  "coordinate real symmetric|2 2 2|1 1 0|2 1 5e-324",
  "coordinate real skew-symmetric|2 2 1|2 1 5",
  "coordinate complex symmetric|2 2 1|2 1 1 2",
  "coordinate complex hermitian|2 2 2|1 1 7 0|2 1 1 2",
])("writes %j as it was", (text) => {
  expect(encodeSparse(decodeSparse(mtx(text)), { format: "mtx" })).toEqual(mtx(text));
});

test("writes a dense matrix down its columns", () => {
  const bytes = encodeArray({ data: Int8Array.of(1, 2, 3, 4, 5, 6), shape: [2, 3] }, { format: "mtx" });
  expect(bytes).toEqual(mtx("array integer general|2 3|1|4|2|5|3|6"));
});
