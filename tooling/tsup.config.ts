// The build of every package, run from the package's folder: once for the code, and with --dts-only for the types.
import { existsSync } from "node:fs";
import { defineConfig } from "tsup";

export default defineConfig(({ dts }) => ({
  entry: ["src/index.ts", "src/internal.ts"].filter((file) => existsSync(file)),
  format: existsSync("bin") ? ["esm"] : ["esm", "cjs"],
  // Both entries must share one copy of each class, in CommonJS too.
  splitting: true,
  // Each run clears only its own files.
  clean: dts ? true : ["!**/*.d.{ts,cts}"],
  // These are, or need, ES modules only, which Node 20 cannot require before 20.19.
  noExternal: ["delaunator", "@kninnug/constrainautor", "robust-predicates"],
  target: "es2022",
  removeNodeProtocol: false,
}));
