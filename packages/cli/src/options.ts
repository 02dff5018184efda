// Options that several commands take, and the reading of their values.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { METHODS, validateLoop, validateSettings } from "@ao/optics/internal";
import { type Command, Option } from "commander";
import { listed } from "./wording.js";

export interface GlobalOptions {
  json?: boolean;
  debug?: boolean;
}

/** Each thread costs some megabytes, and no frame gains from more than a few. */
const MOST_THREADS = 64;

/** The pattern of a decimal number. Unlike `Number`, it takes no blank and no hexadecimal. */
export const DECIMAL = String.raw`[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?`;

/** The number that a text spells, or NaN. */
export const numberIn = (text: string): number => (new RegExp(`^${DECIMAL}$`, "i").test(text.trim()) ? +text : NaN);

const numberOrText = (text: string): number | string => (Number.isNaN(numberIn(text)) ? text : +text);

/** An option whose value is a number that `accepts` takes, as `expected` says in words. */
export function numberOption(
  flags: string,
  description: string,
  expected: string,
  accepts: (value: number) => boolean,
): Option {
  const option = new Option(flags, description);
  return option.argParser((text) => {
    if (accepts(numberIn(text))) return +text;
    throw new InputError(`--${option.name()} is ${describe(text)}, expected ${expected}.`);
  });
}

/** An option that overrides the key of the same name in a system's `reconstructor` section, under that key's rules. */
export function settingOption(
  flags: string,
  description: string,
  validate: (section: unknown) => unknown = validateSettings,
): Option {
  const option = new Option(flags, description);
  const key = option.attributeName();
  return option.argParser((text) => {
    const value = numberOrText(text);
    try {
      validate({ [key]: value });
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.message.replace(key, `--${option.name()}`)) : error;
    }
    return value;
  });
}

/** The same for its `loop` section. */
export const loopOption = (flags: string, description: string): Option =>
  settingOption(flags, description, validateLoop);

export function outputOption(flags: string, description: string): Option {
  return new Option(flags, description).argParser((path) => {
    if (path !== "") return path;
    throw new InputError("--output is empty, expected a name.");
  });
}

export const systemOutputOption = (): Option =>
  outputOption("-o, --output <FILE>", "the system file to write or replace (default: system.yaml, if there is none)");

/** An option whose value is a whole number from `least` up. */
export function countOption(flags: string, description: string, most = Infinity, least = 1): Option {
  const option = new Option(flags, description);
  return option.argParser((text) => {
    const value = numberOrText(text);
    if (typeof value === "number" && Number.isSafeInteger(value) && value >= least && value <= most) return value;
    const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InputError(`--${option.name()} is ${describe(value)}, expected a whole number ${range}.`);
  });
}

export const seedOption = (description: string): Option => countOption("--seed <S>", description, 2 ** 32 - 1, 0);

export function threadsOption(description = "threads for a frame (default: by the system's size)"): Option {
  return countOption("--threads <T>", description, MOST_THREADS);
}

/** The flags of a command that runs or predicts the loop. */
export function addLoopOptions(command: Command): Command {
  return command
    .optionsGroup("Loop (these override the system file):")
    .addOption(loopOption("--frame-rate <HZ>", "frames per second"))
    .addOption(loopOption("--delay <F>", "frames from a measurement to its correction"))
    .addOption(loopOption("--gain <G>", "the share of each new estimate in the command"))
    .addOption(loopOption("--low-order-gain <G>", "the same for the low-order stars"))
    .option("--predict", "carry the estimate forward with the winds, over the loop's lag")
    .option("--no-predict", "do not, whatever the loop says");
}

/** The flags of a command that estimates frame after frame. */
export function addReconstructorOptions(command: Command): Command {
  return command
    .optionsGroup("Reconstructor (these override the system file):")
    .addOption(settingOption("--method <M>", listed(METHODS, "or")))
    .addOption(settingOption("--iterations <K>", "give each frame after the first K iterations, from a warm start"))
    .addOption(settingOption("--tolerance <R>", "the relative residual at which a frame is solved"))
    .addOption(settingOption("--max-iterations <K>", "the most iterations to spend on reaching it"))
    .addOption(settingOption("--oversampling <S>", "samples per subaperture side on the layers, for laser stars"))
    .addOption(settingOption("--gradient <G>", "the model of a slope: area, hudgin or fried"))
    .addOption(settingOption("--solver <S>", "for the toeplitz method: minres, cg or bicgstab"))
    .addOption(settingOption("--prior <P>", "for the sparse method: exact or laplacian"))
    .addOption(settingOption("--interpolation <I>", "of the layers: cubic or bilinear"))
    .addOption(settingOption("--preconditioner <P>", "fourier (sparse), diagonal (frim), jacobi (frim, fewha) or none"))
    .addOption(settingOption("--prior-weight <W>", "for frim and fewha: a factor on the prior's weight"))
    .addOption(settingOption("--coarse-scales <J>", "for fewha: the ground layer's scales that are solved directly"))
    .addOption(settingOption("--winds <W>", "for kalman: estimated, known or none"))
    .addOption(settingOption("--damping <A>", "for kalman: the share of a layer that outlasts a frame"))
    .addOption(threadsOption());
}

export function plotOption(description: string): Option {
  return new Option("--plot <FILE.png>", description).argParser((path) => {
    if (/\.png$/i.test(path)) return path;
    throw new InputError(`--plot is ${describe(path)}, expected a file name that ends in .png.`);
  });
}

export function hduOption(): Option {
  return new Option("--hdu <H>", "the FITS HDU, by index from 0 or by name (default: the first image)").argParser(
    (text) => (/^\d+$/.test(text) ? Number(text) : text),
  );
}
