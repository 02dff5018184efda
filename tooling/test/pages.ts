// Runs the documentation's code as a reader would.
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { repository, temporaryFolder } from "./helpers.js";

export function firstBlock(folder, language, page = "README.md") {
  const text = readFileSync(join(repository, folder, page), "utf8");
  const block = new RegExp(`^\`\`\`(?:${language})\r?\n(.*?)^\`\`\``, "ms").exec(text);
  if (!block) throw new Error(`${join(folder, page)} has no ${language} block.`);
  return block[1];
}

/** A folder away from the checkout, whose files a user of the packages does not have. */
export function usersFolder(files) {
  const folder = temporaryFolder(files);
  symlinkSync(join(repository, "node_modules"), join(folder, "node_modules"), "junction");
  return folder;
}
