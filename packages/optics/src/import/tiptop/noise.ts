// TIPTOP's photons, cameras and centroids as the noise of our sensors.
import * as z from "zod";
import { choice, count, notNegative, number, positive } from "../../document/index.js";
import type { Detector, Sensor } from "../../system.js";
import { type Context, slopeOfPhase } from "../reader.js";
import { oneOrEach, several } from "../rules.js";
import type { Section } from "../section.js";

export type Noise = Pick<Sensor, "noiseArcsec" | "detector">;

/** What the noise of one group of sensors depends on, besides the keys of its section. */
export interface Sensing {
  /** Each sensor's subaperture, in metres. */
  readonly sides: readonly number[];
  /** The shortest science wavelength, at which TIPTOP takes NoiseVariance to be. */
  readonly reference: number;
  wavelengthOf(sensor: number): number;
  /** The width in arcseconds that a sensor's spot has before SpotFWHM is added. */
  spotOf(sensor: number): number;
  /** Only for the low-order sensors: their own frames per second, and that over the loop's. */
  readonly lowOrder?: { readonly frameRate: number; readonly ratio: number };
}

const MILLIARCSECOND = 1e-3;
const WIDEST_WINDOW = 4096;
const photonCount = z.union([positive("photons"), z.literal(Infinity)], "a positive number of photons");
const windowRadius = z.union([positive("pixels"), z.literal("optimize")], "a number of pixels, or 'optimize'");

/** The side of the window of pixels, or nothing for our default of two spots. */
function windowOf(keys: Section, { lowOrder }: Sensing, spotPixels: number, context: Context): number | undefined {
  const algorithm = keys.readOr("Algorithm", choice(["cog", "wcog", "tcog", "qc"]), "wcog");
  if (algorithm === "cog") return keys.read("FieldOfView", count(WIDEST_WINDOW));
  if (algorithm === "qc") return 2;
  const radius = algorithm === "wcog" ? keys.readOr("WindowRadiusWCoG", windowRadius, lowOrder ? 1 : 5) : "optimize";
  const width = radius === "optimize" ? "two spots wide" : "as wide as the weights";
  context.assume(`${keys.name}'s ${algorithm} becomes a plain centre of gravity, in a window ${width}.`);
  if (radius === "optimize") return undefined;
  // The key is a half width for the low-order sensors, and a full one for the others.
  return Math.min(Math.ceil(Math.max(2, lowOrder ? 2 * radius : radius, spotPixels)), WIDEST_WINDOW);
}

/** The variance of a pixel with no star on it, in one of the sensor's own frames. */
function pixelVariance(keys: Section, { lowOrder }: Sensing, sensor: number, count: number, excess: number): number {
  const each = (key: string): number =>
    keys.readOr(key, oneOrEach(notNegative("electrons"), count, "stars"), 0)[sensor];
  // TIPTOP counts dark current and sky only in the low-order loop.
  const background = lowOrder ? (each("Dark") + each("SkyBackground")) / lowOrder.frameRate : 0;
  return each("SigmaRON") ** 2 + excess * background;
}

/** The greater of SpotFWHM's two widths, in arcseconds. */
function broadeningOf(keys: Section, sensor: number): number {
  const rows = keys.read(
    "SpotFWHM",
    z.array(several(notNegative("milliarcseconds")), "a list such as [[0, 0]]").optional(),
  );
  return Math.max(0, ...((rows?.[sensor] ?? rows?.[0])?.slice(0, 2) ?? [])) * MILLIARCSECOND;
}

function fromPhotons(keys: Section, sensing: Sensing, sensor: number, isPyramid: boolean, context: Context): Noise {
  const { sides, lowOrder } = sensing;
  const photons = keys.readOr("NumberPhotons", oneOrEach(photonCount, sides.length, "stars"), [Infinity])[sensor];
  if (photons === Infinity) return { noiseArcsec: 0 };
  const excess = keys.readOr(
    "ExcessNoiseFactor",
    number("a number, 1 or more", (value) => value >= 1),
    1,
  );
  const variance = pixelVariance(keys, sensing, sensor, sides.length, excess);
  // A slow sensor's noise is spread over the loop's frames, so that a second's average stays as good.
  const ratio = lowOrder?.ratio ?? 1;
  if (isPyramid) {
    const phase = Math.sqrt((excess / photons + (4 * variance) / photons ** 2) / ratio);
    return { noiseArcsec: slopeOfPhase(phase, sensing.wavelengthOf(sensor), sides[sensor]) };
  }
  const pixelArcsec = keys.read("PixelScale", positive("milliarcseconds")) * MILLIARCSECOND;
  const broadening = broadeningOf(keys, sensor);
  const spot = Math.hypot(broadening, sensing.spotOf(sensor));
  const detector: Detector = {
    photons: photons * ratio,
    wavelength: sensing.wavelengthOf(sensor),
    ...(broadening > 0 && { spotArcsec: spot }),
    pixelArcsec,
    ...(variance > 0 && {
      readNoise: Math.sqrt(variance * ratio),
      pixels: windowOf(keys, sensing, spot / pixelArcsec, context),
    }),
    ...(excess > 1 && { excessNoise: excess }),
  };
  return { detector };
}

/** The noise of each sensor of a section. */
export function noisesOf(keys: Section, sensing: Sensing, context: Context): Noise[] {
  const { sides, reference, lowOrder } = sensing;
  const isPyramid =
    keys
      .readOr(
        "WfsType",
        z.string().regex(/^(shack-hartmann|pyramid)$/i, "'Shack-Hartmann' or 'Pyramid'"),
        "Shack-Hartmann",
      )
      .toLowerCase() === "pyramid";
  if (isPyramid) {
    context.assume(
      `${keys.name}'s pyramid becomes a Shack-Hartmann sensor with the same sampling and phase noise; it has more aliasing.`,
    );
  }
  const variances = keys.read(
    "NoiseVariance",
    oneOrEach(notNegative("rad²").optional(), sides.length, "stars").optional(),
  );
  return sides.map((side, sensor) => {
    const variance = variances?.[sensor];
    if (variance === undefined) return fromPhotons(keys, sensing, sensor, isPyramid, context);
    context.assume(
      `${keys.nameOf("NoiseVariance")} is of the phase across a subaperture at the shortest science wavelength.`,
    );
    return { noiseArcsec: slopeOfPhase(Math.sqrt(variance / (lowOrder?.ratio ?? 1)), reference, side) };
  });
}
