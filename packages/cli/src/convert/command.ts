import { InputError } from "@ao/core";
import type { Command } from "commander";
import type { ConvertOptions } from "./run.js";

const EPILOGUE = `
Every value is copied exactly, or the command fails and says why. Variables keep
their type where the format has it. "ao info" lists their names.

Examples:
  ao convert results.mat results.npz
  ao convert results.mat head.csv --variable wells.head
  ao convert stiffness.mtx.gz stiffness.mat --name K --compress`;

const append = (name: string, earlier: string[] = []): string[] => [...earlier, name];

export function addConvert(program: Command): void {
  program
    .command("convert")
    .description("copy the variables of an array file into another format")
    .usage("IN OUT [options]")
    .argument("<IN>", "an npy, npz, MAT, Matrix Market, FITS or CSV file")
    .argument("<OUT>", "the file to write: .npy, .npz, .mat, .mtx, .fits or .csv; add .gz for gzip", (path) => {
      if (path !== "") return path;
      throw new InputError("OUT is empty, expected a name.");
    })
    .option("--variable <NAME>", "copy only this variable, column, struct or HDU; may be repeated", append)
    .option("--exclude <NAME>", "leave this one out; may be repeated", append)
    .option("--name <NAME>", "the name of a single variable in OUT")
    .option("--compress", "compress the variables of an npz or MAT file")
    .option("--round", "let float64 round the integers beyond 2^53 of a CSV file")
    .addHelpText("after", EPILOGUE)
    .action(async (input: string, output: string, _: unknown, command: Command) => {
      const { convert } = await import("./run.js");
      await convert(input, output, command.optsWithGlobals<ConvertOptions>());
    });
}
