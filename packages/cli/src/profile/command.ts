import { type Command, Option } from "commander";
import { countOption, loopOption, numberOption, outputOption, plotOption } from "../options.js";
import { addSlopeOptions } from "../slopes/options.js";
import type { ProfileOptions } from "./options.js";

const EPILOGUE = `
SLOPES is one file of all the sensors or a file for each, as for "ao reconstruct",
and may go on with more runs, which are pooled. Closed-loop telemetry needs its
commands; that of "ao simulate" holds them. With no SLOPES, the profile is the
system's own. With --layers, the written file keeps the whole profile as its
truth, so that a simulation shows what the reduction costs.

Altitudes and r0 are at zenith. A wind blows towards its direction, from +x
towards +y. Its quality is 1 if just the layer's strength moves with it.

Examples:
  ao profile system.yaml loop.fits --plot profile.png
  ao profile system.yaml run1.npz run2.npz --layers 3 -o measured.yaml
  ao profile system.yaml wfs1.fits wfs2.fits --xy-last \\
    --slope-unit 0.172arcsec --frame-rate 150
  ao profile system.yaml --layers 4 -o reduced.yaml`;

export function addProfile(program: Command): void {
  const definition = program
    .command("profile")
    .description("measure the turbulence profile, r0 and the winds, or reduce a profile")
    .usage("SYSTEM [SLOPES...] [--layers K] [-o FILE] [options]")
    .argument("<SYSTEM>", "the system file, in YAML or JSON")
    .argument("[SLOPES...]", "npy, npz, MAT, FITS or CSV files: for each run one, or one for each sensor")
    .optionsGroup("Output:")
    .addOption(countOption("--layers <K>", "reduce the profile to the K layers that best serve the targets"))
    .addOption(outputOption("-o, --output <FILE>", "write the system with this profile, as .yaml or .json"))
    .addOption(plotOption("draw the profile, the winds and the fit"))
    .optionsGroup("Estimate:")
    .addOption(
      new Option(
        "--method <M>",
        "a fit to the covariances, which is the default, or the sparse joint estimate",
      ).choices(["covariance", "sparse"]),
    )
    .addOption(
      numberOption(
        "--max-altitude <H>",
        "search no higher, in metres (default: 25000)",
        "metres from 100 up",
        (metres) => metres >= 100 && metres < Infinity,
      ),
    )
    .addOption(countOption("--frames <N>", "pool at most N frames, evenly spread (default: by the size)", Infinity, 16))
    .addOption(loopOption("--frame-rate <HZ>", "frames per second (default: a FITS file's RATE, or the loop's)"))
    .option("--keep-means", "take each slope's mean for turbulence, not for a static offset");
  addSlopeOptions(definition)
    .addHelpText("after", EPILOGUE)
    .action(async (system: string, slopes: string[], _: unknown, command: Command) => {
      const { profile, refuseIdleFlags } = await import("./run.js");
      if (slopes.length === 0) refuseIdleFlags(command);
      await profile(system, slopes, command.optsWithGlobals<ProfileOptions>());
    });
}
