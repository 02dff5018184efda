import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { type Command, Option } from "commander";
import { addLoopOptions, addReconstructorOptions, countOption, plotOption, seedOption } from "../options.js";
import { listed } from "../wording.js";
import type { SimulateOptions } from "./run.js";

const EPILOGUE = `
The sky is the system's "truth", or else its atmosphere. Errors, Strehl ratios
and PSFs leave out the first frames, while the loop settles, and the modes that
no sensor measures.

The PSFs have shape (targets, m, m). Each is centred on pixel (m/2, m/2), which
holds the Strehl ratio. Telemetry holds every frame's slopes, in radians, and
commands, in metres.

Examples:
  ao simulate system.yaml
  ao simulate system.yaml --plot loop.png --psf psf.fits
  ao simulate system.yaml --frames 5000 --seed 2 --gain 0.3 --predict --json
  ao simulate system.yaml --method kalman --predict
  ao simulate system.yaml --telemetry loop.fits
  ao reconstruct system.yaml loop.fits -o wavefront.fits

"ao init" writes a system file to start from, and "ao import" converts one.`;

/** An option that names a file in one of these formats. */
function fileOption(flags: string, description: string, formats: readonly string[]): Option {
  const endings = formats.map((format) => `.${format}`);
  const option = new Option(flags, `${description}: ${listed(endings, "or")}`);
  return option.argParser((path) => {
    if (endings.some((ending) => path.toLowerCase().endsWith(ending))) return path;
    const expected = `a file name that ends in ${listed(endings, "or")}`;
    throw new InputError(`--${option.name()} is ${describe(path)}, expected ${expected}.`);
  });
}

export function addSimulate(program: Command): void {
  const definition = program
    .command("simulate")
    .description("close the loop under moving turbulence, for each target's error, Strehl ratio and PSF")
    .usage("SYSTEM [options]")
    .argument("<SYSTEM>", "the system file, in YAML or JSON")
    .optionsGroup("Run:")
    .addOption(countOption("--frames <N>", "how many frames to run (default: 250 to 4000, fewer for a larger system)"))
    .addOption(
      countOption(
        "--settling-frames <N>",
        "how many of them to leave out (default: by the delay, gains and method)",
        Infinity,
        0,
      ),
    )
    .addOption(seedOption("chooses the turbulence and the noise (default: 0)"))
    .optionsGroup("Output:")
    .addOption(fileOption("--psf <FILE>", "write the long-exposure PSFs", ["fits", "npz", "mat", "npy"]))
    .addOption(fileOption("--telemetry <FILE>", "write the slopes and commands", ["fits", "npz"]))
    .addOption(plotOption("draw the PSFs, and the error against time"));
  addLoopOptions(definition)
    .option("--closed", "let the sensors look through the shared mirrors")
    .option("--no-closed", "let them see the turbulence alone");
  addReconstructorOptions(definition)
    .addHelpText("after", EPILOGUE)
    .action(async (system: string, _: unknown, command: Command) => {
      const { simulate } = await import("./run.js");
      await simulate(system, command.optsWithGlobals<SimulateOptions>());
    });
}
