// The first example of each README runs as it is, against the built packages.
import { readFileSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { packageFolders } from "../workspace.js";
import { repository, runScript, temporaryFolder } from "./helpers.js";

const libraries = packageFolders(repository)
  .map((folder) => basename(folder))
  .filter((name) => name !== "cli");

function firstBlock(folder, language) {
  const readme = readFileSync(join(repository, folder, "README.md"), "utf8");
  const block = new RegExp(`^\`\`\`(?:${language})\r?\n(.*?)^\`\`\``, "ms").exec(readme);
  if (!block) throw new Error(`${join(folder, "README.md")} has no ${language} block.`);
  return block[1];
}

test.each(libraries)("the example of @ao/%s runs", (name) => {
  const source = firstBlock(`packages/${name}`, "js");
  expect(source).toContain(`"@ao/${name}"`);
  // Away from the checkout, whose files a user of the package does not have.
  const cwd = temporaryFolder();
  symlinkSync(join(repository, "node_modules"), join(cwd, "node_modules"), "junction");
  expect(() => runScript(source, { cwd })).not.toThrow();
});

test("the project's example runs in the checkout", () => {
  expect(() => runScript(firstBlock(".", "js"))).not.toThrow();
});

test("@ao/cli shows its command", () => {
  expect(firstBlock("packages/cli", "sh|bash|shell|console")).toMatch(/\bao\b/);
});
