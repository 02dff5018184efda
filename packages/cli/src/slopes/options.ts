// The flags of every command that reads slopes.
import { InputError } from "@ao/core";
import type { Command } from "commander";
import { hduOption, numberOption } from "../options.js";
import { parseSlopeUnit, PATH, unitParser } from "./unit.js";

export const fileName =
  (flag: string) =>
  (path: string): string => {
    if (path !== "") return path;
    throw new InputError(`${flag} is empty, expected a name.`);
  };

export function addSlopeOptions(command: Command): Command {
  return command
    .optionsGroup("Slopes:")
    .option(
      "--slope-unit <U>",
      "rad, mrad, urad, arcsec, mas, or a scale such as 0.172arcsec (default: a FITS file's BUNIT, or rad)",
      parseSlopeUnit,
    )
    .option("--interleaved", "a flat frame holds x0, y0, x1, y1, ...")
    .option("--xy-last", "grids have shape (..., n, n, 2)")
    .option("--column-major", "subapertures and applied commands are counted down columns")
    .option("--frames-last", "frames are along the last axis")
    .addOption(hduOption().conflicts("variable"))
    .option("--variable <NAME>", "the variable of an npz or MAT file that holds several")
    .optionsGroup("Closed-loop slopes:")
    .option("--applied <FILE>", "the commands on the mirrors while each frame was taken", fileName("--applied"))
    .option("--no-applied", "take closed-loop slopes as they are, which gives the residual")
    .option(
      "--applied-unit <U>",
      "m, mm, um, nm, or a scale such as -2um (default: a FITS file's BUNIT, or m)",
      unitParser("--applied-unit", PATH),
    )
    .addOption(
      numberOption(
        "--applied-delay <F>",
        "each row reached the mirrors F frames later (default: 0)",
        "a number of frames from 0 up",
        (frames) => frames >= 0 && frames < Infinity,
      ),
    )
    .option("--applied-variable <NAME>", "the variable or HDU that holds them");
}
