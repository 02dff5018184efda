import { expect, test } from "vitest";
import { temporaryFolder } from "./helpers.js";
import { runTool } from "./support.js";

test.each([
  [["dist"], 0, "1 packages pass"],
  [["src"], 1, "not published"],
])("a package that exports dist and packs %j exits with %i", (files, status, message) => {
  const folder = temporaryFolder({
    "packages/a/package.json": { name: "a", version: "1.0.0", type: "module", exports: "./dist/index.js", files },
    "packages/a/dist/index.js": "export const a = 1;",
  });
  const run = runTool("check-packages.ts", folder);
  expect(run.stdout + run.stderr).toContain(message);
  expect(run.status).toBe(status);
});
