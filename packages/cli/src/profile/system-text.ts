// A system file with another profile. The text is edited, so that its comments and anchors stay.
import { readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { InputError } from "@ao/core";
import { rounded } from "@ao/core/internal";
import { decodeText } from "@ao/io/internal";
import type { Layer } from "@ao/optics";
import { parseYaml, pathsIn } from "@ao/optics/internal";
import { Document, isMap, isNode, isScalar, parseDocument, visit } from "yaml";
import type { Output } from "../files/output.js";
import { YAML } from "../files/system-output.js";

const JSON_NAME = /\.json$/i;
const TRUE_LAYERS = ["truth", "atmosphere", "layers"];

/** What changes in a system's atmosphere. */
export interface NewProfile {
  readonly r0?: number;
  readonly layers: readonly Layer[];
  /** For a `truth` that has no layers. */
  readonly trueLayers?: readonly Layer[];
}

const same = (value: unknown): unknown => value;

/** A copy in which nothing is shared, with each value changed. */
const plain = (data: unknown, change = same): unknown =>
  JSON.parse(JSON.stringify(data), (_, value: unknown) => change(value));

export function checkSystemName(name: string): string {
  if (YAML.test(name) || JSON_NAME.test(name)) return name;
  throw new InputError(`--output is ${name}, expected a name that ends in .yaml or .json.`);
}

export function readSystemText(path: string): string {
  if (statSync(path).isFile()) return decodeText(readFileSync(path), path);
  throw new InputError(`${path} is a pipe or a device, expected a file, as --output makes a copy of it.`);
}

/** To the digits that mean something, and with no key that a system lacks. */
function plainLayer({ altitude, fraction, windSpeed, windDirectionDeg = 0 }: Layer): Layer {
  const place = { altitude: Math.round(altitude), fraction: rounded(fraction, 4) };
  if (windSpeed === undefined) return place;
  return { ...place, windSpeed: rounded(windSpeed, 4), windDirectionDeg: Number(windDirectionDeg.toFixed(1)) };
}

/** Gives what a path in the source becomes in the output, whose folder may be another. */
function pathMover(text: string, source: string, output: Output): (value: unknown) => unknown {
  const [from, to] = [realpathSync.native(dirname(source)), dirname(output.path)];
  const named = new Set(from === to ? [] : pathsIn(text).filter((path) => !isAbsolute(path)));
  return (value) => {
    if (typeof value !== "string" || !named.has(value)) return value;
    const moved = relative(to, resolve(from, value.replaceAll("\\", "/"))).replaceAll(sep, "/");
    // A bare word would be taken for a published profile's name.
    return /[./]/.test(moved) ? moved : `./${moved}`;
  };
}

const flowText = (layer: Layer): string =>
  `{ ${Object.entries(layer)
    .map(([key, value]) => `${key}: ${value}`)
    .join(", ")} }`;

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly by: string;
}

/** A line break, and the indent of what starts at this place. */
const breakAt = (text: string, start: number): string =>
  (text.includes("\r\n") ? "\r\n" : "\n") + " ".repeat(start - text.lastIndexOf("\n", start) - 1);

/** The layers under these nested keys. Without a line break, they are in flow style. */
function entryText([key, ...inner]: readonly string[], layers: readonly Layer[], newline?: string): string {
  const rows = layers.map(flowText);
  if (!newline) return `${key}: ${inner.length > 0 ? `{ ${entryText(inner, layers)} }` : `[${rows.join(", ")}]`}`;
  const deeper = `${newline}  `;
  const lines = inner.length > 0 ? [entryText(inner, layers, deeper)] : rows.map((row) => `- ${row}`);
  return [`${key}:`, ...lines].join(deeper);
}

