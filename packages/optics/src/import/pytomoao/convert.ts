// pyTomoAO has our axes: x along a map's rows, and angles from +x towards +y.
import type { Mirror, Sensor, Target } from "../../system.js";
import { DEGREE } from "../../units.js";
import { type Context, limited, LIMITS, normalized, polar, r0At500, type Reader } from "../reader.js";
import { parametersOf, type PyTomoAoParameters } from "./parameters.js";

/** Lenslets that pyTomoAO adds to its map, on both sides together. */
const PADDING = 4;
/** Its manual has a natural star written as a laser at a very great height. */
const NATURAL_HEIGHT = 1e8;
const NOISE_ARCSEC = 0.05;

function sensorsOf({ asterism, wfs }: PyTomoAoParameters, context: Context): Sensor[] {
  const { radiusAst, baseLGSHeight, nLGS } = asterism;
  const paddedWidth = (wfs.D * (wfs.nLenslet + PADDING)) / wfs.nLenslet;
  const isLaser = baseLGSHeight < NATURAL_HEIGHT;
  context.assume(`pyTomoAO has no noise, only the alpha given at run time, so noiseArcsec is ${NOISE_ARCSEC}.`);
  context.assume(
    isLaser
      ? "The lasers measure tip, tilt and focus, as in pyTomoAO. For real ones, delete removeModes and add a natural star."
      : "baseLGSHeight is so great that the stars are taken as natural.",
  );
  return wfs.wfsLensletsRotation.map((rotation, k) => {
    // pyTomoAO subtracts the offset, after the rotation and before the cone.
    const offset = wfs.wfsLensletsOffset.map((shares) => -paddedWidth * shares[k]);
    return {
      subapertures: wfs.nLenslet,
      directionArcsec: polar(radiusAst, (360 * k) / nLGS),
      ...(isLaser && { altitude: baseLGSHeight, removeModes: [] }),
      noiseArcsec: NOISE_ARCSEC,
      mask: wfs.validLLMap,
      ...(rotation !== 0 && { rotationDeg: rotation / DEGREE }),
      ...(offset.some((part) => part !== 0) && { offset }),
    };
  });
}

function targetsOf({ nFitSrc, fovOptimization }: PyTomoAoParameters["tomography"]): Target[] {
  const step = nFitSrc > 1 ? fovOptimization / (nFitSrc - 1) : 0;
  const line = Array.from({ length: nFitSrc }, (_, index) => (index - (nFitSrc - 1) / 2) * step);
  return line.flatMap((y) => line.map((x) => ({ directionArcsec: [x, y] })));
}

function mirrorsOf({ dm }: PyTomoAoParameters, context: Context): Mirror[] | undefined {
  if (!dm) {
    context.assume("The file has no mirror, so there is one with an actuator at each subaperture's corner.");
    return undefined;
  }
  context.assume("Influence functions are Gaussians with dmCrossCoupling, not pyTomoAO's difference of two Gaussians.");
  if (dm.dmHeights.length > 1)
    context.assume("validActuators is the first mirror's; the others use those near the light.");
  const coupling = limited(dm.dmCrossCoupling, LIMITS.coupling, "dmCrossCoupling", context);
  return dm.dmHeights.map((altitude, index) => ({
    altitude,
    actuators: dm.nActuators[index],
    pitch: dm.dmPitch[index],
    coupling,
    mask: index === 0 ? dm.validActuators : undefined,
  }));
}

export const pyTomoAo: Reader = {
  title: "pyTomoAO",
  marks: ["lgs_wfs_parameters", "lgs_asterism", "atmosphere_parameters"],
  reasons: [
    [/^noise_parameters\.|^lgs_wfs_parameters\.(nLGS|validActuatorMap)$/, "pyTomoAO 2.0 does not read it either."],
    [/\.(nPx|fieldStopSize)$/, "The sensors are geometric, with no pixels or field stop."],
  ],

  convert(file, context) {
    const parameters = parametersOf(file);
    const { atmosphere, wfs, tomography } = parameters;
    const layers = atmosphere.altitude.map((kilometres, index) => ({
      altitude: 1000 * kilometres,
      fraction: atmosphere.fractionnalR0[index],
      windSpeed: atmosphere.windSpeed[index],
      windDirectionDeg: atmosphere.windDirection[index],
    }));
    const unit =
      "It only sets the unit of pyTomoAO's slopes: half a wavelength across a subaperture. Ours are radians.";
    file.section("lgs_asterism").skip("LGSwavelength", unit);
    if (tomography.nFitSrc === 1 && tomography.fovOptimization > 0) {
      file.section("tomography_parameters").skip("fovOptimization", "With nFitSrc = 1 the only target is on axis.");
    }
    context.assume("The pupil is validLLMap, since pyTomoAO knows no other.");
    context.assume("The file has no loop and no science wavelength, so our defaults apply.");
    return {
      telescope: { diameter: wfs.D, zenithDeg: atmosphere.zenithAngleInDeg, pupil: wfs.validLLMap },
      atmosphere: {
        r0: r0At500(atmosphere.r0, atmosphere.wavelength),
        outerScale: limited(atmosphere.L0, LIMITS.outerScale, "L0", context),
        layers: normalized(layers, file.section("atmosphere_parameters"), "fractionnalR0", context),
      },
      sensors: sensorsOf(parameters, context),
      targets: targetsOf(tomography),
      mirrors: mirrorsOf(parameters, context),
    };
  },
};
