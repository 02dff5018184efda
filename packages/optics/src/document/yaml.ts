import { InputError } from "@ao/core";
import { type Document, isMap, isNode, isScalar, isSeq, parseAllDocuments, visit } from "yaml";
import type { KeyPath } from "./errors.js";

/** Mends what old editors and pasting from a page leave: lone CRs, no-break spaces between tokens, and true minuses. */
export function tidy(text: string): string {
  return text
    .replace(/\r\n?/g, "\n")
    .replace(/(?<=^|[\s:,[{-])\u00a0/g, " ")
    .replace(/\u2212(?=[\d.])/g, "-");
}

const documentsOf = (text: string): Document[] => parseAllDocuments(text, { merge: true, logLevel: "silent" });

/** Undoes YAML's reading of a name such as 007, 1e3 or true as something other than text. */
function keepText(node: unknown): void {
  if (isSeq(node)) node.items.forEach(keepText);
  else if (isScalar(node) && ["number", "boolean"].includes(typeof node.value)) node.value = node.source;
}

function parseDocuments(text: string, textKeys: readonly string[]): unknown[] {
  try {
    return documentsOf(text).map((document) => {
      if (document.errors.length > 0) throw document.errors[0];
      visit(document, {
        Pair(_, { key, value }) {
          keepText(key);
          if (isScalar(key) && textKeys.includes(key.value as string)) keepText(value);
        },
      });
      return document.toJS() as unknown;
    });
  } catch (error) {
    const [firstLine] = (error as Error).message.split("\n");
    throw new InputError(`the text is not valid YAML or JSON (${firstLine.replace(/[.:]$/, "")}).`);
  }
}

/** The one value in YAML or JSON text, or null if there is none. Keys, and the values of `textKeys`, stay as written. */
export function parseYaml(text: string, textKeys: readonly string[] = []): unknown {
  const documents = parseDocuments(tidy(text), textKeys).filter((document) => document !== null);
  if (documents.length > 1) {
    throw new InputError(`the text holds ${documents.length} documents divided by "---", expected one.`);
  }
  return documents[0] ?? null;
}

function entryOf(parent: unknown, key: PropertyKey): { start: unknown; value: unknown } | undefined {
  if (isSeq(parent) && typeof key === "number") return { start: parent.items[key], value: parent.items[key] };
  const pair = isMap(parent) ? parent.items.find((item) => isScalar(item.key) && item.key.source === key) : undefined;
  return pair && { start: pair.key, value: pair.value };
}

/** The line of a key in valid text, or of the nearest section round it that is there. */
export function lineOfKey(text: string, path: KeyPath): number | undefined {
  const tidied = tidy(text);
  let node: unknown = documentsOf(tidied).find(({ contents }) => isMap(contents))?.contents;
  let offset: number | undefined;
  for (const key of path) {
    const entry = entryOf(node, key);
    if (!isNode(entry?.start)) break;
    [node, offset] = [entry.value, entry.start.range?.[0]];
  }
  return offset === undefined ? undefined : tidied.slice(0, offset).split("\n").length;
}
