// Compiles a package's assembly/index.ts and inlines the binary as src/kernels.generated.ts.
// Run from the package's folder. A codegen/index.ts, if there is one, runs first.
import { existsSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { assemble } from "./assemble.js";

if (existsSync("codegen/index.ts")) await import(pathToFileURL(resolve("codegen/index.ts")).href);

const binary = assemble("assembly/index.ts");
writeFileSync("src/kernels.generated.ts", `// Compiled by the build.\nexport const binary: string = "${binary}";\n`);
