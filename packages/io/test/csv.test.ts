import { decodeArray, encodeArray, openVariables } from "@ao/io";
import fc from "fast-check";
import { expect, test } from "vitest";
import { utf8 } from "./support.js";

function rowsOf(content) {
  const { data, shape } = decodeArray(typeof content === "string" ? utf8(content) : content, { name: "a.csv" });
  return Array.from({ length: shape[0] }, (_, row) => [...data.subarray(row * shape[1], (row + 1) * shape[1])]);
}

test.each([
  "1.5,-2,3e2\n4,0.25,6\n",
  "\ufeff1.5, -2, 300\r\n4, .25, +6.",
  "1.5,-2,300\r4,0.25,6\r\x1a",
  "1,5;-2;3,0E+02\n4;0,25;6\n",
  "sep=;\n1.5;-2;300\n4;0.25;6\n",
  "1,5\t-2\t300\n4\t0,25\t6\n",
  "  1.5   -2 \t3.0D+02 \n\n  4  0.25  6\n   \n",
  "1,5 -2 300\n4 0,25 6\n",
  "1.5|-2|300\n4|0.25|6\n",
  "# a, b\n% c\n1.5,-2,300 # d, e\n  # f\n4,0.25,6\n",
  '"x, in m","y\nin ""m""",z\n"1.5","-2","300"\n4,"0.25",6\n',
  '"1,5",-2,300\n4,"0,25",6\n',
  "Run 7 of the bench,,\n,,\nx,y,z\n1.5,-2,300\n4,0.25,6\n,,\n,,\n",
  "Title,,\n,,\n1.5,-2,300\n4,0.25,6\n",
  "1.5,-2,300,\n4,0.25,6,\n",
  "x,y,z,\n1.5,-2,300,\n4,0.25,6,\n",
  "1.5,\u22122,\u00a0300\n4,0.25,6\n",
  ",0,1,2\n0,1.5,-2,300\n1,4,0.25,6\n",
  '"","V1","V2","V3"\n"a",1.5,-2,300\n"b",4,0.25,6\n',
])("reads %j in UTF-8 and UTF-16", (text) => {
  const wide = Buffer.from(`\ufeff${text.replace("\ufeff", "")}`, "utf16le");
  for (const content of [text, wide, Buffer.from(wide).swap16()]) {
    expect(rowsOf(content).join("\n")).toBe("1.5,-2,300\n4,0.25,6");
  }
});

test.each([
  ["NaN,-nan,inf\n-Infinity,,NA\n#N/A,1,", "NaN,NaN,Infinity;-Infinity,NaN,NaN;NaN,1,NaN"],
  [",\n1,2\n,\n3,4", "NaN,NaN;1,2;NaN,NaN;3,4"],
  ["1\t2\n\t\n\t4", "1,2;NaN,NaN;NaN,4"],
  [",Title,,\n1,2,3,4", "1,2,3,4"],
  ["x,y\n1,\n2,", "1,NaN;2,NaN"],
  ['x\n1\n""\n3', "1;NaN;3"],
  ["0,1,2\n3.5,4,5", "0,1,2;3.5,4,5"],
  [`${[...Array(16).keys()]}\n${Array(16).fill(0.5)}`, `${Array(16).fill(0.5)}`],
])("tells data from what is missing or a header in %j", (text, expected) => {
  expect(rowsOf(text).join(";")).toBe(expected);
});

test("a header in a legacy code page does no harm", () => {
  expect(rowsOf(Buffer.from("höhe;µm\n1;2\n", "latin1"))).toEqual([[1, 2]]);
});

test.each([
  ["# c\n1,2,3\n\n4,5\n", "a.csv, line 4: found 2 cells, expected 3 as on line 2."],
  ["1\n2,3\n", "line 2: found 2 cells, expected 1"],
  ["1,2\r\n3,abc\r\n", 'a.csv, line 2, column 2: found "abc", expected a number.'],
  ["1,abc\n3,4\n", 'line 1, column 2: found "abc"'],
  ["1.2x\n3\n", 'line 1, column 1: found "1.2x"'],
  ["x,y\na,2\nb,3\n", 'line 2, column 1: found "a"'],
  ["1,2\n#DIV/0!,4\n", 'line 2, column 1: found "#DIV/0!"'],
  ["1,2\n3,4e\n", 'found "4e"'],
  ["1,2\n3,0x10\n", 'found "0x10"'],
  ["x,y\n1,5,2,5\n", "line 1: found 2 column names above 4 cells"],
  ["x\n1,5\n2,5\n", "could be one number or two"],
  ["1.234;2\n3;4,5\n", "line 2: found numbers with points and with commas"],
  ['1,"1,234"\n', "decimals or thousands"],
  ["# nothing\n", "a.csv has no line of numbers."],
])("refuses %j", (text, message) => {
  expect(() => rowsOf(text)).toThrow(message);
});

