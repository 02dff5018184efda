import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "@ao/core";
import { describeFileError } from "@ao/core/internal";
import { checkOutput, type Output } from "../files/output.js";
import { SIGNATURE } from "./system.js";

export type DemoFiles = Record<"system" | "slopes" | "wavefront" | "plot", Output>;

function makeFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    const reason = (error as { code?: string }).code === "EEXIST" ? "it is a file" : describeFileError(error);
    throw new InputError(`The folder ${folder} cannot be made: ${reason}.`);
  }
}

/** Makes the folder if need be. The files have everyday names, so only those of an earlier demo are replaced. */
export function prepareFolder(folder: string, plot?: string): DemoFiles {
  const inside = (name: string): Output => checkOutput(join(folder, name));
  // A plot that cannot be written should leave no new folder behind, but it may be meant for that folder.
  if (plot !== undefined && join(plot, "..") !== join(folder, ".")) checkOutput(plot);
  makeFolder(folder);
  const [system, slopes, wavefront] = ["system.yaml", "slopes.npy", "wavefront.npy"].map(inside);
  const picture = plot === undefined ? inside("wavefront.png") : checkOutput(plot);
  const isOurs = existsSync(system.path) && readFileSync(system.path, "utf8").startsWith(SIGNATURE);
  const foreign = !isOurs && [system, slopes, wavefront, ...(plot ? [] : [picture])].find(({ old }) => old);
  if (foreign) throw new InputError(`${foreign.name} is not from an earlier demo, so choose another folder with -o.`);
  return { system, slopes, wavefront, plot: picture };
}
