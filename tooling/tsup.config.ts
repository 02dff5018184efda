// The build of every package, run from the package's folder.
import { existsSync } from "node:fs";
import { defineConfig } from "tsup";

const isCommand = existsSync("bin");

export default defineConfig({
  entry: ["src/index.ts", "src/internal.ts"].filter((file) => existsSync(file)),
  format: isCommand ? ["esm"] : ["esm", "cjs"],
  // `npm run typecheck` checks the source once, for all packages.
  dts: !isCommand && { compilerOptions: { noCheck: true } },
  // Both entries must share one copy of each class, in CommonJS too.
  splitting: true,
  clean: true,
  target: "es2022",
  removeNodeProtocol: false,
});
