import * as z from "zod";
import {
  choice,
  count,
  list,
  notNegative,
  number,
  positive,
  section,
  type Synonyms,
  version,
} from "./document/index.js";
import type { Mask, System } from "./system.js";

export const METHODS = ["completion", "toeplitz", "dense"] as const;
export const MODES = ["tip", "tilt", "focus"] as const;

const MAX_SUBAPERTURES = 1024;
/** Directions are small angles. */
const MAX_ARCSEC = 3600;

export const SYNONYMS: Synonyms = {
  altitude: ["h", "height"],
  fraction: ["cn2", "strength", "weight"],
  obscuration: ["centralobscuration", "centralobstruction"],
  outerScale: ["l0"],
  r0: ["seeing"],
  sensors: ["stars", "wfs"],
  subapertures: ["n", "lenslets", "nlenslet"],
};

const pair = (item: z.ZodNumber) => z.tuple([item, item], "a pair [x, y]");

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
  version,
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
