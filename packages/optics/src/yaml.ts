import { InputError } from "@ao/core";
import { type Document, parseAllDocuments } from "yaml";

/** Mends what old editors and pasting from a page leave: lone CRs, no-break spaces between tokens, and true minuses. */
function tidy(text: string): string {
  return text
    .replace(/\r\n?/g, "\n")
    .replace(/(?<=^|[\s:,[{-])\u00a0/g, " ")
    .replace(/\u2212(?=[\d.])/g, "-");
}

function parseDocuments(text: string): unknown[] {
  try {
    const documents: Document[] = parseAllDocuments(text, { merge: true, logLevel: "silent" });
    return documents.map((document) => {
      if (document.errors.length > 0) throw document.errors[0];
      return document.toJS() as unknown;
    });
  } catch (error) {
    const [firstLine] = (error as Error).message.split("\n");
    throw new InputError(`the text is not valid YAML or JSON (${firstLine.replace(/[.:]$/, "")}).`);
  }
}

/** The one value in YAML or JSON text, or null if there is none. */
export function parseYaml(text: string): unknown {
  const documents = parseDocuments(tidy(text)).filter((document) => document !== null);
  if (documents.length > 1) {
    throw new InputError(`the text holds ${documents.length} documents divided by "---", expected one.`);
  }
  return documents[0] ?? null;
}
