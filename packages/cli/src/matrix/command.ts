import { InputError } from "@ao/core";
import { type Command, Option } from "commander";
import {
  countOption,
  hduOption,
  numberOption,
  outputOption,
  plotOption,
  settingOption,
  threadsOption,
} from "../options.js";
import { ANGLE, PATH } from "../slopes/unit.js";
import { STATIC_METHODS } from "../static-methods.js";
import { listed } from "../wording.js";
import type { MatrixOptions } from "./run.js";
import { namedUnit } from "./units.js";

const KINDS = ["control", "high-order", "low-order", "interaction", "inverse", "wavefront"];

const EPILOGUE = `
Kinds:
  control      commands from open-loop or pseudo-open-loop slopes
  high-order   its two parts, for loops with different gains
  low-order
  interaction  slopes from commands, which a pseudo-open loop adds back
  inverse      its damped or truncated inverse, for a classical loop
  wavefront    each target's wavefront from slopes

By default slopes are in radians, sensor by sensor, valid x row by row, then
valid y. Commands are metres of optical path to remove, mirror by mirror, valid
actuators row by row. FITS, npz and MAT files hold this header and maps of the
order; any other format gets them in FILE.json.

The order flags describe the measured matrix as well as the output, which then
has that matrix's units and sign.

Examples:
  ao matrix system.yaml -o control.fits --plot control.png
  ao matrix system.yaml -o control.fits --precision float32 --interleaved \\
    --slope-unit 0.8arcsec --command-unit um
  ao matrix system.yaml -o poke.fits --kind interaction
  ao matrix system.yaml -o control.fits --measured poke.fits --interleaved
  ao matrix system.yaml -o inverse.fits --measured poke.fits --kind inverse \\
    --modes 300
  ao matrix tomography_config_kapa.yaml --compat pytomoao --alpha 10 -o R.npy`;

const shareOption = (flags: string, description: string): Option =>
  numberOption(flags, description, "a number from 0 to 1", (value) => value >= 0 && value <= 1);

const ALWAYS = ["output", "plot", "precision", "threads", "compat"];
const ESTIMATE = ["method", "tolerance", "maxIterations", "oversampling", "gradient"];

/** Why an option would have no effect, if it would have none. */
function whyIdle(key: string, { compat, measured, kind = "control" }: MatrixOptions): string | undefined {
  if (ALWAYS.includes(key)) return undefined;
  if (key === "alpha") return compat ? undefined : "without --compat pytomoao";
  if (compat) return "with --compat, which fixes the matrix, its order and its units";
  if (["hdu", "variable", "check"].includes(key) && !measured) return "without --measured";
  if (["damping", "modes", "threshold"].includes(key) && !measured && kind !== "inverse") {
    return "without --measured or --kind inverse";
  }
  const unused = kind === "wavefront" ? ["measured", "actuatorsColumnMajor"] : kind.startsWith("in") ? ESTIMATE : [];
  return unused.includes(key) ? `with --kind ${kind}` : undefined;
}

function checkFlags(command: Command, options: MatrixOptions): void {
  for (const option of command.options) {
    const key = option.attributeName();
    const reason = command.getOptionValueSource(key) === "cli" && whyIdle(key, options);
    if (reason) throw new InputError(`${option.long} has no use ${reason}.`);
  }
}

export function addMatrix(program: Command): void {
  program
    .command("matrix")
    .description("write the control matrix for a real-time computer")
    .usage("SYSTEM -o FILE [options]")
    .argument("<SYSTEM>", "the system file, in YAML or JSON")
    .optionsGroup("Output:")
    .addOption(
      outputOption("-o, --output <FILE>", "the file to write: .fits, .npz, .mat, .npy or .csv").makeOptionMandatory(),
    )
    .addOption(new Option("--kind <K>", "which matrix; control by default").choices(KINDS))
    .addOption(
      new Option("--precision <P>", "of the stored numbers").choices(["float64", "float32"]).default("float64"),
    )
    .addOption(plotOption("also draw the matrix"))
    .optionsGroup("Order and units:")
    .option("--interleaved", "slopes go x0, y0, x1, y1, ...")
    .option("--y-first", "y slopes come before x slopes")
    .option("--column-major", "subapertures are counted down columns")
    .option("--actuators-column-major", "actuators are counted down columns")
    .option(
      "--slope-unit <U>",
      "rad, mrad, urad, arcsec, mas, or a scale such as 0.172arcsec",
      namedUnit("--slope-unit", ANGLE),
    )
    .option(
      "--command-unit <U>",
      "optical path in m, mm, um, nm, or a scale such as 0.6um",
      namedUnit("--command-unit", PATH),
    )
    .optionsGroup("A measured interaction matrix:")
    .option("--measured <FILE>", "(slopes, actuators), of all sensors or of one that stands for alike ones")
    .addOption(hduOption().conflicts("variable"))
    .option("--variable <NAME>", "the variable of an npz or MAT file that holds several")
    .option("--no-check", "use it even if it is unlike the model's")
    .addOption(
      shareOption(
        "--damping <R>",
        "halve a mode at this share of the largest singular value (default: 0.2/sqrt(actuators))",
      ),
    )
    .addOption(countOption("--modes <N>", "keep at most N modes, undamped"))
    .addOption(shareOption("--threshold <R>", "keep the modes above this share of the largest, undamped"))
    .optionsGroup("Reconstructor (these override the system file):")
    .addOption(settingOption("--method <M>", `${listed(STATIC_METHODS, "or")} (default: dense if the system is small)`))
    .addOption(settingOption("--tolerance <R>", "the relative residual at which a row is solved"))
    .addOption(settingOption("--max-iterations <K>", "the most iterations to spend on reaching it"))
    .addOption(settingOption("--oversampling <S>", "samples per subaperture side on the layers, for laser stars"))
    .addOption(settingOption("--gradient <G>", "the model of a slope: area, hudgin or fried"))
    .addOption(threadsOption("threads to use (default: by the system's size)"))
    .optionsGroup("Another program's matrix:")
    .addOption(
      new Option("--compat <PROGRAM>", "take SYSTEM as its file, and give its phase reconstructor").choices([
        "pytomoao",
      ]),
    )
    .addOption(
      numberOption(
        "--alpha <A>",
        "its noise variance over the slopes' mean variance (default: 10)",
        "a positive number",
        (value) => value > 0 && value < Infinity,
      ),
    )
    .addHelpText("after", EPILOGUE)
    .action(async (system: string, _: unknown, command: Command) => {
      const options = command.optsWithGlobals<MatrixOptions>();
      checkFlags(command, options);
      const { matrix } = await import("./run.js");
      await matrix(system, options);
    });
}
