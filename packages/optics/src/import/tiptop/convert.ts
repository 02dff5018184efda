// TIPTOP and P3 measure azimuths and winds as we do, and give r0 and heights at zenith.
import { count, number, positive } from "../../document/index.js";
import type { Atmosphere, Layer, System, Telescope } from "../../system.js";
import { DEGREE } from "../../units.js";
import { pupilImage, turned } from "../pupil-image.js";
import type { Context, Reader } from "../reader.js";
import { degrees, several, wavelength, zenithAngle } from "../rules.js";
import type { Section } from "../section.js";
import { atmosphereOf } from "./atmosphere.js";
import { fitOf, loopOf, mirrorsOf } from "./correction.js";
import { directionsOf } from "./directions.js";
import { sensorsOf } from "./sensors.js";

const NO_LOW_ORDER = "The file has no sensor_LO.";

function telescopeOf(keys: Section, context: Context): Telescope & { zenithDeg: number } {
  const ratio = number("a share of the diameter, from 0 to below 1", (value) => value >= 0 && value < 1);
  const image = keys.peek("PathPupil") ? pupilImage(keys, "PathPupil", context) : undefined;
  const angle = keys.read("PupilAngle", degrees.default(0));
  if (!image && angle !== 0) keys.skip("PupilAngle", "It turns only the pupil's image, and there is none.");
  return {
    diameter: keys.read("TelescopeDiameter", positive("metres")),
    obscuration: keys.readOr("ObscurationRatio", ratio, 0),
    zenithDeg: keys.readOr("ZenithAngle", zenithAngle, 0),
    // P3 turns it with SciPy, whose angles go from +y towards +x.
    pupil: image && angle !== 0 ? turned(image, -angle) : image,
  };
}

/** With one reconstructed layer TIPTOP does ground-layer correction. */
function modelOf(
  keys: Section,
  atmosphere: Atmosphere & { layers: Layer[] },
  stars: number,
  context: Context,
): Pick<System, "atmosphere" | "truth"> {
  const { layers } = atmosphere;
  const modelled = keys.read("NumberReconstructedLayers", count(1000).optional()) ?? layers.length;
  if (modelled >= layers.length) return { atmosphere };
  if (modelled > 1 || stars === 1) {
    keys.skip("NumberReconstructedLayers", `The reconstructor knows all ${layers.length} layers.`);
    return { atmosphere };
  }
  context.assume(
    "With one reconstructed layer, the reconstructor takes all turbulence to be at the ground; the profile is under truth.",
  );
  return { atmosphere: { ...atmosphere, layers: [{ altitude: 0, fraction: 1 }] }, truth: { atmosphere: { layers } } };
}

export const tiptop: Reader = {
  title: "TIPTOP",
  marks: ["sources_HO", "sensor_HO", "sources_science"],
  reasons: [
    [
      /^telescope\.(extraError|jitter_FWHM|zCoefStatic|PathStat|windPsdFile)|^RTC\.ResidualError$/,
      "Static errors, vibration and allowances are not modelled, so our Strehl ratios will be higher than TIPTOP's.",
    ],
    [/^(sources|sensor)_Focus\.|_Focus$/, "There is no separate focus loop."],
    [/^RTC\.(Loop|Sensor).*_LO$|\.glFocusOnNGS$/, NO_LOW_ORDER],
    [
      /^telescope\.PathApodizer$|\.(SpectralBandwidth|Transmittance|Dispersion)$/,
      "The light is of one colour, and not apodised.",
    ],
    [
      /^sensor_[HL]O\.(Modulation|Binning|Gain|Dark|SkyBackground|ThresholdWCoG|NewValueThrPix|Algorithm|WindowRadiusWCoG|FieldOfView|PixelScale|NumberPhotons|SigmaRON|ExcessNoiseFactor|SpotFWHM|noNoise)$|^sources_[HL]O\.Wavelength$/,
      "It plays no part in this sensor's noise here.",
    ],
    [/^sensor_science\./, "There is no science camera: Strehl ratios and PSFs come from the wavefront."],
    [
      /^telescope\.(Resolution|TechnicalFoV)$|^DM\.(AoArea|OptimizationConditioning)$|\.(addMcaoWFsensConeError|filtZernikeCov|addAliasError|MMSE_Rec_LO|testWindspeed)$|^sources_LO\.Height$|^COMPUTATION\./i,
      "A setting of TIPTOP's own way of computing.",
    ],
  ],

  convert(file, context) {
    const telescope = telescopeOf(file.section("telescope"), context);
    const atmosphere = atmosphereOf(file.section("atmosphere"), context);
    const science = file.section("sources_science");
    const wavelengths = [...new Set(science.read("Wavelength", several(wavelength)))];
    const directions = directionsOf(science);
    if (wavelengths.length > 1)
      context.assume("Each science direction is a target at every wavelength, wavelength by wavelength.");

    const { loop, lowOrder } = loopOf(file.optionalSection("RTC"), file.has("sensor_LO"), context);
    if (!lowOrder) file.skip("sources_LO", NO_LOW_ORDER);
    const { diameter, zenithDeg } = telescope;
    const slantR0 = atmosphere.r0 * Math.cos(zenithDeg * DEGREE) ** (3 / 5);
    const setting = { diameter, slantR0, layers: atmosphere.layers, reference: Math.min(...wavelengths), lowOrder };
    const sensors = sensorsOf(file, setting, context);
    const starsOf = (isLow: boolean) =>
      sensors
        .filter(({ lowOrder = false }) => lowOrder === isLow)
        .map(({ directionArcsec = [0, 0] }) => directionArcsec);

    const dm = file.section("DM");
    const fit = fitOf(dm, starsOf(false), context);
    const field = [...directions, ...starsOf(true), ...fit.map(({ directionArcsec }) => directionArcsec)];
    const model = modelOf(dm, atmosphere, starsOf(false).length, context);
    return {
      telescope,
      atmosphere: model.atmosphere,
      sensors,
      targets: wavelengths.flatMap((wavelength) =>
        directions.map((directionArcsec) => ({ directionArcsec, wavelength })),
      ),
      mirrors: mirrorsOf(dm, diameter, field, context),
      fit: { directions: fit },
      loop,
      truth: model.truth,
    };
  },
};
