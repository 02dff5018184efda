import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "@ao/core";
import { columnNumbers, nearestName, readTable } from "@ao/io/internal";
import { utf8 } from "./support.js";

const isUnit = (cell) => ["s", "m"].includes(cell);
const read = (content) => readTable(typeof content === "string" ? utf8(content) : content, "t.csv", { isUnit });
const numbers = (text, k = 1) => {
  const table = read(text);
  return [...columnNumbers(table, table.columns[k])];
};

function contentsOf(content) {
  const table = read(content);
  const entries = table.columns.map((column) => [
    column.heading,
    column.heading === "well" ? column.cells : [...columnNumbers(table, column)],
  ]);
  return Object.fromEntries(entries);
}

const CLEAN = "well,time,level\nSüd–1,0.5,-0.04\n007,1200,1.125\n";
const CONTENTS = { well: ["Süd–1", "007"], time: [0.5, 1200], level: [-0.04, 1.125] };
const utf16 = (text) => Buffer.from(text, "utf16le");
const european = CLEAN.replaceAll(",", ";").replaceAll(".", ",");

test.each(
  Object.entries({
    "a byte-order mark": `\ufeff${CLEAN}`,
    "UTF-16": utf16(`\ufeff${CLEAN}`),
    "UTF-16 with no mark": utf16(CLEAN),
    "big-endian UTF-16 with no mark": utf16(CLEAN).swap16(),
    "Windows-1252": Buffer.from(CLEAN.replace("–", "\x96"), "latin1"),
    "CR and Ctrl-Z": `${CLEAN.replaceAll("\n", "\r")}\x1a`,
    "semicolons and decimal commas": european,
    "a sep line": `sep=;\r\n${european}`,
    "tabs and decimal commas": european.replaceAll(";", "\t"),
    "spaces and decimal commas": european.replaceAll(";", "  "),
    "columns lined up with tabs": "well\ttime\tlevel\nSüd–1\t0.5\t\t-0.04\n007\t1200\t1.125\n",
    "spaces after commas": CLEAN.replaceAll(",", " , "),
    "quoted decimal commas": european.replace(/[^;\n]+/g, '"$&"').replaceAll(";", ","),
    "a title with numbers and a stray quote": `"Site" 3; 6" well\nRate,788,\nDate,2020-01-05,\n,,\n${CLEAN}`,
    "a title wider than the table": `Test 3, by A, for B, at C\n${european}`,
    "a title with a row's numbers": `Site,A,\nPumped at,10,20\n${CLEAN}`,
    "blank rows": CLEAN.replaceAll("\n", "\n\n,,\n  \n"),
    "trailing delimiters": CLEAN.replaceAll("\n", ",,\n"),
    "an empty first column": CLEAN.replace(/^(?=.)/gm, ","),
    "a commented header": `# made by a logger\n# ${CLEAN}`,
    comments: CLEAN.replace("04\n", "04 # checked\n# pump off, 12\n"),
    "a repeated header": CLEAN.replace("007", "\ufeffwell,time,level\n007"),
    "a footnote": `${CLEAN}\nExported on 5 May,,\n`,
    "a cell kept as text by Excel": CLEAN.replace("007", '="007"'),
    Markdown: "| well | time | level |\n|---|---|---|\n| Süd–1 | 0.5 | −0.04 |\n| 007 | 1200 | 1.125 |\n",
  }),
)("a table with %s reads as the clean one", (_, content) => {
  expect(contentsOf(content)).toEqual(CONTENTS);
});

test("rows keep their lines, and a row of units is set apart", () => {
  const { headerLine, lines, columns } = read('Title\n\nt,s,note\ns,[ft],\n1,2,"a\nb"\n\n3,4,\n');
  expect([headerLine, lines]).toEqual([3, [5, 8]]);
  expect(columns.map(({ unit }) => unit)).toEqual(["s", "[ft]", undefined]);
});

test.each([
  ["# time (min), head (m)\n# Site A\n0.1 -0.04\n", ["time (min)", "head (m)"]],
  ["Elapsed time (min) Head change (m)\n0.1 -0.04\n", ["Elapsed time (min)", "Head change (m)"]],
  ["Test 3; 2019\nt [h] s [m]\n0,1 -0,04\n2 1\n3 1\n", ["t [h]", "s [m]"]],
  ['"Time\n(min)","Head\n(m)"\n0.1,-0.04\n', ["Time (min)", "Head (m)"]],
  ["# time (min), head (m), well 3\n0.1 -0.04\n", ["time (min)", "head (m)"]],
  ["Site,A\ntime,1,007\n0.1,-0.04,2\n", ["time", "1", "007"]],
  ["A test at Gridley\n0.1\t-0.04\n", ["", ""]],
])("the headings of %j are found", (text, headings) => {
  expect(read(text).columns.map(({ heading }) => heading)).toEqual(headings);
  expect(numbers(text)[0]).toBe(-0.04);
});

