import type { Command } from "commander";
import type { GlobalOptions } from "../options.js";

const EPILOGUE = `
The range leaves out NaN and infinities. For complex numbers it is that of the
modulus, and for a sparse matrix that of the stored entries.

Examples:
  ao info results.mat
  ao info stiffness.mtx.gz --json`;

export function addInfo(program: Command): void {
  program
    .command("info")
    .description("list the variables of an array file")
    .argument("<FILE>", "an npy, npz, MAT, Matrix Market, FITS or CSV file")
    .addHelpText("after", EPILOGUE)
    .action(async (path: string, _: unknown, command: Command) => {
      const { info } = await import("./run.js");
      info(path, command.optsWithGlobals<GlobalOptions>());
    });
}
