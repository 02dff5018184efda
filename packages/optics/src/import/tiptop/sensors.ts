import { naturalSpot } from "../../detector.js";
import { count, number, positive } from "../../document/index.js";
import type { Layer, Mode, Sensor } from "../../system.js";
import { ARCSEC } from "../../units.js";
import { brief, type Context } from "../reader.js";
import { flag, oneOrEach, wavelength } from "../rules.js";
import type { Section } from "../section.js";
import { directionsOf } from "./directions.js";
import { noisesOf, type Sensing } from "./noise.js";

/** What the sensors need to know of the rest. */
export interface Setting extends Pick<Sensing, "reference" | "lowOrder"> {
  readonly diameter: number;
  /** At 500 nm, along the line of sight. */
  readonly slantR0: number;
  readonly layers: readonly Layer[];
}

/** A SizeLenslets this close to D / n has only been rounded. */
const SIZE_SLACK = 0.02;

function groupOf(stars: Section, keys: Section, setting: Setting, context: Context): Sensor[] {
  const { diameter, slantR0, reference, lowOrder } = setting;
  const directions = directionsOf(stars);
  const each = [directions.length, `stars of ${stars.name}`] as const;
  const lenslets = keys.readOr("NumberLenslets", oneOrEach(count(1024), ...each), [lowOrder ? 1 : 20]);
  const sides = lenslets.map((n) => diameter / n);
  const sizes = keys.read("SizeLenslets", oneOrEach(positive("metres"), ...each).optional());
  const misfit = sizes?.findIndex((size, index) => Math.abs(size / sides[index] - 1) > SIZE_SLACK) ?? -1;
  if (misfit >= 0) {
    keys.skip(
      "SizeLenslets",
      `Subapertures span the diameter, so ${lenslets[misfit]} of them are ${brief(sides[misfit])} m each.`,
    );
  }
  const wavelengthOf = (index: number): number => stars.read("Wavelength", oneOrEach(wavelength, ...each))[index];
  const r0 = lowOrder ? Infinity : slantR0;
  const spotOf = (index: number): number => naturalSpot(wavelengthOf(index), { side: sides[index], r0 }) / ARCSEC;
  const noises = noisesOf(keys, { sides, wavelengthOf, reference, spotOf, lowOrder }, context);
  return directions.map((directionArcsec, index) => ({
    subapertures: lenslets[index],
    directionArcsec,
    ...noises[index],
  }));
}

/** What the high-order sensors leave to the low-order ones. */
function modesLeftTo(lowOrder: readonly Sensor[], telescope: Section, context: Context): Mode[] {
  if (!telescope.read("glFocusOnNGS", flag.optional())) {
    context.assume("The high-order sensors measure focus, as in TIPTOP without glFocusOnNGS.");
    return ["tip", "tilt"];
  }
  if (lowOrder.some(({ subapertures }) => subapertures > 1)) return ["tip", "tilt", "focus"];
  telescope.skip(
    "glFocusOnNGS",
    "Low-order sensors of one subaperture cannot see focus, so the high-order ones keep it.",
  );
  return ["tip", "tilt"];
}

/** The high-order sensors, and then the low-order ones if the setting has their loop. */
export function sensorsOf(file: Section, setting: Setting, context: Context): Sensor[] {
  const stars = file.section("sources_HO");
  const top = Math.max(...setting.layers.map(({ altitude }) => altitude));
  const heightRule = number(`0, or metres above the top layer at ${top}`, (value) => value === 0 || value > top);
  const high = groupOf(stars, file.section("sensor_HO"), { ...setting, lowOrder: undefined }, context);
  const heights = stars.readOr("Height", oneOrEach(heightRule, high.length, "stars"), 0);
  const low = setting.lowOrder ? groupOf(file.section("sources_LO"), file.section("sensor_LO"), setting, context) : [];
  const removeModes = low.length > 0 ? modesLeftTo(low, file.section("telescope"), context) : [];
  if (heights.some((height) => height > 0)) {
    context.assume("TIPTOP has no launch positions, so the lasers' spots are round.");
    if (low.length === 0) context.assume("With no sensor_LO the lasers measure tip, tilt and focus, as in TIPTOP.");
  }
  if (low.some(({ detector }) => detector))
    context.assume("The low-order sensors' spots are sharpened to their diffraction limit.");
  return [
    ...high.map(({ subapertures, directionArcsec, ...noise }, index) => ({
      subapertures,
      directionArcsec,
      ...(heights[index] > 0 && { altitude: heights[index] }),
      ...((heights[index] > 0 || low.length > 0) && { removeModes }),
      ...noise,
    })),
    ...low.map((sensor) => ({ ...sensor, lowOrder: true })),
  ];
}
