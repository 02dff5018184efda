// An engine allows few WebAssembly memories (each reserves gigabytes of addresses), so small plans share one until it
// is full. Nothing in it is freed singly: the garbage collector takes it whole, with the last of its plans.
import { instantiate } from "@ao/simd/internal";
import { binary } from "../kernels.generated.js";
import type { Step } from "../layout.js";
import type { FftKernels } from "./kernels.js";
import { uploadStep } from "./upload.js";

/** A plan for more data than this gets a memory of its own, so that no small plan keeps a large one's alive. */
const MAX_SHARED_DATA_BYTES = 2 ** 21;
const FULL_BYTES = 2 ** 23;

/** A memory with the tables of some plans, and the workspace that they take turns in. */
export class Arena {
  readonly kernels = instantiate<FftKernels>(binary);
  private readonly tables = new Map<string, number>();
  private workspace = { pointer: 0, bytes: 0 };

  get isFull(): boolean {
    return this.kernels.exports.mark() >= FULL_BYTES;
  }

  /** The tables for a step, made once. */
  planStep(step: Step, single: boolean): number {
    const key = JSON.stringify([step, single]);
    const tables = this.tables.get(key) ?? uploadStep(this.kernels, step, single);
    this.tables.set(key, tables);
    return tables;
  }

  /** Room that stays at this address, but keeps its contents only until another plan runs. */
  reserveWorkspace(bytes: number): number {
    if (bytes > this.workspace.bytes) {
      // Earlier plans go on using the old one. Doubling bounds the sum of them all.
      const ample = Math.max(bytes, 2 * this.workspace.bytes);
      this.workspace = { pointer: this.kernels.exports.reserve(ample) >>> 0, bytes: ample };
    }
    return this.workspace.pointer;
  }
}

let shared: Arena | undefined;

/** The arena for a new plan. */
export function arenaFor(dataBytes: number): Arena {
  if (dataBytes > MAX_SHARED_DATA_BYTES) return new Arena();
  if (!shared || shared.isFull) shared = new Arena();
  return shared;
}
