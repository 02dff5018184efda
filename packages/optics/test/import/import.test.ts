import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "@ao/core";
import { importSystem, parseSystem } from "@ao/optics";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { dataFile } from "../../../../tooling/test/helpers.js";
import { droppedKeys, edited, SOURCES } from "./support.js";

const FORMATS = Object.keys(SOURCES);

/** The import, or nothing if the text is refused as it should be. */
function attempt(text) {
  try {
    return importSystem(text);
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(/^[^\n]*\.$/);
    return undefined;
  }
}

describe("importSystem", () => {
  test.each(FORMATS)("loses no number of a %s file silently", (format) => {
    const lines = SOURCES[format].split("\n");
    const { system, format: recognized } = edited(format);
    expect(recognized).toBe(format);
    const inert = lines.filter((line, index) => {
      const changed = line.replace(/(?<=[=:] \[*)-?[\d.]+/, (number) =>
        String(Number(number) + (number.includes(".") ? 0.01 : 1)),
      );
      const imported = changed === line ? undefined : attempt(lines.with(index, changed).join("\n"));
      if (!imported || imported.notCarried.some((dropped) => dropped.line === index + 1)) return false;
      return JSON.stringify(imported.system) === JSON.stringify(system);
    });
    // An azimuth means nothing on axis, and a spot's lesser width nothing to TIPTOP.
    const expected = { tiptop: ["Azimuth = [0, 90]", "SpotFWHM = [[900, 1200, 0]]", "OptimizationAzimuth = [0, 270]"] };
    expect(inert).toEqual(expected[format] ?? []);
  });

  test("reports keys that it does not know, whatever their names", () => {
    const imported = edited("tiptop", [
      ["L0 = 30", "l0 = 30\n__proto__ = 1\n[constructor]\ntoString = open('x')\n[atmosphere]"],
    ]);
    expect(droppedKeys(imported)).toEqual(expect.arrayContaining(["atmosphere.__proto__", "constructor.toString"]));
    expect(imported.notCarried[0]).toMatchObject({ key: "atmosphere.l0", reason: expect.stringContaining("is L0") });
  });

  test("keeps a user's text inside comments", () => {
    const { system } = edited("pytomoao");
    const awkward = fc.string({ unit: fc.constantFrom(..."\n\r\u0085\u2028\u001b\0 #:'\"-é", "loop: { gain: 1 }") });
    const property = fc.property(awkward, awkward, (key, value) => {
      const quoted = (text) => JSON.stringify(text).replace(/[\u0085\u2028]/g, (c) => (c === "\u0085" ? "\\N" : "\\L"));
      const { text, notCarried } = importSystem(`${SOURCES.pytomoao}${quoted(key)}: ${quoted(value)}\n`, {
        name: value,
      });
      expect(notCarried).toHaveLength(4);
      expect(text.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Zl}]/u);
      expect(parseSystem(text)).toEqual(system);
    });
    fc.assert(property, { seed: 1, numRuns: 6 });
  });

  test("answers damaged text with a system or one sentence", () => {
    const scrap = fc.constantFrom("", "[", "]", ",", "-", "None", "{a: 1}", "\n", "'", "1e999", "0", ": ", "*a");
    const property = fc.property(
      fc.constantFrom(...FORMATS),
      fc.nat(1400),
      fc.nat(12),
      scrap,
      (format, at, length, piece) => {
        const text = SOURCES[format];
        attempt(text.slice(0, at % text.length) + piece + text.slice((at % text.length) + length));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  test("refuses what is not a parameter file, and bad options", () => {
    expect(() => importSystem("", { name: "a" })).toThrow(/^a: the text has no keys, expected one of the sections/);
    expect(() => importSystem(edited("soapy").text)).toThrow(/is a system file already/);
    expect(() => importSystem(SOURCES.soapy, { format: "pytomoao" })).toThrow(/atmosphere_parameters is missing/);
    expect(() => importSystem(SOURCES.soapy, { format: "yao" })).toThrow(/format is "yao"/);
    expect(() => importSystem(SOURCES.soapy, { form: "soapy" })).toThrow(InputError);
    expect(() => importSystem(new Uint8Array(1))).toThrow(/expected a string/);
  });

  test.for(FORMATS)("knows every key of the published %s files", (format, context) => {
    const folder = dataFile(context, `ao/params/${format}`);
    for (const name of readdirSync(folder)) {
      const imported = importSystem(readFileSync(join(folder, name), "utf8"), { name });
      expect(imported.format).toBe(format);
      expect(imported.notCarried.filter(({ reason }) => reason.startsWith("Not a key"))).toEqual([]);
    }
  });
});
