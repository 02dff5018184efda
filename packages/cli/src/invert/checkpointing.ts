import { tell } from "../terminal.js";
import type { RunFolder } from "./folder/open.js";

/** What has become of a run's checkpoint, which is also told to the user as it happens. */
export class Checkpointing {
  /** The iterations that it holds, once this run has written it. */
  saved?: number;
  /** The iterations that were taken over from an earlier run. */
  resumedFrom?: number;
  readonly warnings: string[] = [];
  private readonly folder: RunFolder;
  private isPending = false;

  constructor(folder: RunFolder) {
    this.folder = folder;
  }

  /** Whether there is work for the next run to go on from. */
  get isUseful(): boolean {
    return this.isPending || (this.saved ?? this.resumedFrom) !== undefined;
  }

  read(): Uint8Array | undefined {
    const bytes = this.folder.readCheckpoint();
    this.isPending = bytes !== undefined;
    return bytes;
  }

  refuse(reason: string): void {
    [this.isPending, this.resumedFrom] = [false, undefined];
    const warning = `${this.folder.checkpointPath} ${reason}, so it is not used and the run starts afresh.`;
    this.warnings.push(warning);
    tell(`warning: ${warning}`);
  }

  /** The library accepts a checkpoint in silence, which shows once it has got further. */
  accept(iterations: number): void {
    if (!this.isPending) return;
    [this.isPending, this.resumedFrom] = [false, iterations];
    tell(`note: Resumed after iteration ${iterations}, from ${this.folder.checkpointPath}; --restart starts afresh.`);
  }

  save(iterations: number, bytes: Uint8Array): void {
    this.folder.saveCheckpoint(bytes);
    this.accept(iterations - 1);
    this.saved = iterations;
  }
}
