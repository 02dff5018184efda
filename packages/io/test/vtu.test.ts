import { encodeVtu } from "@ao/io";
import { expect, test } from "vitest";

const grid = {
  points: { data: Float64Array.of(0, 0, 2, 0, 0.5, 3, 4, 5), shape: [4, 2] },
  cells: { data: Int32Array.of(0, 1, 2, 1, 3, 2), shape: [2, 3] },
  cellType: "triangle",
};
const xmlOf = (more) => new TextDecoder().decode(encodeVtu({ ...grid, ...more }));

function arraysOf(xml) {
  const pattern = /<DataArray type="(\w+)" Name="([^"]*)"(?: NumberOfComponents="(\d+)")?[^>]*>([^<]*)</g;
  return Object.fromEntries(
    [...xml.matchAll(pattern)].map(([, type, name, components = 1, text]) => {
      const { buffer } = Uint8Array.from(Buffer.from(text, "base64"));
      expect(Buffer.from(buffer).toString("base64")).toBe(text);
      expect(Number(new BigUint64Array(buffer, 0, 1)[0])).toBe(buffer.byteLength - 8);
      return [name, [type, Number(components), [...new globalThis[`${type.replace("UI", "Ui")}Array`](buffer, 8)]]];
    }),
  );
}

test("scalars keep their type, and vectors and tensors are padded to three dimensions", () => {
  const xml = xmlOf({
    pointData: { head: [1, NaN, -Infinity, 0.1], wet: Uint8Array.of(9, 1, 0, 0, 1).subarray(1) },
    cellData: {
      flux: { data: Float32Array.of(1, 2, 3, 4), shape: [2, 2] },
      stress: { data: Float64Array.of(1, 2, 3, 4, 5, 6, 7, 8), shape: [2, 2, 2] },
    },
    fieldData: { TimeValue: [2.5] },
  });
  expect(xml).toContain('<Piece NumberOfPoints="4" NumberOfCells="2">');
  expect(arraysOf(xml)).toEqual({
    TimeValue: ["Float64", 1, [2.5]],
    head: ["Float64", 1, [1, NaN, -Infinity, 0.1]],
    wet: ["UInt8", 1, [1, 0, 0, 1]],
    flux: ["Float64", 3, [1, 2, 0, 3, 4, 0]],
    stress: ["Float64", 9, [1, 2, 0, 3, 4, 0, 0, 0, 0, 5, 6, 0, 7, 8, 0, 0, 0, 0]],
    Points: ["Float64", 3, [0, 0, 0, 2, 0, 0, 0.5, 3, 0, 4, 5, 0]],
    connectivity: ["Int32", 1, [0, 1, 2, 1, 3, 2]],
    offsets: ["Int32", 1, [3, 6]],
    types: ["UInt8", 1, [5, 5]],
  });
});

test("quadratic cells have VTK's code", () => {
  const { types, offsets } = arraysOf(xmlOf({ cells: { ...grid.cells, shape: [1, 6] }, cellType: "triangle6" }));
  expect([types[2], offsets[2]]).toEqual([[22], [6]]);
});

test("names stay text", () => {
  const xml = xmlOf({ cellData: { '<κ> & "k"': [1, 2], ["__proto__"]: [3, 4] } });
  expect(xml).toContain('Name="&#60;κ&#62; &#38; &#34;k&#34;"');
  expect(xml).toContain('Name="__proto__"');
});

test.each([
  [{ pointData: { u: [1, 2] } }, 'pointData["u"] has shape (2), expected (4) or (4, …).'],
  [{ cellData: { u: [[1], [2]] } }, 'cellData["u"] holds a list of 1 at index 0, expected numbers.'],
  [{ cellData: { u: { data: new Float64Array(4), shape: [2], complex: true } } }, "is complex"],
  [{ cellData: { "a\0": [1, 2] } }, "no control characters"],
  [{ cellData: new Map() }, "expected a plain object"],
  [{ cellType: "tetrahedron" }, "cells has rows of 3 nodes, expected 4 for tetrahedron."],
  [{ cells: { data: Int32Array.of(0, 1, 4), shape: [1, 3] } }, "Cell 0 has node 4, expected 0 to 3."],
  [{ pointdata: {} }, '"pointdata"'],
])("%o is refused", (more, message) => {
  expect(() => xmlOf(more)).toThrow(message);
});
