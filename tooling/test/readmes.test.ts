// The first example of each README runs as it is, against the built packages. The project's own runs in the demo's test.
import { basename } from "node:path";
import { expect, test } from "vitest";
import { packageFolders } from "../workspace.js";
import { repository, runScript } from "./helpers.js";
import { firstBlock, usersFolder } from "./pages.js";

const libraries = packageFolders(repository)
  .map((folder) => basename(folder))
  .filter((name) => name !== "cli");

test.each(libraries)("the example of @ao/%s runs", (name) => {
  const source = firstBlock(`packages/${name}`, "js");
  expect(source).toContain(`"@ao/${name}"`);
  expect(() => runScript(source, { cwd: usersFolder() })).not.toThrow();
});

test("the guide's own PDE passes its checks, is recovered within its error bars, and prints what the page says", () => {
  const [source, shown] = ["js", "text"].map((language) => firstBlock("docs", language, "your-own-pde.md"));
  const printed = runScript(source, { cwd: usersFolder() });
  const [check, [status, misfit], [error, expected]] = printed.split("\n").map((line) => line.split(" "));
  expect(source.split("\n").length).toBeLessThan(65);
  expect([check.slice(0, 3).join(" "), status]).toEqual(["The derivatives match", "converged"]);
  expect(Number(misfit)).toBeLessThan(7);
  expect(Number(error)).toBeLessThan(Math.min(0.7 / 2, 1.5 * expected));
  expect(printed).toBe(shown.replaceAll("\r", ""));
});

test("@ao/cli shows its command", () => {
  expect(firstBlock("packages/cli", "sh|bash|shell|console")).toMatch(/\bao\b/);
});
