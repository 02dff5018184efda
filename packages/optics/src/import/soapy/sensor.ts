import { detectorNoise, naturalSpot, type SpotScales } from "../../detector.js";
import { count, notNegative, number, positive } from "../../document/index.js";
import { illumination, pupilOf } from "../../illumination.js";
import type { Detector, Elongation, Mask, Sensor, Telescope } from "../../system.js";
import { ARCSEC } from "../../units.js";
import { type Context, sum } from "../reader.js";
import { direction, flag, name, pair, several, share, wavelength } from "../rules.js";
import { Section } from "../section.js";

/** What a sensor needs to know of the rest. */
export interface Setting {
  readonly telescope: Telescope;
  readonly r0: number;
  readonly topLayer: number;
  readonly loopTime: number;
  /** The top level, where some releases keep the photometric zero point. */
  readonly file: Section;
}

/** The default of soapy's `photometric_zp`: photons per square metre and second from a star of magnitude 0. */
const ZERO_POINT = 2e9;
const WIDTH_PER_DEVIATION = Math.sqrt(8 * Math.LN2);

function detectorOf(keys: Section, side: number, { loopTime, file }: Setting, context: Context): Detector {
  const flux = positive("photons per square metre and second").optional();
  const zeroPoint = keys.read("photometric_zp", flux) ?? file.read("photometric_zp", flux);
  if (zeroPoint === undefined)
    context.assume(`Magnitude 0 gives ${ZERO_POINT.toExponential()} photons per m² and second.`);
  const magnitude = keys.readOr(
    "GSMag",
    number("a magnitude from -30 to 30", (value) => Math.abs(value) <= 30),
    0,
  );
  const throughput = keys.readOr("throughput", positive("electrons per photon"), 1);
  if (keys.read("exposureTime", notNegative("seconds").optional()) && keys.peek("exposureTime") !== loopTime) {
    keys.skip("exposureTime", "Every sensor is read once a frame, and gets that frame's light.");
  }
  const pixels = keys.readOr("pxlsPerSubap", count(4096), 10);
  const readNoise = keys.readOr("eReadNoise", notNegative("electrons"), 0);
  return {
    photons: (zeroPoint ?? ZERO_POINT) * 10 ** (-0.4 * magnitude) * throughput * side ** 2 * loopTime,
    wavelength: keys.read("wavelength", wavelength),
    pixelArcsec: keys.readOr("subapFOV", positive("arcseconds"), 5) / pixels,
    ...(readNoise > 0 && { readNoise, pixels }),
  };
}

function noiseOf(
  keys: Section,
  scales: SpotScales,
  setting: Setting,
  context: Context,
): Pick<Sensor, "noiseArcsec" | "detector"> {
  const added = keys.read("angleEquivNoise", notNegative("arcseconds").default(0));
  const hasPhotonNoise = keys.readOr("photonNoise", flag, false);
  if (added > 0 && !hasPhotonNoise && !keys.peek("eReadNoise")) return { noiseArcsec: added };
  const detector = detectorOf(keys, scales.side, setting, context);
  if (added === 0) {
    if (!hasPhotonNoise)
      context.assume("photonNoise is off, but the stars have that of their GSMag: the estimate needs a noise level.");
    return { detector };
  }
  const { photon, read } = detectorNoise(detector, scales);
  context.assume("Where there is angleEquivNoise, noiseArcsec holds it and the camera's noise together.");
  return { noiseArcsec: Math.sqrt(added ** 2 + ((hasPhotonNoise ? photon : 0) + read) / ARCSEC ** 2) };
}

/** soapy's sodium layer is thin sheets, evenly spaced through a depth. */
function elongationOf(
  laser: Section,
  diameter: number,
  spotOf: () => number,
  context: Context,
): Elongation | undefined {
  const depth = laser.read("elongationDepth", notNegative("metres").default(0));
  if (depth === 0) return undefined;
  const sheets = laser.readOr("elongationLayers", count(1000), 10);
  const profile = several(share).refine(
    (list) => list.length >= sheets && sum(list.slice(0, sheets)) > 0,
    `a list of ${sheets} strengths, as elongationLayers says`,
  );
  const weights = laser.read("naProfile", profile.default(new Array<number>(sheets).fill(1))).slice(0, sheets);
  const mean = (value: (height: number) => number): number =>
    sum(weights.map((weight, sheet) => weight * value((depth * sheet) / Math.max(sheets - 1, 1)))) / sum(weights);
  const centre = mean((height) => height);
  context.assume(
    "The sodium layer is a Gaussian with the spread of soapy's sheets, and the spot that it stretches is a star's.",
  );
  return {
    launch: laser
      .readOr("launchPosition", pair(number("a number of pupil radii")), [0, 0])
      .map((radii) => (radii * diameter) / 2),
    thickness: WIDTH_PER_DEVIATION * Math.sqrt(mean((height) => (height - centre) ** 2)),
    spotArcsec: spotOf(),
  };
}

/** Nothing, where soapy's threshold is our own. */
function maskOf(keys: Section, n: number, telescope: Telescope): Mask | undefined {
  const threshold = keys.read(
    "subapThreshold",
    number("a share from 0 to 1", (value) => value >= 0 && value <= 1).default(0.5),
  );
  if (threshold === 0.5) return undefined;
  const valid = Array.from(illumination(pupilOf(telescope), n), (lit) => (lit >= threshold - 1e-9 ? 1 : 0));
  return Array.from({ length: n }, (_, row) => valid.slice(row * n, (row + 1) * n));
}

export function sensorOf(keys: Section, setting: Setting, context: Context): Sensor {
  const { telescope, r0, topLayer } = setting;
  if (!/^(ShackHartmann|Gradient)/.test(keys.readOr("type", name, "ShackHartmann"))) {
    keys.skip("type", "It becomes a Shack-Hartmann sensor with nxSubaps subapertures.");
  }
  const subapertures = keys.read("nxSubaps", count(1024));
  const scales = { side: telescope.diameter / subapertures, r0 };
  const height = number(`0, or metres above the top layer at ${topLayer}`, (value) => value === 0 || value > topLayer);
  const altitude = keys.readOr("GSHeight", height, 0);
  // Early files have a flag here.
  const laser = typeof keys.peek("lgs") === "boolean" ? new Section("lgs") : keys.optionalSection("lgs");
  // A laser's own way up spoils its tip and tilt.
  const isBlind = [keys.read("removeTT", flag.optional()), laser.read("uplink", flag.optional())].includes(true);
  if (altitude > 0) {
    context.assume(
      isBlind
        ? "Lasers measure focus, as in soapy."
        : "Lasers without removeTT or uplink measure tip, tilt and focus, as in soapy.",
    );
  }
  const spotOf = (): number => naturalSpot(keys.read("wavelength", wavelength), scales) / ARCSEC;
  return {
    subapertures,
    directionArcsec: keys.read("GSPosition", direction),
    ...(altitude > 0 && {
      altitude,
      removeModes: [],
      elongation: elongationOf(laser, telescope.diameter, spotOf, context),
    }),
    ...(isBlind && { removeModes: ["tip", "tilt"] }),
    ...noiseOf(keys, scales, setting, context),
    mask: maskOf(keys, subapertures, telescope),
  };
}
