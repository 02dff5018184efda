import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../../tooling/test/helpers.js";
import { describeFileError } from "../src/internal.js";

test.each([
  ["there is no such file or folder", "absent.txt"],
  ["it is a folder", "."],
  ["part of its path is not a folder", "file.txt/inner"],
  ["its name is too long", "x".repeat(300)],
])("a real failure is put as: %s", async (reason, path) => {
  const folder = temporaryFolder({ "file.txt": "" });
  expect(await readFile(join(folder, path)).catch(describeFileError)).toBe(reason);
});

test("an unfamiliar failure keeps its own message", () => {
  expect(describeFileError(Object.assign(new Error("i/o error"), { code: "EIO" }))).toBe("i/o error");
  expect(describeFileError(new Error("no code"))).toBe("no code");
});
