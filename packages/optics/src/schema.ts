import * as z from "zod";
import {
  choice,
  count,
  either,
  list,
  notNegative,
  number,
  positive,
  section,
  type Synonyms,
  version,
} from "./document/index.js";
import type { Mask, Samples, System } from "./system.js";

export const METHODS = ["completion", "toeplitz", "dense", "sparse", "frim", "fewha", "kalman"] as const;
export const MODES = ["tip", "tilt", "focus"] as const;

const MAX_SUBAPERTURES = 1024;
/** Directions are small angles. */
const MAX_ARCSEC = 3600;

export const SYNONYMS: Synonyms = {
  altitude: ["h", "height"],
  fraction: ["cn2", "strength", "weight"],
  obscuration: ["centralobscuration", "centralobstruction"],
  outerScale: ["l0"],
  mirrors: ["dm", "dms"],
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

const angle = number("a number of degrees");

const layer = section("a layer", {
  altitude: notNegative("metres"),
  fraction: number("a number from 0 to 1", (value) => value >= 0 && value <= 1),
  windSpeed: notNegative("metres per second").optional(),
  windDirectionDeg: angle.optional(),
});

const position = pair(number("a number of metres"));
const flag = z.boolean("true or false");
const weight = number("a number, 0 or more", (value) => value >= 0);
const gain = number("a number above 0 and at most 1", (value) => value > 0 && value <= 1);
const wavelength = number("metres from 1e-7 to 1e-3, such as 1.65e-6", (value) => value >= 1e-7 && value <= 1e-3);
/** A heading whose keys are all commented out is null. */
const heading = <T extends z.ZodType>(keys: T) => z.preprocess((value) => value ?? undefined, keys.optional());

const atmosphereKeys = {
  r0: width,
  outerScale,
  layers: list(layer, "layer").optional(),
  profile: z.string("a profile's name, or the path of a table").optional(),
};

const detector = section("detector", {
  photons: positive("photons"),
  spotArcsec: positive("arcseconds").optional(),
  wavelength: wavelength.optional(),
  readNoise: notNegative("electrons").optional(),
  pixelArcsec: positive("arcseconds").optional(),
  pixels: count(4096).optional(),
  excessNoise: number("a number, 1 or more", (value) => value >= 1).optional(),
});

const sensor = section("a sensor", {
  subapertures: count(MAX_SUBAPERTURES),
  directionArcsec: direction.optional(),
  altitude: number("a positive number of metres, or no such key for a natural star", (value) => value > 0).optional(),
  noiseArcsec: notNegative("arcseconds").optional(),
  detector: detector.optional(),
  // masks.ts checks what is in it, and load.ts replaces a path by the file's array.
  mask: z.custom<Mask>().optional(),
  removeModes: z.array(choice(MODES), `a list of any of ${MODES.join(", ")}`).optional(),
  elongation: section("elongation", {
    launch: position,
    thickness: notNegative("metres"),
    spotArcsec: positive("arcseconds"),
  }).optional(),
  rotationDeg: angle.optional(),
  offset: position.optional(),
  lowOrder: flag.optional(),
});

const mirror = section("a mirror", {
  altitude: number("a number of metres").optional(),
  actuators: count(MAX_SUBAPERTURES + 1).optional(),
  pitch: width.optional(),
  influence: either(
    [choice(["gaussian", "bilinear"]), section("influence", { samples: z.custom<Samples>(), pitch: width })],
    "gaussian, bilinear, or a section with the keys samples, pitch",
  ).optional(),
  coupling: number("a number from 0.01 to 0.7", (value) => value >= 0.01 && value <= 0.7).optional(),
  mask: z.custom<Mask>().optional(),
  rotationDeg: angle.optional(),
  offset: position.optional(),
  target: number("a target's index, from 0", (value) => Number.isInteger(value) && value >= 0).optional(),
});

const weighted = { directionArcsec: direction, weight: weight.optional() };

const fit = section("fit", {
  directions: list(section("a direction", weighted), "direction").optional(),
  regularization: number("a number from 1e-9 to 1", (value) => value >= 1e-9 && value <= 1).optional(),
});

export const loopSchema = section("loop", {
  frameRate: positive("frames per second").optional(),
  delay: number("a number of frames from 1 to 100", (value) => value >= 1 && value <= 100).optional(),
  gain: gain.optional(),
  lowOrderGain: gain.optional(),
  predict: flag.optional(),
  closed: flag.optional(),
});

const truth = section("truth", {
  atmosphere: section("atmosphere", {
    ...atmosphereKeys,
    r0: width.optional(),
    outerScale: outerScale.optional(),
  }).optional(),
  samples: number("a whole number from 2 to 32", (n) => Number.isInteger(n) && n >= 2 && n <= 32).optional(),
});

export const settingsSchema = section("reconstructor", {
  method: choice(METHODS).optional(),
  iterations: count(1e6).optional(),
  tolerance: number("a number above 0 and below 1", (value) => value > 0 && value < 1).optional(),
  maxIterations: count(1e6).optional(),
  oversampling: count(4).optional(),
  gradient: choice(["area", "hudgin", "fried"]).optional(),
  solver: choice(["minres", "cg", "bicgstab"]).optional(),
  prior: choice(["exact", "laplacian"]).optional(),
  interpolation: choice(["cubic", "bilinear"]).optional(),
  preconditioner: choice(["fourier", "diagonal", "jacobi", "none"]).optional(),
  priorWeight: number("a number from 1e-6 to 1e6", (value) => value >= 1e-6 && value <= 1e6).optional(),
  coarseScales: number("a whole number from 0 to 6", (value) => [0, 1, 2, 3, 4, 5, 6].includes(value)).optional(),
  winds: choice(["estimated", "known", "none"]).optional(),
  damping: number("a number above 0 and below 1", (value) => value > 0 && value < 1).optional(),
});

export const systemSchema: z.ZodType<System> = section("the top level", {
  version,
  telescope: section("telescope", {
    diameter: width,
    obscuration: number("a fraction of the diameter, from 0 to below 1", (value) => value >= 0 && value < 1).optional(),
    zenithDeg: number("a number of degrees from 0 to below 90", (value) => value >= 0 && value < 90).optional(),
    pupil: z.custom<Samples>().optional(),
    pupilPitch: width.optional(),
  }),
  atmosphere: section("atmosphere", atmosphereKeys),
  sensors: list(sensor, "sensor"),
  targets: list(section("a target", { ...weighted, wavelength: wavelength.optional() }), "target").optional(),
  reconstructor: heading(settingsSchema),
  mirrors: list(mirror, "mirror").optional(),
  fit: heading(fit),
  loop: heading(loopSchema),
  truth: heading(truth),
});
