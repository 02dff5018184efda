import asc from "assemblyscript/asc";

const FLAGS = [
  "-O3 --noAssert --runtime stub --use abort= --enable simd,threads",
  "--importMemory --noExportMemory --sharedMemory --initialMemory 1 --maximumMemory 65536",
  // The first 8 KiB belong to the allocator and the thread pool (packages/simd/assembly/layout.ts).
  "--memoryBase 8192",
  // Function names in the binary, for a profiler.
  ...(process.env.AO_KERNEL_NAMES ? ["--debug"] : []),
].flatMap((line) => line.split(" "));

/** Compiles an AssemblyScript entry file to the base64 binary that @ao/simd instantiates. */
export async function assemble(entry: string): Promise<string> {
  let binary: Uint8Array | undefined;
  const { error } = await asc.main([entry, "--outFile", "kernels.wasm", ...FLAGS], {
    stderr: process.stderr,
    writeFile(_name, contents) {
      if (typeof contents !== "string") binary = contents;
    },
  });
  if (error || !binary) throw error ?? new Error(`Compiling ${entry} gave no binary.`);
  return Buffer.from(binary).toString("base64");
}