test("rounds every decimal as the engine's own parser does", () => {
  const digits = fc.string({ unit: fc.constantFrom(..."0123456789"), minLength: 1, maxLength: 18, size: "max" });
  const typed = fc.tuple(digits, digits, fc.integer({ min: -340, max: 320 })).map(([a, b, e]) => `${a}.${b}e${e}`);
  const printed = fc.tuple(fc.double({ noNaN: true }), fc.nat(22)).map(([x, places]) => x.toExponential(places));
  // Odd integers just above 2⁵³ lie half way between two floats.
  const ties = fc.nat().map((k) => `${2n ** 53n + 2n * BigInt(k) + 1n}.000`);
  const texts = [
    ...fc.sample(fc.oneof(typed, printed, ties), { seed: 2, numRuns: 30_000 }),
    "1e23",
    "-0",
    "1e99999999999",
  ];
  expect(rowsOf(texts.join(","))).toEqual([texts.map(Number)]);
});

test("counts lines rightly wherever a CRLF meets the end of the buffer", () => {
  for (let shift = 0; shift < 5; shift++) {
    expect(() => rowsOf(`${" ".repeat(shift)}${"1,2\r\n".repeat(20_000)}3`)).toThrow("line 20001:");
  }
});

test("writes one line per index of the first axis", () => {
  const array = { data: Float64Array.of(0.1, -0, NaN, Infinity, -Infinity, 1e-7), shape: [2, 1, 3] };
  expect(new TextDecoder().decode(encodeArray(array, { format: "csv" }))).toBe("0.1,-0,nan\ninf,-inf,1e-7\n");
});

function columnsOf(content) {
  const { variables } = openVariables(typeof content === "string" ? utf8(content) : content, { name: "a.csv" });
  const valuesOf = (v) => (v.kind === "text" ? v.readAll() : Array.from(v.chunks(), (chunk) => [...chunk]).flat());
  return Object.fromEntries(variables.map((variable) => [variable.name, valuesOf(variable)]));
}

test.each([
  "well,x,h\nBö,1.5,NA\n#2,-2,3\nNA,,4\n",
  '\ufeff"well","x","h"\r\n"Bö","1.5",NA\r\n"#2",-2,3\r\nNA,,4\r\n\x1a',
  "sep=;\nSite 7;;\n;;\nwell;x;h\nBö;1,5;\n#2;-2;3\nNA;;4\n;;\n",
  "Wells\n# by hand\nwell\tx\th\nBö\t1,5\t\n#2\t\u22122\t3\n# a\tb\tc\nNA\t\t4\n",
  "well, x, h,\n Bö , 1.5, ,\n#2, -2, 3,\n\nNA, , 4,\n",
  ' well  x   h\n "Bö" 1.5  NA\n#2 -2 3 \nNA nan 4',
])("reads the columns of %j in UTF-8 and UTF-16", (text) => {
  for (const content of [text, Buffer.from(`\ufeff${text.replace("\ufeff", "")}`, "utf16le")]) {
    expect(columnsOf(content)).toEqual({ well: ["Bö", "#2", "NA"], x: [1.5, -2, NaN], h: [NaN, 3, 4] });
  }
});

test("quoted text comes back as it was, and every column with values gets a name", () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a1,;|\t\n "#é') }).map((text) => `${text}w${text}`);
  const property = fc.property(fc.array(cell, { minLength: 1 }), (cells) => {
    const rows = cells.map((text, i) => `${i},"${text.replaceAll('"', '""')}",${-i - 1},\n`);
    const numbers = cells.map((_, i) => i);
    expect(columnsOf(`,a,a,\n${rows.join("")}`)).toEqual({
      column1: numbers,
      a: cells,
      a_2: numbers.map((i) => -i - 1),
    });
  });
  fc.assert(property, { seed: 4, numRuns: 200 });
});

test("a table gives a column as an array, and numbers alone are still one array", () => {
  expect(decodeArray(utf8("a,b\nu,1\nv,2"), { variable: "b" })).toEqual({ data: Float64Array.of(1, 2), shape: [2] });
  expect(columnsOf("a,b\n1,2\n3,4")).toEqual({ data: [1, 2, 3, 4] });
});

test.each([
  ["x,y\n1,2\n3,oops\n5,6\n", 'line 3, column 2: found "oops", expected a number'],
  ["a,1\nb,2\n", 'line 1, column 1: found "a"'],
  ["some words\nof prose\n", "expected a number"],
  ["w,x\na,1\nb,2,3\n", "a.csv, line 3: found 3 cells, expected 2 as on line 1."],
  ["w,x\na\nb,2\n", "line 2: found 1 cell, expected 2"],
  ['w,x\na,1\n"b,2\nc,3\n', "line 3: a quote is not closed"],
  ["w;x;y\na;1.5;2\nb;1;2,5\n", "line 3: found numbers with points and with commas"],
  ['w,x\na,"1,234"\n', "line 2: the commas in the numbers could mark decimals or thousands"],
  ["w,t\na,1700000000000000001\n", "line 2: float64 would round"],
  [Buffer.from("w,x\nBö,1\n", "latin1"), "line 2: the text is not valid UTF-8"],
])("refuses the table %j", (content, message) => {
  expect(() => columnsOf(content)).toThrow(message);
});
