import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { InputError } from "@ao/core";
import { decodeGmsh } from "@ao/io";
import fc from "fast-check";
import { expect, test } from "vitest";

const fixture = (name) => readFileSync(new URL(`fixtures/gmsh/${name}.msh`, import.meta.url));
const text = (name) => fixture(name).toString();

/** Each group's elements as the coordinates of their nodes, whatever the numbering. */
function groupsOf({ blocks, points }) {
  const groups = {};
  for (const { physicalTags, nodes, dimension } of blocks) {
    const [count, width] = nodes.shape;
    const place = (node) => [...points.data.subarray(3 * node, 3 * node + 3)].map((x) => x.toFixed(9)).join();
    for (const tag of physicalTags) {
      for (let i = 0; i < count; i++) {
        const element = [...nodes.data.subarray(i * width, (i + 1) * width)].map(place);
        (groups[`${dimension} ${Math.abs(tag)}`] ??= []).push((tag < 0 ? element.reverse() : element).join(" "));
      }
    }
  }
  return Object.fromEntries(Object.entries(groups).map(([key, elements]) => [key, elements.sort()]));
}

test("a file from Gmsh has the blocks, names and pairs that meshio finds", () => {
  const file = decodeGmsh(fixture("text41"));
  expect(file).toMatchObject({ version: "4.1", binary: false, points: { shape: [23, 3] } });
  expect(file.blocks.map(({ type, entity, nodes }) => `${nodes.shape[0]} ${type} on ${entity}`)).toEqual([
    "1 point on 7",
    "2 line on 1",
    "3 line on 2",
    "2 line on 7",
    "13 triangle on 1",
    "16 triangle on 2",
  ]);
  expect(file.physicalNames.map(({ name }) => name)).toEqual(["well", "fault", "reversed", "sand", "wet clay", "all"]);
  expect(file.blocks[5].physicalTags).toEqual([2, 3]);
  for (const { periodic, points } of [file, decodeGmsh(fixture("periodic22")), decodeGmsh(fixture("binary41"))]) {
    expect(new Set(periodic.data).size).toBe(6);
    for (let at = 0; at < periodic.data.length; at += 2) {
      expect(points.data[3 * periodic.data[at]] - points.data[3 * periodic.data[at + 1]]).toBe(3);
    }
  }
});

test.each(["text22", "binary22", "binary41", "partitioned41"])("%s holds the same groups as text41", (name) => {
  const file = decodeGmsh(fixture(name));
  expect(file.binary).toBe(name.startsWith("binary"));
  expect(groupsOf(file)).toEqual(groupsOf(decodeGmsh(fixture("text41"))));
});

/** Text as it is, and ["i", …] for ints, ["s", …] for sizes and ["d", …] for doubles. */
function binary(pieces, littleEndian, sizeBytes) {
  const number = (kind, value) => {
    const bytes = Buffer.alloc({ i: 4, s: sizeBytes, d: 8 }[kind]);
    if (kind === "d") bytes.writeDoubleBE(value);
    else if (bytes.length === 8) bytes.writeBigInt64BE(BigInt(value));
    else bytes.writeInt32BE(value);
    return littleEndian ? bytes.reverse() : bytes;
  };
  return Buffer.concat(
    pieces.flatMap((piece) =>
      typeof piece === "string" ? Buffer.from(piece) : piece.slice(1).map((value) => number(piece[0], value)),
    ),
  );
}

test.each([true, false])("binary files with sparse tags are read when littleEndian is %s", (littleEndian) => {
  const [a, b, c] = [
    ["d", 0, 0, 0],
    ["d", 2, 0, 0],
    ["d", 0.5, 3, 7],
  ];
  const head = (format) => [`$MeshFormat\n${format}\n`, ["i", 1], "\n$EndMeshFormat\n$Nodes\n"];
  const middle = "\n$EndNodes\n$Elements\n";
  const old = (big) => [
    ...head("2.2 1 8"),
    "3\n",
    ["i", big],
    a,
    ["i", 10],
    b,
    ["i", 4],
    c,
    middle,
    "1\n",
    ["i", 2, 1, 2, 77, 0, 1, 4, big, 10],
  ];
  const recent = (big, size) => [
    ...head(`4.1 1 ${size}`),
    ["s", 1, 3, 4, big],
    ["i", 2, 1, 0],
    ["s", 3, big, 10, 4],
    a,
    b,
    c,
    middle,
    ["s", 1, 1, 77, 77],
    ["i", 2, 1, 2],
    ["s", 1, 77, 4, big, 10],
  ];
  for (const [layout, big, size] of [
    [old, 2e9, 8],
    [recent, 2 ** 40 + 1, 8],
    [recent, 2e9, 4],
  ]) {
    const file = decodeGmsh(binary([...layout(big, size), "\n$EndElements\n"], littleEndian, size));
    expect([...file.nodeTags]).toEqual([big, 10, 4]);
    expect([...file.points.data]).toEqual([0, 0, 0, 2, 0, 0, 0.5, 3, 7]);
    expect([...file.blocks[0].elementTags, ...file.blocks[0].nodes.data]).toEqual([77, 2, 0, 1]);
  }
});

