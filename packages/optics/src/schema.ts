// Each key's message is the "expected" half of an error; validate.ts adds where, and what was found.
import * as z from "zod";
import type { Mask, System } from "./system.js";
import { adviceOn } from "./unknown-key.js";

export const METHODS = ["completion", "toeplitz", "dense"] as const;
export const MODES = ["tip", "tilt", "focus"] as const;

const MAX_SUBAPERTURES = 1024;
/** Directions are small angles. */
const MAX_ARCSEC = 3600;

const number = (expected: string, test: (value: number) => boolean = () => true) =>
  z.number(expected).refine(test, expected);
const positive = (unit: string) => number(`a positive number of ${unit}`, (value) => value > 0);
const notNegative = (unit: string) => number(`a number of ${unit}, 0 or more`, (value) => value >= 0);
const count = (most: number) =>
  number(`a whole number from 1 to ${most}`, (value) => Number.isInteger(value) && value >= 1 && value <= most);
const choice = <const T extends readonly string[]>(names: T) => z.enum(names, `one of ${names.join(", ")}`);
const pair = (item: z.ZodNumber) => z.tuple([item, item], "a pair [x, y]");
const list = <T extends z.ZodType>(item: T, noun: string) => z.array(item, `a list of at least one ${noun}`).min(1);

/** Every section's keys, to tell where a wrongly indented one belongs. */
const sections = new Map<string, readonly string[]>();
const homesOf = (key: string): string[] => [...sections].flatMap(([name, keys]) => (keys.includes(key) ? [name] : []));

function section<Shape extends z.ZodRawShape>(name: string, shape: Shape) {
  const keys = Object.keys(shape);
  sections.set(name, keys);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? adviceOn(issue.keys[0], keys, homesOf(issue.keys[0]))
        : `a section with the ${keys.length > 1 ? "keys" : "key"} ${keys.join(", ")}`,
  });
}

const direction = pair(
  number(`a number of arcseconds within ±${MAX_ARCSEC}`, (value) => Math.abs(value) <= MAX_ARCSEC),
);

const width = positive("metres").refine((value) => value >= 1e-6 && value <= 1000, "metres from 1e-6 to 1000");
/** Far beyond this, piston is so great that it rounds the rest of a wavefront away. */
const outerScale = number(
  "a positive number of metres, from 1e-6 to 1e9 (as good as infinite)",
  (value) => value >= 1e-6 && value <= 1e9,
);

const layer = section("a layer", {
  altitude: notNegative("metres"),
  fraction: number("a number from 0 to 1", (value) => value >= 0 && value <= 1),
  windSpeed: notNegative("metres per second").optional(),
  windDirectionDeg: number("a number of degrees").optional(),
});

const sensor = section("a sensor", {
  subapertures: count(MAX_SUBAPERTURES),
  directionArcsec: direction.optional(),
  altitude: number("a positive number of metres, or no such key for a natural star", (value) => value > 0).optional(),
  noiseArcsec: notNegative("arcseconds"),
  // masks.ts checks what is in it, and load.ts replaces a path by the file's array.
  mask: z.custom<Mask>().optional(),
  removeModes: z.array(choice(MODES), `a list of any of ${MODES.join(", ")}`).optional(),
  elongation: section("elongation", {
    launch: pair(number("a number of metres")),
    thickness: notNegative("metres"),
    spotArcsec: positive("arcseconds"),
  }).optional(),
});

export const settingsSchema = section("reconstructor", {
  method: choice(METHODS).optional(),
  iterations: count(1e6).optional(),
  tolerance: number("a number above 0 and below 1", (value) => value > 0 && value < 1).optional(),
  maxIterations: count(1e6).optional(),
  oversampling: count(4).optional(),
  gradient: choice(["area", "hudgin", "fried"]).optional(),
  solver: choice(["minres", "cg", "bicgstab"]).optional(),
});

export const systemSchema: z.ZodType<System> = section("the top level", {
  version: z.literal(1, "1, the newest format that this release reads").optional(),
  telescope: section("telescope", {
    diameter: width,
    obscuration: number("a fraction of the diameter, from 0 to below 1", (value) => value >= 0 && value < 1).optional(),
    zenithDeg: number("a number of degrees from 0 to below 90", (value) => value >= 0 && value < 90).optional(),
  }),
  atmosphere: section("atmosphere", { r0: width, outerScale, layers: list(layer, "layer") }),
  sensors: list(sensor, "sensor"),
  targets: list(section("a target", { directionArcsec: direction }), "target").optional(),
  // A heading whose keys are all commented out is null.
  reconstructor: z.preprocess((value) => value ?? undefined, settingsSchema.optional()),
});
