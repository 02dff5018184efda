import { expect, test } from "vitest";
import { temporaryFolder } from "./helpers.js";
import { runTool } from "./support.js";

const PACKAGES = ["@ao/core", "@ao/simd", "@ao/io", "@ao/fft"];
const anyVersionOf = (names) => Object.fromEntries(names.map((name) => [name, "*"]));
const manifest = (name, dependencies) => ({ name: `@ao/${name}`, dependencies: anyVersionOf(dependencies) });

const sound = {
  "package.json": { dependencies: anyVersionOf([...PACKAGES, "fft.js"]), bundleDependencies: PACKAGES },
  "packages/core/package.json": manifest("core", []),
  "packages/core/src/index.ts": '// import "@ao/fft";\nimport type * as os from "node:os";\nexport * from "./a.js";',
  "packages/simd/package.json": manifest("simd", []),
  "packages/io/package.json": manifest("io", []),
  "packages/fft/package.json": manifest("fft", ["@ao/core", "@ao/simd", "fft.js"]),
  "packages/fft/src/deep/plan.ts": 'import type { A } from "@ao/core/internal";\nawait import("fft.js/lib/fft.js");',
  "packages/fft/assembly/index.ts": 'export * from "../../simd/assembly/exports";',
  "packages/fft/codegen/index.ts": 'import "prettier";',
  "packages/fft/test/plan.test.ts": 'import "@ao/toeplitz";',
};

function problemsWith(files) {
  const { status, stderr } = runTool("check-rows.ts", temporaryFolder({ ...sound, ...files }));
  const problems = stderr.split("\n").filter(Boolean);
  expect(status).toBe(problems.length > 0 ? 1 : 0);
  return problems;
}

test("a sound repository passes", () => {
  expect(problemsWith({})).toEqual([]);
});

test("each kind of wrong import is named", () => {
  expect(
    problemsWith({
      "packages/core/src/up.ts": 'export * as fft from "@ao/fft";',
      "packages/fft/assembly/index.ts": "",
      "packages/io/assembly/sideways.ts": 'import { a } from "../../simd/assembly";',
      "packages/io/bin/io.js": 'require("@scope/yaml/parse");',
      "packages/simd/src/reach.ts": 'import "../../core/src/index.js";',
      "packages/simd/src/types.ts": 'type A = import("@ao/core").A;',
    }).sort(),
  ).toEqual([
    "@ao/fft declares @ao/simd, which it does not import.",
    "packages/core/src/up.ts imports @ao/fft, which is not in a row above @ao/core.",
    "packages/io/assembly/sideways.ts imports @ao/simd, which is not in a row above @ao/io.",
    "packages/io/bin/io.js imports @scope/yaml, which @ao/io does not declare.",
    "packages/simd/src/reach.ts leaves its package by a relative path.",
    "packages/simd/src/types.ts imports @ao/core, which @ao/simd does not declare.",
  ]);
});

test("a root that would not install from git is named", () => {
  const root = { dependencies: anyVersionOf([...PACKAGES, "zod"]), bundleDependencies: PACKAGES.slice(1) };
  expect(problemsWith({ "package.json": root, "packages/new/package.json": manifest("new", []) })).toEqual([
    "@ao/new has no row in tooling/check-rows.ts.",
    "The root needs @ao/core in both dependencies and bundleDependencies.",
    "The root needs fft.js at *, as @ao/fft has it.",
    "The root needs @ao/new in both dependencies and bundleDependencies.",
    "The root declares zod, which no package needs.",
  ]);
});
