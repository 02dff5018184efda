import { Argument, type Command } from "commander";
import { type GlobalOptions, outputOption, plotOption, threadsOption } from "../options.js";

export interface DemoOptions extends GlobalOptions {
  output: string;
  plot?: string;
  threads?: number;
}

const DEMOS = {
  telescope: () => import("./run.js"),
  aquifer: () => import("./aquifer/run.js"),
};

const EPILOGUE = `
telescope  Six lasers on a 37 m telescope. DIR gets system.yaml, slopes.npy,
           wavefront.npy and wavefront.png.
aquifer    Four pumping tests among nine wells. DIR gets aquifer.yaml with its
           CSV files, aquifer.png, and the result of ao invert in aquifer/.

Examples:
  ao demo
  ao demo aquifer
  ao demo -o trial --threads 1 --json`;

export function addDemo(program: Command): void {
  program
    .command("demo")
    .description("simulate a telescope or an aquifer, and solve it")
    .addArgument(new Argument("[NAME]", "what to simulate").choices(Object.keys(DEMOS)).default("telescope"))
    .addOption(outputOption("-o, --output <DIR>", "the folder to write to").default("ao-demo"))
    .addOption(plotOption("draw the picture here instead of in DIR"))
    .addOption(threadsOption("threads to use (default: by the problem's size)"))
    .addHelpText("after", EPILOGUE)
    .action(async (name: keyof typeof DEMOS, _: unknown, command: Command) => {
      const { demo } = await DEMOS[name]();
      await demo(command.optsWithGlobals<DemoOptions>());
    });
}
