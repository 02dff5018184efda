// Writes a set of files whole or not at all: each goes to a temporary file beside it, and all are renamed at the end.
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError, ResourceError } from "@ao/core";
import { describeFileError } from "@ao/core/internal";
import { letSignalsIn, onSignal } from "../signals.js";

/** A file that may be written. */
export interface Output {
  /** As the user gave it. */
  readonly name: string;
  /** With links followed. */
  readonly path: string;
  /** The file that it replaces. */
  readonly old?: fs.BigIntStats;
}

export type Sink = (bytes: Uint8Array) => void;

interface Draft extends Output {
  readonly temporary: string;
  descriptor?: number;
}

export const temporaryBeside = (path: string): string =>
  join(dirname(path), `.ao-${randomBytes(6).toString("hex")}.tmp`);

/** Turns a refusal by the operating system into a sentence on the file of this name. */
export function attempt<T>(name: string, Failure: typeof InputError | typeof ResourceError, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new Failure(`${name} cannot be written: ${describeFileError(error)}.`, { cause: error });
  }
}

/** Writes a new file through to the disk, so that renaming it cannot outrun its contents. */
export function writeDurably(path: string, bytes: Uint8Array, mode = 0o666): void {
  const descriptor = fs.openSync(path, "wx", mode & 0o777);
  try {
    fs.writeFileSync(descriptor, bytes);
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function isSameFile(stats: fs.BigIntStats, path: string): boolean {
  const other = fs.statSync(path, { bigint: true, throwIfNoEntry: false });
  return other?.ino === stats.ino && other.dev === stats.dev;
}

/** Checks that a file can be written and is none of the inputs, so that no work is done in vain. */
export function checkOutput(name: string, inputs: readonly string[] = []): Output {
  const old = attempt(name, InputError, () => fs.statSync(name, { bigint: true, throwIfNoEntry: false }));
  if (old && !old.isFile()) {
    throw new InputError(`${name} cannot be written: it is ${old.isDirectory() ? "a folder" : "a pipe or a device"}.`);
  }
  if (old && inputs.some((input) => isSameFile(old, input))) {
    throw new InputError(`${name} is also an input, expected another name for the output.`);
  }
  return attempt(name, InputError, () => {
    if (old) fs.accessSync(name, fs.constants.W_OK);
    const path = old ? fs.realpathSync.native(name) : join(fs.realpathSync.native(dirname(name)), basename(name));
    // Permissions do not tell the whole story, on a network drive least of all.
    const trial = temporaryBeside(path);
    fs.closeSync(fs.openSync(trial, "wx"));
    fs.rmSync(trial);
    return { name, path, old };
  });
}

function close(draft: Draft): void {
  const { descriptor } = draft;
  draft.descriptor = undefined;
  if (descriptor !== undefined) fs.closeSync(descriptor);
}

function discard(draft: Draft): void {
  try {
    close(draft);
  } catch {
    // Its contents no longer matter.
  }
  fs.rmSync(draft.temporary, { force: true });
}

/** Renames all or none. Each old file but the last is set aside, to be put back if a later rename fails. */
function publish([draft, ...later]: readonly Draft[]): void {
  if (!draft) return;
  const { name, path, temporary } = draft;
  const rename = (from: string, to: string): void => attempt(name, ResourceError, () => fs.renameSync(from, to));
  const isReplacing = fs.lstatSync(path, { throwIfNoEntry: false })?.isFile();
  const aside = isReplacing && later.length > 0 ? temporaryBeside(path) : undefined;
  if (aside) rename(path, aside);
  let isInPlace = false;
  try {
    rename(temporary, path);
    isInPlace = true;
    publish(later);
  } catch (error) {
    if (aside) rename(aside, path);
    else if (isInPlace) fs.rmSync(path);
    throw error;
  }
  if (aside) fs.rmSync(aside);
}

/**
 * Runs `work`, which calls `open` for each file. If it throws or a signal arrives, every file stays as it was. The
 * first file opened is replaced last, and in one step.
 */
export async function writeTogether<T>(work: (open: (output: Output) => Sink) => T | Promise<T>): Promise<T> {
  const drafts: Draft[] = [];
  function open(output: Output): Sink {
    const temporary = temporaryBeside(output.path);
    const mode = output.old ? Number(output.old.mode) & 0o777 : 0o666;
    const descriptor = attempt(output.name, ResourceError, () => fs.openSync(temporary, "wx", mode));
    drafts.unshift({ ...output, temporary, descriptor });
    return (bytes) => attempt(output.name, ResourceError, () => fs.writeFileSync(descriptor, bytes));
  }
  const stopListening = onSignal(() => drafts.forEach(discard));
  try {
    const result = await work(open);
    for (const draft of drafts) {
      attempt(draft.name, ResourceError, () => {
        if (draft.descriptor !== undefined) fs.fsyncSync(draft.descriptor);
        close(draft);
      });
    }
    await letSignalsIn();
    publish(drafts);
    return result;
  } finally {
    drafts.forEach(discard);
    stopListening();
  }
}
