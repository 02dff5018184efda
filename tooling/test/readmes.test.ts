// The first example of each README runs as it is, against the built packages.
import { execFileSync } from "node:child_process";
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

/** A folder away from the checkout, whose files a user of the packages does not have. */
function usersFolder() {
  const folder = temporaryFolder();
  symlinkSync(join(repository, "node_modules"), join(folder, "node_modules"), "junction");
  return folder;
}

test.each(libraries)("the example of @ao/%s runs", (name) => {
  const source = firstBlock(`packages/${name}`, "js");
  expect(source).toContain(`"@ao/${name}"`);
  expect(() => runScript(source, { cwd: usersFolder() })).not.toThrow();
});

test("the project's example runs after the demo", () => {
  const cwd = usersFolder();
  execFileSync(process.execPath, [join(repository, "root/ao.js"), "demo"], { cwd });
  expect(() => runScript(firstBlock(".", "js"), { cwd })).not.toThrow();
});

test("@ao/cli shows its command", () => {
  expect(firstBlock("packages/cli", "sh|bash|shell|console")).toMatch(/\bao\b/);
});
