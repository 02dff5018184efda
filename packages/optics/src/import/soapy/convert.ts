// soapy's x is the first of a pair, as ours is, but it runs down an array's first axis. It always points at zenith.
import { number, positive } from "../../document/index.js";
import type { Telescope } from "../../system.js";
import { pupilImage, transposed } from "../pupil-image.js";
import type { Context, Reader } from "../reader.js";
import { direction, name, wavelength } from "../rules.js";
import type { Section } from "../section.js";
import { atmosphereOf } from "./atmosphere.js";
import { loopOf, mirrorsOf } from "./correction.js";
import { partsOf } from "./parts.js";
import { sensorOf } from "./sensor.js";

/** For each reconstructor that has one, the sensor that only shows the truth while it learns. */
const TRUTH_SENSORS = new Map([
  ["LearnAndApply", 0],
  ["ANN", 0],
  ["LearnAndApplyLTAO", 1],
  ["LgsTT", 1],
  ["GLAO_4LGS", 1],
]);

function telescopeOf(keys: Section, context: Context): Telescope {
  const diameter = keys.read("telDiam", positive("metres"));
  const hole = number(`metres from 0 to below telDiam, ${diameter}`, (value) => value >= 0 && value < diameter);
  const image = keys.readOr("mask", name, "circle") === "circle" ? undefined : pupilImage(keys, "mask", context);
  return { diameter, obscuration: keys.readOr("obsDiam", hole, 0) / diameter, pupil: image && transposed(image) };
}

/** The sensors that drive the mirrors. */
function guidingSensors(file: Section, context: Context): Section[] {
  const sensors = partsOf(file, "WFS", "nGS", 1);
  // Early releases name it at the top level.
  const [keys, key] = file.optionalSection("Reconstructor").has("type")
    ? [file.section("Reconstructor"), "type"]
    : [file, "reconstructor"];
  const type = keys.readOr(key, name, "MVM");
  if (file.peek("reconstructor") === type) file.read("reconstructor", name);
  context.assume(`Our minimum-variance reconstructor, fitted to the targets, stands in for soapy's ${type}.`);
  const truth = TRUTH_SENSORS.get(type);
  if (truth === undefined || sensors.length < truth + 2) return sensors;
  file.section("WFS").skip(String(truth), `It is the truth sensor of ${type}, and drives no mirror.`);
  return sensors.filter((_, index) => index !== truth);
}

export const soapy: Reader = {
  title: "soapy",
  marks: ["WFS", "Atmosphere", "Telescope"],
  reasons: [
    [
      /^Atmosphere\.(scrnNames|randomScrns)$/,
      "The turbulence is always made from the profile, and moves with the wind.",
    ],
    [/^DM\.\d+\.(altitude|diameter|rotation)$/, "The tip-tilt mirror is not a mirror of its own here."],
    [/^Science\.\d+\.height$/, "Targets are at infinity."],
    [/\.propagationMode$|\.lgs\b/, "Light travels in straight rays, and a laser's way up is not followed."],
    [
      /^WFS\.\d+\.(cent\w+|subapFieldStop|bitDepth|referenceImage|nx_guard_pixels|extendedObject|correlationFFTPad|wvlBandWidth|wavelength|GSMag|throughput|pxlsPerSubap|subapFOV|eReadNoise|exposureTime|photometric_zp)$/,
      "The sensors are geometric: it plays no part in their noise here.",
    ],
    [
      /^DM\.\d+\.(svdConditioning|iMatValue|wfs|nxActuators|interpOrder|gauss_?width|dmShapesFilename)$|^Reconstructor\.|^(learn\w+|reconstructor)$/i,
      "It belongs to soapy's calibration and its own reconstructor.",
    ],
    [
      /^Science\.\d+\.(FOV|pxls|pxlScale|type|instStrehlWithTT)$/,
      "There is no science camera: Strehl ratios and PSFs come from the wavefront.",
    ],
    [
      /^(save\w+|simName|pupilSize|nIters|threads|procs|verbosity|logfile|wfsMP|simOversize)$|\.(fftw?[A-Z]\w+|subapOversamp|wholeScrnSize|subHarmonics|randomSeed)$/,
      "A setting of soapy's own run.",
    ],
  ],

  convert(file, context) {
    const telescope = telescopeOf(file.section("Telescope"), context);
    const atmosphere = atmosphereOf(file.section("Atmosphere"), context);
    const topLayer = Math.max(...atmosphere.layers.map(({ altitude }) => altitude));
    const setting = {
      telescope,
      r0: atmosphere.r0,
      topLayer,
      loopTime: file.read("loopTime", positive("seconds")),
      file,
    };
    const sensors = guidingSensors(file, context).map((keys) => sensorOf(keys, setting, context));
    const hasLowOrder =
      sensors.some(({ subapertures, altitude }) => subapertures <= 2 && altitude === undefined) &&
      sensors.some(({ subapertures }) => subapertures > 2);
    const targets = partsOf(file, "Science", "nSci").map((keys) => ({
      directionArcsec: keys.read("position", direction),
      wavelength: keys.read("wavelength", wavelength),
    }));
    if (targets.length === 0) context.assume("The file has no science camera, so the one target is on axis.");
    const mirrors = partsOf(file, "DM", "nDM");
    return {
      telescope,
      atmosphere,
      sensors,
      targets: targets.length > 0 ? targets : undefined,
      mirrors: mirrorsOf(mirrors, telescope.diameter, context),
      loop: loopOf(file, mirrors, hasLowOrder, context),
    };
  },
};
