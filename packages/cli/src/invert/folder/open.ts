// The folder of an inversion: its lock, its checkpoint, its result, and apart from that any unconverged one.
import * as fs from "node:fs";
import { join } from "node:path";
import { InputError, ResourceError } from "@ao/core";
import { describeFileError } from "@ao/core/internal";
import { makeFolder, removeIfEmpty } from "../../files/folder.js";
import { attempt, writeDurably } from "../../files/output.js";
import { type Lock, lockFolder } from "./lock.js";
import { earlierFiles, type Files, recover, removeResult, replaceResult, SUMMARY } from "./result.js";

export const CHECKPOINT = "ao-invert.checkpoint";
const DRAFT = ".ao-invert.tmp";
const UNCONVERGED = "unconverged";

export interface RunFolder {
  readonly checkpointPath: string;
  readCheckpoint(): Uint8Array | undefined;
  /** In one step, so that there is always a whole one. */
  saveCheckpoint(bytes: Uint8Array): void;
  dropCheckpoint(): void;
  /** Returns where the files are. Only a converged result replaces an earlier converged one. */
  publish(files: Files, values: object, isConverged: boolean): string;
  /** Also removes the folder, if it is new and empty. */
  close(): void;
}

const isFolder = (path: string): boolean => fs.lstatSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

/** Takes a folder, having made sure that files of these names can be written there without loss. */
export async function openFolder(folder: string, names: readonly string[]): Promise<RunFolder> {
  const [checkpointPath, draft, aside] = [CHECKPOINT, DRAFT, UNCONVERGED].map((name) => join(folder, name));
  const unmake = makeFolder(folder);
  let lock: Lock | undefined;
  function close(): void {
    lock?.release(() => fs.rmSync(draft, { force: true }));
    unmake();
  }
  try {
    lock = await lockFolder(folder);
    for (const place of [folder, aside].filter((path) => path === folder || isFolder(path))) {
      recover(place);
      earlierFiles(place, [SUMMARY, ...names]);
    }
    if (isFolder(checkpointPath)) throw new InputError(`${checkpointPath} cannot be written: it is a folder.`);
  } catch (error) {
    close();
    throw error;
  }
  const { check } = lock;

  return {
    checkpointPath,
    readCheckpoint() {
      try {
        return fs.existsSync(checkpointPath) ? fs.readFileSync(checkpointPath) : undefined;
      } catch (error) {
        throw new InputError(
          `${checkpointPath} cannot be read: ${describeFileError(error)}; --restart does without it.`,
        );
      }
    },
    saveCheckpoint(bytes) {
      check();
      attempt(checkpointPath, ResourceError, () => {
        fs.rmSync(draft, { force: true });
        writeDurably(draft, bytes);
        fs.renameSync(draft, checkpointPath);
      });
    },
    dropCheckpoint() {
      check();
      attempt(checkpointPath, ResourceError, () => fs.rmSync(checkpointPath, { force: true }));
    },
    publish(files, values, isConverged) {
      check();
      const place = isConverged ? folder : aside;
      const unmakePlace = makeFolder(place);
      try {
        replaceResult(place, files, values);
      } finally {
        unmakePlace();
      }
      if (isConverged && isFolder(aside) && earlierFiles(aside).length > 0) {
        removeResult(aside);
        removeIfEmpty(aside);
      }
      return place;
    },
    close,
  };
}
