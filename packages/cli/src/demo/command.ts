import type { Command } from "commander";
import { outputOption, plotOption, threadsOption } from "../options.js";
import type { DemoOptions } from "./run.js";

const EPILOGUE = `
DIR gets system.yaml, slopes.npy, wavefront.npy and wavefront.png.

Examples:
  ao demo
  ao demo -o trial --threads 1 --json`;

export function addDemo(program: Command): void {
  program
    .command("demo")
    .description("simulate and reconstruct six lasers on a 37 m telescope")
    .addOption(outputOption("-o, --output <DIR>", "the folder to write to").default("ao-demo"))
    .addOption(plotOption("draw the picture here instead of in DIR"))
    .addOption(threadsOption())
    .addHelpText("after", EPILOGUE)
    .action(async (_: unknown, command: Command) => {
      const { demo } = await import("./run.js");
      await demo(command.optsWithGlobals<DemoOptions>());
    });
}
