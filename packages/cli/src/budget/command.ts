import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import type { Command } from "commander";
import {
  addLoopOptions,
  countOption,
  numberIn,
  numberOption,
  plotOption,
  seedOption,
  settingOption,
  threadsOption,
} from "../options.js";
import { STATIC_METHODS } from "../static-methods.js";
import { listed } from "../wording.js";
import type { BudgetOptions } from "./run.js";

const EPILOGUE = `
The errors are in nm rms over the pupil, and add in quadrature:
  tomography  what a loop without noise or lag leaves, beyond the fitting error;
              it holds the cone effect, anisoplanatism and aliasing
  noise       the sensors' noise, as the loop passes it on
  fitting     what no command to the finest mirror could remove
  delay       what the wind adds during the loop's lag, after any prediction

They come from the turbulence's spectrum and the controller that "ao simulate"
runs, under the system's true atmosphere. Nothing is simulated.

Examples:
  ao budget system.yaml
  ao budget system.yaml --plot budget.png
  ao budget system.yaml --map-radius 30 --map-points 9 --json
  ao budget system.yaml --gain 0.3 --predict
  ao budget system.yaml --altitudes 0,5000,10000

"ao init" writes a system file to start from, and "ao import" converts one.`;

function parseAltitudes(text: string): number[] {
  const altitudes = text.split(",").map(numberIn);
  if (altitudes.every((altitude) => altitude >= 0 && altitude < Infinity)) return altitudes;
  throw new InputError(`--altitudes is ${describe(text)}, expected metres such as 0,5000,10000.`);
}

export function addBudget(program: Command): void {
  const definition = program
    .command("budget")
    .description("work out each target's errors and Strehl ratio, with no simulation")
    .usage("SYSTEM [options]")
    .argument("<SYSTEM>", "the system file, in YAML or JSON")
    .optionsGroup("Output:")
    .addOption(plotOption("draw the errors, the map and the error against altitude"))
    .option("--map", "also give the Strehl ratio over the field")
    .addOption(
      countOption(
        "--map-points <N>",
        "directions along a side of the map (default: 15, or 7 where each costs a solve)",
        101,
        2,
      ),
    )
    .addOption(
      numberOption(
        "--map-radius <ARCSEC>",
        "half the map's side (default: as far as any target or high-order star)",
        "a positive number of arcseconds",
        (value) => value > 0 && value < Infinity,
      ),
    )
    .option(
      "--altitudes [LIST]",
      "also give the error against a layer's altitude, in metres (default: over the profile's range)",
      parseAltitudes,
    )
    .optionsGroup("Computation:")
    .addOption(
      numberOption(
        "--accuracy <A>",
        "the relative standard error to aim for (default: 0.01)",
        "a fraction from 0.001 to 0.1",
        (value) => value >= 0.001 && value <= 0.1,
      ),
    )
    .addOption(seedOption("chooses the random probes (default: 0)"));
  addLoopOptions(definition)
    .optionsGroup("Reconstructor (these override the system file):")
    .addOption(settingOption("--method <M>", listed(STATIC_METHODS, "or")))
    .addOption(settingOption("--tolerance <R>", "the relative residual at which the estimate is solved"))
    .addOption(settingOption("--max-iterations <K>", "the most iterations to spend on reaching it"))
    .addOption(threadsOption("threads for the estimate (default: by the system's size)"))
    .addHelpText("after", EPILOGUE)
    .action(async (system: string, _: unknown, command: Command) => {
      const { budget } = await import("./run.js");
      await budget(system, command.optsWithGlobals<BudgetOptions>());
    });
}
