import { ResourceError } from "@ao/core";
import { decodeBase64, hasSimd } from "./platform.js";

/** The import of the memory: "env", "memory", kind 2. The limits' flags follow it. */
const MEMORY_IMPORT = "\x03env\x06memory\x02";
const UNSHARED_WITH_MAXIMUM = 1;

const compiled = { shared: new Map<string, WebAssembly.Module>(), unshared: new Map<string, WebAssembly.Module>() };

/** Compiles a base64 binary, once. It is built for shared memory; one changed byte makes it take the ordinary kind. */
export function compile(binary: string, shared: boolean): WebAssembly.Module {
  const cache = shared ? compiled.shared : compiled.unshared;
  let module = cache.get(binary);
  if (!module) {
    if (!hasSimd()) throw new ResourceError("WebAssembly with SIMD is needed, and it is missing or turned off here.");
    const bytes = decodeBase64(binary);
    if (!shared) bytes[atob(binary).indexOf(MEMORY_IMPORT) + MEMORY_IMPORT.length] = UNSHARED_WITH_MAXIMUM;
    module = new WebAssembly.Module(bytes);
    cache.set(binary, module);
  }
  return module;
}