describe("marks in numbers", () => {
  test.each([
    ["a;b\n0,5;1,250\n", [1.25]],
    ["a,b\n1,1.250\n", [1.25]],
    ["a;b\n1;1,250\n2;1,375\n", [1.25, 1.375]],
    ['a,b\n0.5,900\n1,"1,200"\n', [900, 1200]],
    ["a;b\n0,5;900\n1;1.200\n", [900, 1200]],
    ["a;b\n1;1.030,5\n2;1.200\n3;2.000.000\n", [1030.5, 1200, 2e6]],
    ["a;b\n1;1\u00a0200,5\n2;1'300\n", [1200.5, 1300]],
    ["a,b\n1,\n2,n/a\n3,-\n4,NaN\n5,1\n", [NaN, NaN, NaN, NaN, 1]],
    ["a;b\n1;0\n2;1,250\n", [0, 1.25]],
    ["a;b\n1;5\n2;21,213\n", [5, 21.213]],
    ["a\tb\n60\t1,063\n3600\t2,250\n", [1.063, 2.25]],
  ])("%j is clear", (text, expected) => expect(numbers(text)).toEqual(expected));

  test.each([
    ['a,b\n1,5\n2,"1,000"\n', 'line 3: "1,000" in the column "b" could be 1 or 1000'],
    ["a;b\n1;900\n2;1.200\n", 'line 3: "1.200" in the column "b" could be 1.2 or 1200'],
    ["a\tb\n1\t1,063\n2\t2,250\n", "could be 1.063 or 1063"],
    ["a\tb\n1000\t900\n2000\t1,063\n", "could be 1.063 or 1063"],
    ["a;b\n1;5\n2;1,000\n", "could be 1 or 1000"],
    ["a;b\n1;1,24\n2;1.250\n", "could be 1.25 or 1250"],
    ["a;b\n1;100,125\n2;99.875\n3;0,5\n", "could be 99.875 or 99875"],
  ])("%j is not", (text, message) => expect(() => numbers(text)).toThrow(message));
});

test.each([
  ["a,b\n1,2\n3,0,5\n", "t.csv, line 3: found 3 cells, expected 2 as on line 1; a number with a comma"],
  ["a,b,,\n1,0,5,\n", "line 2: found 3 cells, expected 2"],
  ["a b c\n1 2 3\n4 5\n6 7 8\n", "line 3: found 2 cells, expected 3"],
  ["a,b\n1,2\n3\n4,5\n", 'line 3: the row ends before the column "b"'],
  ["a,b\n1,2\n3;4\n", "line 3: the row ends before"],
  ["a,b\n1,2\n3,#REF!\n", 'line 3: found "#REF!" in the column "b", expected a number'],
  ["a,b\n1,inf\n3,4\n", 'line 2: found "inf"'],
  ["a,b\n1,10:30\n", "not a date or a time of day"],
  ['a,b\n1,2\n3,"4\n', "line 3: a quote is not closed"],
  ["a,b\n", "t.csv has no row with numbers"],
  ["PK\x03\x04", "t.csv is a workbook"],
])("%j is refused", (text, message) => expect(() => numbers(text)).toThrow(message));

test("with no header, a damaged first row is not taken for a title", () => {
  expect(numbers("NaN\t7\n2\t8\n3\t9\n")).toEqual([7, 8, 9]);
  expect(numbers("#N/A\t7\n2\t8\n3\t9\n")).toEqual([7, 8, 9]);
});

test("any table comes back, whatever its dialect", () => {
  const name = fc.stringMatching(/^[A-Mü][a-z0-9 ,;"]{0,5}x$/);
  const value = fc.integer({ min: -1e7, max: 1e7 }).map((count) => count / 100);
  const rows = fc.array(fc.tuple(name, value, value), { minLength: 1, maxLength: 6 });
  const dialect = fc.tuple(
    fc.constantFrom(",", ";", "\t", "|"),
    fc.constantFrom(".", ","),
    fc.constantFrom("", "Test 3\n\n"),
  );
  fc.assert(
    fc.property(rows, dialect, (body, [delimiter, mark, title]) => {
      const quoted = (cell) =>
        cell.includes(delimiter) || cell.includes('"') ? `"${cell.replaceAll('"', '""')}"` : cell;
      const cellOf = (cell) => quoted(typeof cell === "number" ? String(cell).replace(".", mark) : cell);
      const text = title + [["well", "x", "y"], ...body].map((row) => row.map(cellOf).join(delimiter)).join("\n");
      const [well, x, y] = [0, 1, 2].map((k) => body.map((row) => row[k]));
      expect(contentsOf(text)).toEqual({ well, x, y });
    }),
    { seed: 1, numRuns: 100 },
  );
});

test("any text gives a table or an InputError", () => {
  const piece = fc.constantFrom(...',;\t "#\n\n|.-(', "1", "25", "1,000", "a", "m", "sep=", "NA");
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 30, size: "max" }), (pieces) => {
      try {
        contentsOf(pieces.join(""));
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("the nearest name is the likeliest slip", () => {
  expect(nearestName("H3O", ["P", "H90", "H30"])).toBe("H30");
  expect(nearestName("P12x", ["P1", "P12"])).toBe("P12");
});
