import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "@ao/core";
import { makeFolder } from "../files/folder.js";
import { checkOutput, type Output } from "../files/output.js";
import { SIGNATURE } from "./system.js";

/**
 * Makes the folder if need be. The files have everyday names, so only those of an earlier demo are replaced, which the
 * signature in the first of them shows. `plot` is another place for the picture.
 */
export function prepareFolder(
  folder: string,
  names: readonly string[],
  pictureName: string,
  plot?: string,
): { files: Output[]; picture: Output } {
  const inside = (name: string): Output => checkOutput(join(folder, name));
  // A plot that cannot be written should leave no new folder behind, but it may be meant for that folder.
  if (plot !== undefined && join(plot, "..") !== join(folder, ".")) checkOutput(plot);
  makeFolder(folder);
  const files = names.map(inside);
  const picture = plot === undefined ? inside(pictureName) : checkOutput(plot);
  const isOurs = existsSync(files[0].path) && readFileSync(files[0].path, "utf8").startsWith(SIGNATURE);
  const foreign = !isOurs && [...files, ...(plot ? [] : [picture])].find(({ old }) => old);
  if (foreign) throw new InputError(`${foreign.name} is not from an earlier demo, so choose another folder with -o.`);
  return { files, picture };
}
