import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";

const COMPILER = createRequire(import.meta.url).resolve("assemblyscript/bin/asc.js");

const FLAGS = [
  "-O3 --noAssert --runtime stub --use abort= --enable simd,threads",
  "--importMemory --noExportMemory --sharedMemory --initialMemory 1 --maximumMemory 65536",
  // The first 8 KiB belong to the allocator and the thread pool (packages/simd/assembly/layout.ts).
  "--memoryBase 8192",
  // It warns of vectors in any file's exports, though only the entry's reach JavaScript.
  "--disableWarning 112",
  // Function names in the binary, for a profiler.
  ...(process.env.AO_KERNEL_NAMES ? ["--debug"] : []),
].flatMap((line) => line.split(" "));

/** Compiles an AssemblyScript entry file to the base64 binary that @ao/simd instantiates. */
export function assemble(entry: string): string {
  const folder = mkdtempSync(join(tmpdir(), "ao-kernels-"));
  try {
    const output = join(folder, "kernels.wasm");
    // In a process of its own: loading the compiler through tsx takes longer than compiling.
    execFileSync(process.execPath, [COMPILER, entry, "--outFile", output, ...FLAGS], { stdio: "inherit" });
    return readFileSync(output).toString("base64");
  } finally {
    rmSync(folder, { recursive: true });
  }
}
