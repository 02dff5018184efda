// A result as a set of files among the user's own. Its summary lists their digests, so a file is replaced or removed
// only if it is just as an earlier run wrote it. The summary leaves first and arrives last: where it is, all is whole.
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { basename, join } from "node:path";
import { InputError, ResourceError } from "@ao/core";
import { attempt, writeDurably } from "../../files/output.js";

export const SUMMARY = "summary.json";
/** Holds the files on their way in ("new") and out ("old"). */
export const SWAP = ".ao-invert.swap";
const FORMAT = "ao invert";
const VERSION = 1;

export type Files = ReadonlyMap<string, Uint8Array>;

interface Summary {
  readonly format?: unknown;
  readonly version?: unknown;
  readonly sha256?: Readonly<Record<string, unknown>>;
}

const digestOf = (bytes: Uint8Array): string => createHash("sha256").update(bytes).digest("hex");
const entryAt = (path: string): fs.Stats | undefined => fs.lstatSync(path, { throwIfNoEntry: false });

function summaryIn(folder: string): Summary | undefined {
  const path = join(folder, SUMMARY);
  if (!entryAt(path)?.isFile()) return undefined;
  try {
    const summary = JSON.parse(fs.readFileSync(path, "utf8")) as Summary;
    return summary.format === FORMAT ? summary : undefined;
  } catch {
    return undefined;
  }
}

/** The files that a summary lists and that are still as it describes them. */
function unchanged(folder: string, summary?: Summary): string[] {
  return Object.entries(summary?.sha256 ?? {}).flatMap(([name, digest]) => {
    const path = join(folder, name);
    return name === basename(name) && entryAt(path)?.isFile() && digestOf(fs.readFileSync(path)) === digest
      ? [name]
      : [];
  });
}

/** The files of the earlier result, the summary first. Throws if one of `names` is a file of the user's. */
export function earlierFiles(folder: string, names: readonly string[] = []): string[] {
  const summary = summaryIn(folder);
  const advice = "so move it or choose another folder with -o";
  if (summary && summary.version !== VERSION) {
    const version = JSON.stringify(summary.version);
    throw new InputError(`${join(folder, SUMMARY)} has version ${version}, expected ${VERSION}, ${advice}.`);
  }
  const own = summary ? [SUMMARY, ...attempt(folder, InputError, () => unchanged(folder, summary))] : [];
  const foreign = names.find((name) => !own.includes(name) && entryAt(join(folder, name)));
  if (foreign === undefined) return own;
  const isChanged = Object.hasOwn(summary?.sha256 ?? {}, foreign);
  const state = isChanged ? "has changed since ao invert wrote it" : "is not from an earlier ao invert";
  throw new InputError(`${join(folder, foreign)} ${state} and would be overwritten, ${advice}.`);
}

/** Clears up after a replacement, putting the earlier result back if that was cut short. It may itself be cut short. */
export function recover(folder: string): void {
  const [swap, incoming, outgoing] = ["", "new", "old"].map((part) => join(folder, SWAP, part));
  attempt(folder, ResourceError, () => {
    const unfinished = summaryIn(incoming);
    if (unfinished && entryAt(outgoing)) {
      for (const name of unchanged(folder, unfinished)) {
        if (!entryAt(join(incoming, name))) fs.renameSync(join(folder, name), join(incoming, name));
      }
      const names = fs.readdirSync(outgoing).sort((a, b) => Number(a === SUMMARY) - Number(b === SUMMARY));
      for (const name of names) {
        if (!entryAt(join(folder, name))) fs.renameSync(join(outgoing, name), join(folder, name));
      }
    }
    for (const path of [outgoing, swap]) fs.rmSync(path, { recursive: true, force: true });
  });
}

/** Replaces the earlier result, whatever files it had, with these and their summary: all of it, or none. */
export function replaceResult(folder: string, files: Files, values: object): void {
  const sha256 = Object.fromEntries([...files].map(([name, bytes]) => [name, digestOf(bytes)]));
  const summary = `${JSON.stringify({ format: FORMAT, version: VERSION, ...values, sha256 }, null, 2)}\n`;
  const all = new Map([...files, [SUMMARY, Buffer.from(summary)]]);
  const earlier = earlierFiles(folder, [...all.keys()]);
  const [incoming, outgoing] = ["new", "old"].map((part) => join(folder, SWAP, part));
  const step = (name: string, action: () => unknown): unknown => attempt(join(folder, name), ResourceError, action);
  try {
    step("", () => fs.mkdirSync(incoming, { recursive: true }));
    for (const [name, bytes] of all) {
      const mode = entryAt(join(folder, name))?.mode;
      step(name, () => writeDurably(join(incoming, name), bytes, mode));
    }
    step("", () => fs.mkdirSync(outgoing));
    for (const name of earlier) step(name, () => fs.renameSync(join(folder, name), join(outgoing, name)));
    for (const name of all.keys()) step(name, () => fs.renameSync(join(incoming, name), join(folder, name)));
  } finally {
    recover(folder);
  }
}

/** The summary goes last, so that a later run can finish the job. */
export function removeResult(folder: string): void {
  for (const name of earlierFiles(folder).reverse()) {
    attempt(join(folder, name), ResourceError, () => fs.rmSync(join(folder, name)));
  }
}