/** Puts the truth's layers first in the deepest of their sections that there is, or else at the end of the file. */
function truthEdits(text: string, document: Document, layers: readonly Layer[]): Edit[] {
  const depth = [2, 1].find((length) => document.hasIn(TRUE_LAYERS.slice(0, length))) ?? 0;
  const section = document.getIn(TRUE_LAYERS.slice(0, depth));
  const first = isMap(section) ? section.items.at(0)?.key : undefined;
  if (!isMap(section) || !isNode(first) || !first.range) return [];
  const newline = section.flow ? undefined : breakAt(text, first.range[0]);
  const entry = entryText(TRUE_LAYERS.slice(depth), layers, newline);
  const isLast = depth === 0 && newline !== undefined;
  const start = isLast ? text.trimEnd().length : first.range[0];
  return [{ start, end: start, by: isLast ? newline + entry : entry + (newline ?? ", ") }];
}

/** Replaces only the characters that must change. */
function edited(text: string, { r0, layers, trueLayers }: NewProfile, move: (value: unknown) => unknown): string {
  const document = parseDocument(text, { merge: true });
  const edits: Edit[] = [];
  visit(document, {
    Scalar(role, { value, range }) {
      if (role !== "value" || !range || Object.is(move(value), value)) return;
      edits.push({ start: range[0], end: range[1], by: JSON.stringify(move(value)) });
    },
  });
  const atmosphere = document.get("atmosphere");
  if (!isMap(atmosphere)) return text;
  for (const { key, value } of atmosphere.items) {
    if (!isScalar(key) || !key.range || !isNode(value) || !value.range) continue;
    // A remark beside the old value was about that value.
    const start = key.range[0];
    const end = text.slice(0, value.range[atmosphere.flow || key.value === "r0" ? 1 : 2]).trimEnd().length;
    if (key.value === "r0" && r0 !== undefined) edits.push({ start, end, by: `r0: ${r0}` });
    if (key.value !== "layers" && key.value !== "profile") continue;
    edits.push({ start, end, by: entryText(["layers"], layers, atmosphere.flow ? undefined : breakAt(text, start)) });
  }
  // An edit that lies within another, as a profile's path does, is dropped.
  return edits
    .filter((edit) => !edits.some((other) => other.start < edit.start && edit.end <= other.end))
    .concat(trueLayers ? truthEdits(text, document, trueLayers) : [])
    .sort((a, b) => b.start - a.start)
    .reduce((whole, { start, end, by }) => whole.slice(0, start) + by + whole.slice(end), text);
}

function holds(text: string, system: unknown): boolean {
  try {
    return isDeepStrictEqual(plain(parseYaml(text)), system);
  } catch {
    return false;
  }
}

/** `text` is that of the valid system at `source`. */
export function systemWithProfile(text: string, source: string, output: Output, given: NewProfile): string {
  const profile = { ...(given.r0 !== undefined && { r0: rounded(given.r0, 4) }), layers: given.layers.map(plainLayer) };
  const move = pathMover(text, source, output);
  const system = plain(parseYaml(text), move) as { atmosphere: { profile?: string }; truth?: { atmosphere?: object } };
  const trueLayers = given.trueLayers?.map(plainLayer);
  delete system.atmosphere.profile;
  Object.assign(system.atmosphere, plain(profile));
  const whole = trueLayers
    ? { ...system, truth: { ...system.truth, atmosphere: { ...system.truth?.atmosphere, layers: trueLayers } } }
    : system;
  if (JSON_NAME.test(output.name)) return `${JSON.stringify(whole, undefined, 2)}\n`;
  const kept = edited(text, { ...profile, trueLayers }, move);
  if (!JSON_NAME.test(source) && holds(kept, whole)) return kept;
  // An alias leads into the old atmosphere or out of it, so the values are written afresh.
  const fresh = new Document(whole);
  visit(fresh, { Seq: (_, list) => void (list.flow = list.items.every(isScalar)) });
  return edited(fresh.toString({ lineWidth: 0, flowCollectionPadding: false }), profile, same);
}
