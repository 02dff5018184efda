import { encodeArray } from "@ao/io";
import { geometryOf } from "@ao/optics/internal";
import { describe, expect, test } from "vitest";
import { about, droppedKeys, edited, SOURCES } from "./support.js";

const ARCSEC = Math.PI / 648_000;
const NO_LOW_ORDER = [/\[sensor_LO\][^]*(?=\[DM\])/, ""];
const withKeys = (keys) => ["Resolution = 64", keys];

describe("a TIPTOP file", () => {
  test("becomes the system that it describes", () => {
    const imported = edited("tiptop");
    // Seeing goes as the wavelength to the power −1/5, and the airmass to the power 3/5.
    const spotArcsec = Math.hypot(1.2, 0.5 * 0.589 ** -0.2 * 2 ** 0.6);
    const laser = { altitude: 88000, removeModes: ["tip", "tilt"] };
    const camera = { wavelength: 589e-9, spotArcsec, pixelArcsec: 0.7, readNoise: 1.5, pixels: 8, excessNoise: 2 };
    expect(imported.system).toEqual(
      about({
        version: 1,
        telescope: { diameter: 4, obscuration: 0.2, zenithDeg: 60 },
        atmosphere: {
          r0: (0.976 * 500e-9) / (0.5 * 2 ** 0.2 * ARCSEC),
          outerScale: 30,
          layers: [
            { altitude: 100, fraction: 0.7, windSpeed: 7, windDirectionDeg: 10 },
            { altitude: 9000, fraction: 0.3, windSpeed: 22, windDirectionDeg: -120 },
          ],
        },
        sensors: [
          { ...laser, subapertures: 8, directionArcsec: [-10, 0], detector: { ...camera, photons: 120 } },
          { ...laser, subapertures: 6, directionArcsec: [17.320508, 10], detector: { ...camera, photons: 300 } },
          // A quarter of the light, and of the variance 2² + (200 + 800) / 200, in each of four frames.
          {
            subapertures: 1,
            directionArcsec: [0, -25],
            lowOrder: true,
            detector: { photons: 200, wavelength: 1.65e-6, pixelArcsec: 0.04, readNoise: 1.5, pixels: 6 },
          },
        ],
        targets: [2.2e-6, 1.25e-6].flatMap((wavelength) =>
          [
            [0, 0],
            [0, 10],
          ].map((directionArcsec) => ({ directionArcsec, wavelength })),
        ),
        mirrors: [
          { altitude: 0, actuators: 10, pitch: 0.5, coupling: 0.15 },
          { altitude: 8000, pitch: 0.8, coupling: 0.3 },
        ],
        fit: {
          directions: [
            { directionArcsec: [0, 0], weight: 3 },
            { directionArcsec: [0, -15], weight: 1 },
          ],
        },
        loop: { frameRate: 800, delay: 3, gain: 0.4, lowOrderGain: 1 - Math.sqrt(0.8) },
      }),
    );
    expect(droppedKeys(imported)).toEqual(["RTC.LoopDelaySteps_LO", "telescope.jitter_FWHM", "telescope.Resolution"]);
    expect(imported.assumed.join()).toContain("4 actuators span 2.4 m of the 5.939 m");
  });

  test("keeps what a slow low-order sensor learns in a second", () => {
    const variancePerHertz = (rate) => {
      const { system } = edited("tiptop", [["SensorFrameRate_HO = 800", `SensorFrameRate_HO = ${rate}`]]);
      return geometryOf(system).sensors[2].noise ** 2 / rate;
    };
    expect(variancePerHertz(1400) / variancePerHertz(200)).toBeCloseTo(1, 6);
  });

  test("leaves to the low-order stars only what they are asked for and can see", () => {
    const focus = withKeys("glFocusOnNGS = True");
    const quadrants = ["NumberLenslets = [1]", "NumberLenslets = [2]"];
    const modes = (...edits) => edited("tiptop", edits).system.sensors[0].removeModes;
    expect([modes(focus), modes(quadrants), modes(focus, quadrants), modes(NO_LOW_ORDER)]).toEqual([
      ["tip", "tilt"],
      ["tip", "tilt"],
      ["tip", "tilt", "focus"],
      [],
    ]);
  });

  test("gives noise as a phase across a subaperture, or for a pyramid", () => {
    const given = edited("tiptop", [["[None]", "[0.25, None]"]]).system.sensors;
    expect(given[0].noiseArcsec).toEqual(about((0.5 * 1.25e-6) / (2 * Math.PI * 0.5) / ARCSEC));
    expect(given[1].detector.photons).toBe(300);
    const [pyramid] = edited("tiptop", [["Shack-Hartmann", "Pyramid"]]).system.sensors;
    expect(pyramid.noiseArcsec).toEqual(about((Math.sqrt(2 / 120 + 9 / 120 ** 2) * 589e-9) / Math.PI / ARCSEC));
    expect(edited("tiptop", [["[120, 300]", "[np.inf]"]]).system.sensors[1].noiseArcsec).toBe(0);
  });

  test("with one reconstructed layer corrects the ground", () => {
    const { system } = edited("tiptop", [["[DM]", "[DM]\nNumberReconstructedLayers = 1"]]);
    expect(system.atmosphere.layers).toEqual([{ altitude: 0, fraction: 1 }]);
    expect(system.truth.atmosphere.layers).toEqual(edited("tiptop").system.atmosphere.layers);
  });

  test("may give r0, and leave keys to their defaults", () => {
    const { system, assumed } = edited("tiptop", [
      [/Wavelength = 1e-6\nSeeing[^]*(?=\[sources_science)/, "r0_value = 0.11\n"],
      [/\[RTC\][^]*/, ""],
    ]);
    expect(system.atmosphere).toEqual({
      r0: 0.11,
      outerScale: 25,
      layers: [{ altitude: 0, fraction: 1, windSpeed: 10, windDirectionDeg: 0 }],
    });
    expect(assumed.at(-1)).toMatch(/atmosphere.L0 = 25.*RTC.SensorFrameRate_HO = 500/);
  });

  test("turns its pupil as SciPy does, or says that there is none", () => {
    const data = new Float64Array(25).fill(0.5);
    [data[2 * 5 + 4], data[3 * 5 + 2]] = [1, NaN];
    const edits = [withKeys("PathPupil = 'data/p.fits'\nPupilAngle = 90")];
    const files = { "data/p.fits": encodeArray({ data, shape: [5, 5] }, { format: "fits" }) };
    // scipy.ndimage.rotate(image, 90) takes [2, 4] to [0, 2], and [3, 2] to [2, 3].
    const expected = Array.from(data, (_, index) => (index === 2 ? 1 : index === 13 ? 0 : 0.5));
    expect([...edited("tiptop", edits, { files }).system.telescope.pupil.data]).toEqual(expected);
    expect(droppedKeys(edited("tiptop", edits)).slice(0, 2)).toEqual(["telescope.PathPupil", "telescope.PupilAngle"]);
    const damaged = { files: { "data/p.fits": files["data/p.fits"].subarray(0, 100) } };
    expect(() => edited("tiptop", edits, damaged)).toThrow(
      /line 6: telescope.PathPupil names an image that cannot be used/,
    );
  });

  test("is the same however it is typed, and as YAML", () => {
    const yaml = SOURCES.tiptop
      .replace(/^ *;.*\n/gm, "")
      .replace(/^(\w+) = /gm, "  $1: ")
      .replace(/^\[(\w+)\]/gm, "$1:");
    const typed = `\ufeff${SOURCES.tiptop.replace("[7., 22.]", "(7., 22.,) ; m/s").replaceAll(" = ", ":\t").replaceAll("\n", "\r\n")}`;
    for (const text of [yaml, typed])
      expect(edited("tiptop", [[/[^]*/, text]]).system).toEqual(edited("tiptop").system);
  });

  test.each([
    [
      "[7., 22.]",
      "[7.] * 2",
      'line 17: atmosphere.WindSpeed is "[7.] * 2", expected a number, a quoted name or a list',
    ],
    ["Seeing = 0.5", "Seeing = 0,5", 'line 11: atmosphere.Seeing is "0,5"'],
    ["[0.7, 0.3]", "[0.7, 0.3", 'line 13: atmosphere.Cn2Weights is "[0.7, 0.3"'],
    ["[180, 30]", "[180]", "line 28: sources_HO.Azimuth is a list of 1, expected a list of 2"],
    ["Height = 88e3", "Height = 88", "line 29: sources_HO.Height is 88, expected 0, or metres above the top layer"],
    ["L0 = 30", "L0 30", 'line 12 is "L0 30", expected KEY = VALUE'],
    ["[DM]", "[mirror]", "DM is missing, expected a section."],
    ["[DM]", "[dm]", "line 58: dm has the wrong capitals, expected DM."],
  ])("with %j as %j is refused", (old, replacement, message) => {
    expect(() => edited("tiptop", [[old, replacement]], { name: "a.ini" })).toThrow(`a.ini: ${message}`);
  });
});
