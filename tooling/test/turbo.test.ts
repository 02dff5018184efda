import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readManifest, run } from "../workspace.js";
import { repository, temporaryFolder } from "./helpers.js";
import { resolveModule } from "./support.js";

test("a change to kernels rebuilds the packages that may import them, and no others", () => {
  const scripts = { kernels: "exit 0", build: "exit 0" };
  const cwd = temporaryFolder({
    "package.json": {
      name: "root",
      workspaces: ["packages/*"],
      packageManager: readManifest(repository).packageManager,
    },
    "package-lock.json": { lockfileVersion: 3, packages: {} },
    "turbo.json": readFileSync(join(repository, "turbo.json"), "utf8"),
    "packages/fft/package.json": { name: "fft", scripts },
    "packages/fft/assembly/index.ts": "",
    "packages/fft/codegen/index.ts": "",
    "packages/fft/src/index.ts": "",
    "packages/linalg/package.json": { name: "linalg", scripts },
    "packages/toeplitz/package.json": { name: "toeplitz", scripts, dependencies: { fft: "*" } },
    "packages/tomography/package.json": { name: "tomography", scripts, dependencies: { toeplitz: "*" } },
  });
  const options = { cwd, env: { ...process.env, TURBO_TELEMETRY_DISABLED: "1" } };
  const plan = () =>
    JSON.parse(run(process.execPath, [resolveModule("turbo"), "run", "build", "--dry=json"], options)).tasks;
  function staleAfterWriting(file) {
    const hashes = plan().map(({ hash }) => hash);
    writeFileSync(join(cwd, "packages/fft", file), "// changed");
    return plan()
      .filter(({ hash }) => !hashes.includes(hash))
      .map(({ taskId }) => taskId)
      .sort();
  }

  const dependents = ["fft", "toeplitz", "tomography"].flatMap((name) => [`${name}#build`, `${name}#kernels`]);
  expect(staleAfterWriting("assembly/index.ts")).toEqual(dependents);
  expect(staleAfterWriting("codegen/index.ts")).toEqual(dependents);
  // Otherwise a build's own output would make the next one start again.
  expect(staleAfterWriting("src/kernels.generated.ts")).toEqual([]);
});
