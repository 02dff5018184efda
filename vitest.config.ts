import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const packages = fileURLToPath(new URL("packages", import.meta.url));

export default defineConfig({
  resolve: {
    // Tests run on the sources, so a failure points at a line one can edit.
    alias: [
      { find: /^@ao\/(\w+)$/, replacement: `${packages}/$1/src/index.ts` },
      { find: /^@ao\/(\w+)\/internal$/, replacement: `${packages}/$1/src/internal.ts` },
    ],
  },
  test: {
    include: ["packages/*/test/**/*.test.ts", "tooling/test/*.test.ts"],
    // By default one core stays idle, which on two cores doubles the time.
    maxWorkers: "100%",
    // Files share their workers, which saves over a quarter of the time. A test must undo what it changes globally.
    isolate: false,
    // The renderer can be initialised only once, so the sources get a copy apart from the built command's.
    server: { deps: { inline: ["@resvg/resvg-wasm"] } },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
