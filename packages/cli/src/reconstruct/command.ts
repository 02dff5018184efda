import { METHODS } from "@ao/optics/internal";
import type { Command } from "commander";
import { hduOption, outputOption, plotOption, settingOption, threadsOption } from "../options.js";
import { parseSlopeUnit } from "../slopes/unit.js";
import { listed } from "../wording.js";
import type { ReconstructOptions } from "./run.js";

const EPILOGUE = `
SLOPES has shape (frames, sensors, 2, n, n), with x before y, or is packed as
(frames, slopes): sensor by sensor, valid x row by row, then valid y. The frame
axis may be missing. A NaN is a dropped measurement.

OUT has shape (frames, targets, n+1, n+1): optical path in metres, and zero
outside the pupil.

Examples:
  ao reconstruct system.yaml slopes.npy -o wavefront.npy
  ao reconstruct system.yaml slopes.fits -o out.fits --iterations 2 --json
  ao reconstruct system.yaml wfs1.fits wfs2.fits -o out.fits --xy-last \\
    --slope-unit 0.172arcsec --plot out.png

"ao demo" writes a commented system file to start from.`;

export function addReconstruct(program: Command): void {
  program
    .command("reconstruct")
    .description("estimate each target's wavefront from frames of slopes")
    .usage("SYSTEM SLOPES... -o OUT [options]")
    .argument("<SYSTEM>", "the system file, in YAML or JSON")
    .argument("<SLOPES...>", "an npy, npz, MAT, FITS or CSV file, or one for each sensor")
    .optionsGroup("Output:")
    .addOption(
      outputOption("-o, --output <OUT>", "the file to write: .npy, .npz, .mat, .fits or .csv").makeOptionMandatory(),
    )
    .addOption(plotOption("also draw the last frame"))
    .optionsGroup("Slopes:")
    .option(
      "--slope-unit <U>",
      "rad, mrad, urad, arcsec, mas, or a scale such as 0.172arcsec (default: a FITS file's BUNIT, or rad)",
      parseSlopeUnit,
    )
    .option("--interleaved", "a flat frame holds x0, y0, x1, y1, ...")
    .option("--xy-last", "grids have shape (..., n, n, 2)")
    .option("--column-major", "subapertures are counted down columns")
    .option("--frames-last", "frames are along the last axis")
    .addOption(hduOption().conflicts("variable"))
    .option("--variable <NAME>", "the variable of an npz or MAT file that holds several")
    .optionsGroup("Reconstructor (these override the system file):")
    .addOption(settingOption("--method <M>", listed(METHODS, "or")))
    .addOption(settingOption("--iterations <K>", "give each frame after the first K iterations, from a warm start"))
    .addOption(settingOption("--tolerance <R>", "the relative residual at which a frame is solved"))
    .addOption(settingOption("--max-iterations <K>", "the most iterations to spend on reaching it"))
    .addOption(settingOption("--oversampling <S>", "samples per subaperture side on the layers, for laser stars"))
    .addOption(settingOption("--gradient <G>", "the model of a slope: area, hudgin or fried"))
    .addOption(settingOption("--solver <S>", "for the toeplitz method: minres, cg or bicgstab"))
    .addOption(threadsOption())
    .addHelpText("after", EPILOGUE)
    .action(async (system: string, slopes: string[], _: unknown, command: Command) => {
      const { reconstruct } = await import("./run.js");
      await reconstruct(system, slopes, command.optsWithGlobals<ReconstructOptions>());
    });
}
