import type { Command } from "commander";
import { addReconstructorOptions, loopOption, outputOption, plotOption } from "../options.js";
import { addSlopeOptions, fileName } from "../slopes/options.js";
import type { ReconstructOptions } from "./options.js";

const EPILOGUE = `
SLOPES has shape (frames, sensors, 2, n, n), with x before y, or is packed as
(frames, slopes): sensor by sensor, valid x row by row, then valid y. The frame
axis may be missing. A NaN is a dropped measurement.

OUT has shape (frames, targets, n+1, n+1): optical path in metres, and zero
outside the pupil. The commands have shape (frames, commands): mirror by mirror,
valid actuators row by row, as metres of optical path that the mirror takes out.

Telemetry with arrays named slopes and applied, as from "ao simulate", needs no
flag. With --filter, its commands come out as they were in that run.

The kalman method takes the frames as consecutive, at the loop's frame rate,
and reports each layer's wind.

Examples:
  ao reconstruct system.yaml slopes.npy -o wavefront.npy
  ao reconstruct system.yaml slopes.fits -o out.fits --iterations 2 --json
  ao reconstruct system.yaml wfs1.fits wfs2.fits -o out.fits --xy-last \\
    --slope-unit 0.172arcsec --plot out.png
  ao reconstruct system.yaml slopes.npy -o out.npy --method kalman
  ao reconstruct system.yaml slopes.npy --commands mirror.fits
  ao reconstruct system.yaml telemetry.npz --commands mirror.fits --filter
  ao reconstruct system.yaml residuals.fits --applied dm.fits -o out.fits \\
    --applied-unit -2um --applied-delay 2

"ao init" writes a commented system file to start from.`;

export function addReconstruct(program: Command): void {
  const definition = program
    .command("reconstruct")
    .description("turn frames of slopes into wavefronts or mirror commands")
    .usage("SYSTEM SLOPES... [-o OUT] [--commands FILE] [options]")
    .argument("<SYSTEM>", "the system file, in YAML or JSON")
    .argument("<SLOPES...>", "an npy, npz, MAT, FITS or CSV file, or one for each sensor")
    .optionsGroup("Output:")
    .addOption(outputOption("-o, --output <OUT>", "the file for the wavefronts: .npy, .npz, .mat, .fits or .csv"))
    .option("--commands <FILE>", "the file for the mirrors' commands, each frame's own fit", fileName("--commands"))
    .addOption(plotOption("also draw the last frame"));
  addSlopeOptions(definition)
    .optionsGroup("Loop (these override the system file):")
    .option("--filter", "make the commands as the system's loop does: with its gains, and its prediction")
    .addOption(loopOption("--gain <G>", "the share of each new estimate in the command").implies({ filter: true }))
    .addOption(loopOption("--low-order-gain <G>", "the same for the low-order stars").implies({ filter: true }))
    .option("--predict", "carry the estimate forward with the winds, over the loop's lag")
    .option("--no-predict", "do not, whatever the loop says")
    .addOption(loopOption("--delay <F>", "for prediction: frames from a measurement to its correction"))
    .addOption(loopOption("--frame-rate <HZ>", "for prediction and kalman: frames per second"));
  addReconstructorOptions(definition)
    .addHelpText("after", EPILOGUE)
    .action(async (system: string, slopes: string[], _: unknown, command: Command) => {
      const { reconstruct } = await import("./run.js");
      await reconstruct(system, slopes, command.optsWithGlobals<ReconstructOptions>());
    });
}
