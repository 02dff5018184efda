import type * as os from "node:os";
import type * as workerThreads from "node:worker_threads";

interface Builtins {
  "node:os": typeof os;
  "node:worker_threads": typeof workerThreads;
}

/** A Node module, or undefined in a browser and before Node 20.16. A bundler sees no import here. */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] | undefined {
  return globalThis.process?.getBuiltinModule?.(name);
}

/** A module with one function that splats an integer: valid only where SIMD is. */
const SIMD_PROBE = "AGFzbQEAAAABBQFgAAF7AwIBAAoIAQYAQQD9EQs=";

export function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return bytes;
}

/** Whether WebAssembly with SIMD can run here. A content security policy or `node --jitless` turns it off. */
export function hasSimd(): boolean {
  try {
    new WebAssembly.Module(decodeBase64(SIMD_PROBE));
    return true;
  } catch {
    return false;
  }
}

/** Whether workers can share memory: in Node, and on a cross-origin isolated page. */
export function canShareMemory(): boolean {
  if (builtin("node:worker_threads")) return true;
  return globalThis.crossOriginIsolated === true && typeof Worker === "function";
}

/** How many threads can run at once here; 1 where memory cannot be shared. */
export function availableThreads(): number {
  if (!canShareMemory()) return 1;
  return builtin("node:os")?.availableParallelism() ?? navigator.hardwareConcurrency;
}
