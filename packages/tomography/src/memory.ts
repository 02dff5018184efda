import { InputError } from "@ao/core";
import { formatBytes } from "@ao/core/internal";

/** What one WebAssembly memory can hold, less room for scratch. */
const ADDRESSABLE = 4e9;

/** Refuses arrays that cannot be held, before any is made. Set-up holds `copies` of them. `advice` ends the sentence. */
export function checkFits(arrays: string, bytes: number, copies: number, advice = ""): void {
  // Known in Node from 20.13; elsewhere only the address space limits it.
  const available = globalThis.process?.availableMemory?.() ?? Infinity;
  const limit = Math.min(ADDRESSABLE, available / copies);
  if (bytes <= limit) return;
  throw new InputError(
    `${arrays} need ${formatBytes(bytes)} of memory, and at most ${formatBytes(limit)} fit${advice}.`,
  );
}
