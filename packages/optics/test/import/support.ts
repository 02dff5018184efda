import { readFileSync } from "node:fs";
import { importSystem } from "@ao/optics";
import { expect } from "vitest";

const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");

export const SOURCES = {
  pytomoao: fixture("pytomoao.yaml"),
  tiptop: fixture("tiptop.ini"),
  soapy: fixture("soapy.yaml"),
};

/** Imports a fixture after replacing pieces of its text, each of which must be there. */
export function edited(format, edits = [], options = {}) {
  const text = edits.reduce((before, [old, replacement]) => {
    expect(before).toMatch(old);
    return before.replace(old, () => replacement);
  }, SOURCES[format]);
  return importSystem(text, options);
}

export const droppedKeys = ({ notCarried }) => notCarried.map(({ key }) => key);

/** A matcher for the same structure, with numbers equal to six figures. */
export function about(value) {
  if (typeof value === "number" && value !== 0)
    return expect.closeTo(value, 6 - Math.ceil(Math.log10(Math.abs(value))));
  if (Array.isArray(value)) return value.map(about);
  if (typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, about(entry)]));
}
