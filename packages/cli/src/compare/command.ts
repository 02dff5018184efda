import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { METHODS } from "@ao/optics/internal";
import { type Command, Option } from "commander";
import { addLoopOptions, countOption, numberIn, plotOption, seedOption, threadsOption } from "../options.js";
import { listed } from "../wording.js";
import type { CompareOptions } from "./run.js";

/** The command that runs one trial for `ao compare`, in a process of its own. */
export const TRIAL_COMMAND = "compare-trial";

const EPILOGUE = `
Each method closes the system's loop under the same turbulence and noise, with
its own default settings. An iterative one runs with three budgets of
iterations. If the system has a "reconstructor" section, one more row has that.

The error is the rms over the targets, with their weights. The time per frame
is from slopes to commands. Keep the machine idle meanwhile.

Examples:
  ao compare system.yaml
  ao compare system.yaml --plot methods.png
  ao compare system.yaml --methods frim,fewha --iterations 4,8,16,32 --json`;

/** An option whose value is a list with commas. `read` gives undefined for an item that is not as `expected`. */
function listOption<T>(flags: string, description: string, expected: string, read: (item: string) => T | undefined) {
  const option = new Option(flags, description);
  return option.argParser((text) => {
    const values = text.split(",").map((item) => {
      const value = read(item.trim());
      if (value !== undefined) return value;
      throw new InputError(`--${option.name()} has ${describe(item)}, expected ${expected}, with commas between.`);
    });
    return [...new Set(values)];
  });
}

function iterationsIn(text: string): number | undefined {
  const count = numberIn(text);
  return Number.isInteger(count) && count >= 1 && count <= 1e6 ? count : undefined;
}

export function addCompare(program: Command): void {
  const definition = program
    .command("compare")
    .description("run every method under the same turbulence, for its error, speed and memory")
    .usage("SYSTEM [options]")
    .argument("<SYSTEM>", "the system file, in YAML or JSON")
    .optionsGroup("Run:")
    .addOption(
      listOption("--methods <M,...>", `only these of ${listed(METHODS, "and")}`, listed(METHODS, "or"), (item) =>
        METHODS.find((method) => method === item),
      ),
    )
    .addOption(
      listOption(
        "--iterations <K,...>",
        "the budgets of each iterative method but kalman",
        "whole numbers from 1",
        iterationsIn,
      ),
    )
    .addOption(
      countOption("--frames <N>", "frames for each run (default: 100 to 1000 after settling, by size)", Infinity, 2),
    )
    .addOption(
      countOption(
        "--settling-frames <N>",
        "how many of them to leave out (default: by the slowest method)",
        Infinity,
        0,
      ),
    )
    .addOption(seedOption("chooses the turbulence and the noise (default: 0)"))
    .addOption(threadsOption())
    .optionsGroup("Output:")
    .addOption(plotOption("draw the error against time per frame, set-up time and memory"));
  addLoopOptions(definition)
    .addHelpText("after", EPILOGUE)
    .action(async (system: string, _: unknown, command: Command) => {
      const { compare } = await import("./run.js");
      await compare(system, command.optsWithGlobals<CompareOptions>());
    });
  program.command(TRIAL_COMMAND, { hidden: true }).action(async () => {
    const { serveTrial } = await import("./trial.js");
    await serveTrial();
  });
}
