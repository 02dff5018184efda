import { type Command, Option } from "commander";
import { systemOutputOption } from "../options.js";
import type { ImportOptions } from "./run.js";

const EPILOGUE = `
What was assumed, and each key that was not carried over, is printed and kept as
comments in the new file. A pupil image is looked for where FILE says, and by its
name beside FILE; a copy in our axes is written beside the output.

Examples:
  ao import MAVIS.ini -o mavis.yaml
  ao import tomography_config_kapa.yaml -o kapa.yaml
  ao import sh_8x8.yaml -o system.yaml --json`;

export function addImport(program: Command): void {
  program
    .command("import")
    .description("turn a pyTomoAO, TIPTOP or soapy parameter file into a system file")
    .argument("<FILE>", "pyTomoAO YAML, TIPTOP or P3 INI, or soapy YAML")
    .addOption(systemOutputOption())
    .addOption(
      new Option("--from <PROGRAM>", "whose file it is, if its contents do not tell").choices([
        "pytomoao",
        "tiptop",
        "soapy",
      ]),
    )
    .addHelpText("after", EPILOGUE)
    .action(async (file: string, _: unknown, command: Command) => {
      const { importFile } = await import("./run.js");
      await importFile(file, command.optsWithGlobals<ImportOptions>());
    });
}
