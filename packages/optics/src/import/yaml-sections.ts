// YAML as the Python programs read it: with repeated keys, None, and numbers that they convert from text.
import { InputError } from "@ao/core";
import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseAllDocuments } from "yaml";
import { tidy } from "../document/yaml.js";
import { numberIn } from "./python-literal.js";
import { type Entry, Section } from "./section.js";

/** What YAML 1.1 adds to the words of 1.2, and Python's own. */
const WORDS = new Map([
  ["yes", true],
  ["on", true],
  ["no", false],
  ["off", false],
  ["none", undefined],
]);
/** Aliases of aliases could make a few lines into millions of sections. */
const MOST_ENTRIES = 100_000;

function plain(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== "string") return value ?? undefined;
  return WORDS.has(value.toLowerCase()) ? WORDS.get(value.toLowerCase()) : (numberIn(value) ?? value);
}

function sectionsOf(document: Document, lines: LineCounter): Section {
  let entryCount = 0;
  const resolve = (node: unknown): unknown => (isAlias(node) ? node.resolve(document) : node);
  const lineOf = (node: unknown): number => lines.linePos(isNode(node) ? (node.range?.[0] ?? 0) : 0).line;

  /** Keys merged in by `<<` give way to the mapping's own. */
  function pairsOf(node: unknown): { key: string; line: number; node: unknown }[] {
    if (isSeq(node)) return node.items.map((item, i) => ({ key: String(i), line: lineOf(item), node: resolve(item) }));
    if (!isMap(node)) return [];
    entryCount += node.items.length;
    if (entryCount > MOST_ENTRIES) throw new Error("its aliases make too many keys");
    const pairs = node.items.map(({ key, value }) => ({
      key: String(isScalar(key) ? key.source : key),
      line: lineOf(key),
      node: resolve(value),
    }));
    const kept = pairs.filter(({ key }) => key !== "<<");
    for (const { node: merged } of pairs.filter(({ key }) => key === "<<")) {
      const inherited = (isSeq(merged) ? merged.items.map(resolve) : [merged]).flatMap(pairsOf);
      for (const pair of inherited) if (!kept.some(({ key }) => key === pair.key)) kept.push(pair);
    }
    return kept;
  }

  function sectionOf(name: string, parent: unknown, start?: number): Section {
    const entries = pairsOf(parent).map(({ key, line, node }): Entry => {
      const isSection = isMap(node) || (isSeq(node) && node.items.some((item) => isMap(resolve(item))));
      if (isSection) return { key, line, value: sectionOf(name === "" ? key : `${name}.${key}`, node, line) };
      return { key, line, value: isNode(node) ? plain(node.toJS(document)) : undefined };
    });
    return new Section(name, entries, start);
  }

  return sectionOf("", document.contents);
}

export function yamlSections(text: string): Section {
  const lineCounter = new LineCounter();
  try {
    const all = parseAllDocuments(tidy(text), { lineCounter, uniqueKeys: false, logLevel: "silent" });
    for (const { errors } of all) if (errors.length > 0) throw errors[0];
    const documents = all.filter(({ contents }) => isMap(contents));
    if (documents.length > 1) throw new Error(`it holds ${documents.length} documents divided by "---"`);
    return documents.length === 0 ? new Section("") : sectionsOf(documents[0], lineCounter);
  } catch (error) {
    const [firstLine] = (error as Error).message.split("\n");
    throw new InputError(`the text is not valid YAML (${firstLine.replace(/[.:]$/, "")}).`);
  }
}