test.each(["text22", "text41"])("%s survives editors, compression and unknown sections", (name) => {
  const original = text(name);
  for (const variant of [
    original.replaceAll("\n", "\r\n"),
    original.replaceAll("\n", "\r"),
    `\ufeff${original.trimEnd()}`,
    Buffer.from(`\ufeff${original}`, "utf16le"),
    original.replaceAll("\n", " \t\n\n"),
    gzipSync(original),
    `$Comments\nmine\n$EndComments\n${original.replace("$Nodes", "$Mine\n$Nodes $EndMineToo\n$EndMine\n$Nodes")}`,
  ]) {
    expect(decodeGmsh(variant)).toEqual(decodeGmsh(original));
  }
  expect(decodeGmsh(original.replace("sand", 'grès "dur"')).physicalNames[3].name).toBe('grès "dur"');
});

test("faults are named with their place", () => {
  const tiny = (nodes, elements) =>
    `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n${nodes}\n$EndNodes\n$Elements\n${elements}\n$EndElements\n`;
  const two = "2\n1 0 0 0\n2 1 0 0";
  for (const [content, message] of [
    ["", "a.msh is empty"],
    ["Point(1) = {0, 0, 0};", 'a.msh, line 1: found "Point(1)", expected $MeshFormat'],
    ["$NOD\n1\n", "found version 1 of the format, expected 2.2 or 4.1"],
    [text("text41").replace("4.1", "4"), "line 2: found version 4.0 of the format, expected 2.2 or 4.1"],
    [tiny(two, "1\n5 1 0 1 9"), "line 11: element 5 has node 9, expected a tag that $Nodes lists"],
    [tiny(two, "1\n5 999 0 1 2"), "line 11: found element type 999"],
    [tiny(two, "1\n5 1 0 1 2 2"), 'line 11: found "2", expected the end of the line'],
    [tiny(two, "2\n5 1 0 1 2"), 'line 12: found "$EndElements", expected an element\'s tag'],
    [tiny("2\n1 0 0 0\n1 1 0 0", "0"), "line 7: found node 1 again"],
    [tiny("1\n1 0 nan 0", "0"), "line 6: found NaN, expected a finite coordinate"],
    [tiny("1\n1 0,5 0 0", "0"), 'line 6: found "0,5", expected a coordinate'],
    [tiny("99999999999", "0"), "line 5: found a count of 99999999999 nodes"],
    [
      text("text41").replace("\n2 2 2 16", "\n2 9 2 16"),
      "entity 9 of dimension 2, expected a tag that $Entities lists",
    ],
  ]) {
    expect(() => decodeGmsh(content, { name: "a.msh" })).toThrow(message);
  }
});

test.each(["text22", "binary22", "text41", "binary41"])(
  "%s is refused if cut short, and damage never crashes",
  (name) => {
    const bytes = fixture(name);
    for (let length = "$MeshFormat".length; length < bytes.indexOf("$EndElements") + 12; length += 11) {
      expect(() => decodeGmsh(bytes.subarray(0, length))).toThrow(/truncated/);
    }
    fc.assert(
      fc.property(fc.nat(bytes.length - 1), fc.nat(255), (at, byte) => {
        try {
          const { blocks, nodeTags } = decodeGmsh(Uint8Array.from(bytes).with(at, byte));
          return blocks.every(({ nodes }) => nodes.data.every((node) => node >= 0 && node < nodeTags.length));
        } catch (error) {
          return error instanceof InputError;
        }
      }),
      { seed: 1, numRuns: 200 },
    );
  },
);
