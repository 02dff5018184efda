import { readFileSync } from "node:fs";
import { createRandom } from "@ao/core";
import { parseSystem, presetSystem, subapertureMask } from "@ao/optics";
import { correctionOf, geometryOf, illumination, noiseShape, positionOf, toPupil } from "@ao/optics/internal";
import { describe, expect, test } from "vitest";
import { dataFile } from "../../../tooling/test/helpers.js";
import { ARCSEC, mean, systemWith } from "./support.js";

const sensorOf = (sensor, telescope = {}) =>
  geometryOf(systemWith({ telescope: { diameter: 8, ...telescope }, sensors: [sensor] })).sensors[0];
const plain = { subapertures: 4, noiseArcsec: 0.1 };
const parsed = (sections, files) => parseSystem(JSON.stringify(systemWith(sections)), { files });

describe("a pupil's image", () => {
  /** Light only where x > 0 and y < −2. */
  const pupil = Array.from({ length: 8 }, (_, y) => Array.from({ length: 8 }, (_, x) => (x >= 4 && y < 2 ? 255 : 0)));
  const centresOf = (sensor) => Array.from(sensor.valid, (_, k) => toPupil(sensor, positionOf(sensor, k)));

  test("gives the default mask, along a turned and offset sensor's own axes", () => {
    expect([...sensorOf(plain, { pupil }).valid]).toEqual([2, 3]);
    // The sensor's x is the pupil's y, and its y is the pupil's −x.
    const turned = sensorOf({ ...plain, rotationDeg: 90 }, { pupil });
    expect([...turned.valid]).toEqual([0, 4]);
    expect(centresOf(turned).flat()).toEqual([3, -3, 1, -3].map((at) => expect.closeTo(at, 12)));
    expect([...sensorOf({ ...plain, offset: [2, -4] }, { pupil }).valid]).toEqual([9, 10]);
  });

  test("may have its own pitch, and must then fit the diameter", () => {
    const lit = illumination(geometryOf(systemWith({ telescope: { diameter: 8, pupil, pupilPitch: 0.75 } })).pupil, 2);
    expect([...lit]).toEqual([0, (3 * 1.5) / 16, 0, 0]);
    expect(() => sensorOf(plain, { pupil, pupilPitch: 2 })).toThrow("telescope.pupil is 16 m wide at this pupilPitch");
  });

  test("of the ELT and of Keck keeps its area", (context) => {
    for (const [name, diameter, pupilPitch] of [
      ["elt_480", 38.542, 0.0802917],
      ["keck_pupil_largeHex_272px", 10.95],
    ]) {
      const files = { "p.fits": readFileSync(dataFile(context, `ao/pupils/${name}.fits`)) };
      const system = parsed({ telescope: { diameter, pupil: "p.fits", pupilPitch } }, files);
      const { data, shape } = system.telescope.pupil;
      const pixelArea = mean(data) * (pupilPitch ? pupilPitch * shape[0] : diameter) ** 2;
      expect((mean(illumination(geometryOf(system).pupil, 37)) * diameter ** 2) / pixelArea).toBeCloseTo(1, 2);
    }
  });
});

test("a barely offset sensor, whose light is counted by points, has the annulus's exact mask", () => {
  const { valid } = sensorOf({ subapertures: 13, noiseArcsec: 0, offset: [1e-9, 0] }, { obscuration: 0.3 });
  const { data } = subapertureMask(13, 0.3);
  expect([...valid]).toEqual([...data.keys()].filter((index) => data[index]));
});

test("a turned sensor's spots point away from the launch", () => {
  const elongation = { launch: [5, 0], thickness: 10_000, spotArcsec: 1 };
  const [aligned, turned] = [0, 90].map((rotationDeg) =>
    noiseShape(sensorOf({ subapertures: 1, noiseArcsec: 1, altitude: 90_000, elongation, rotationDeg }), 0),
  );
  const long = 1 + ((5 * 10_000) / 90_000 ** 2 / ARCSEC) ** 2;
  expect([...aligned, ...turned]).toEqual([long, 0, 1, 1, 0, long].map((value) => expect.closeTo(value, 9)));
});

describe("a map of indices", () => {
  test.each([
    [
      "rows",
      [
        [-1, 0],
        [1, 2],
      ],
    ],
    [
      "columns",
      [
        [-1, 1],
        [0, 2],
      ],
    ],
    [
      "other",
      [
        [-1, 2],
        [0, 1],
      ],
    ],
  ])("may count by %s", (numbering, mask) => {
    expect(sensorOf({ ...plain, subapertures: 2, mask })).toMatchObject({ numbering, valid: Int32Array.of(1, 2, 3) });
  });

  test("has each index once", () => {
    expect(() =>
      sensorOf({
        ...plain,
        subapertures: 2,
        mask: [
          [-1, 0],
          [1, 1],
        ],
      }),
    ).toThrow("holds -1 at row 0, column 0");
  });

  test("of GALACSI has 1,240 subapertures, counted down columns", (context) => {
    const files = { "m.fits": readFileSync(dataFile(context, "ao/pupils/galacsi_subapertures.fits")) };
    const [sensor] = geometryOf(parsed({ sensors: [{ ...plain, subapertures: 40, mask: "m.fits" }] }, files)).sensors;
    expect([sensor.valid.length, sensor.numbering]).toEqual([1240, "columns"]);
  });
});

describe("a detector's noise", () => {
  const detector = { photons: 400, spotArcsec: 1.1, readNoise: 1.5, pixelArcsec: 0.5, pixels: 8 };

  /** The variance, in arcsec², of centres of gravity of photons that are drawn one by one. */
  function drawnVariance(photons) {
    const random = createRandom(5);
    const { spotArcsec, readNoise, pixelArcsec, pixels } = detector;
    const squares = Array.from({ length: 1500 }, () => {
      let moment = 0;
      for (let i = 0; i < photons; i++) {
        moment += Math.floor(((spotArcsec / 2.3548) * random.normal()) / pixelArcsec) + 0.5;
      }
      for (let i = 0; i < pixels ** 2; i++) moment += readNoise * random.normal() * ((i % pixels) - (pixels - 1) / 2);
      return ((pixelArcsec * moment) / photons) ** 2;
    });
    return mean(squares);
  }

  test("is that of drawn photons and pixels, in full and in half light", () => {
    const sensor = sensorOf(
      { subapertures: 1, detector },
      {
        pupil: [
          [1, 1],
          [1, 1],
        ],
      },
    );
    const half = sensorOf(
      { subapertures: 1, detector },
      {
        pupil: [
          [1, 1],
          [0, 0],
        ],
      },
    );
    const varianceOf = (given) => (given.noise / ARCSEC) ** 2 * noiseShape(given, 0)[0];
    expect(Math.abs(varianceOf(sensor) / drawnVariance(400) - 1)).toBeLessThan(0.1);
    expect(Math.abs(varianceOf(half) / drawnVariance(200) - 1)).toBeLessThan(0.1);
  });

  test("has by default the seeing's spot, or diffraction's in the low-order loop", () => {
    const sensors = [8, 1].map((subapertures) => ({ subapertures, detector: { photons: 1, wavelength: 500e-9 } }));
    const widths = geometryOf(systemWith({ sensors })).sensors.map(({ noise }) => (2.3548 * noise) / ARCSEC);
    expect(widths).toEqual([expect.closeTo(0.101 / 0.12, 2), expect.closeTo(0.0114, 4)]);
  });
});

test.each([
  [{ sensors: [{ ...plain, detector: { photons: 9 } }] }, "sensors[0] has both noiseArcsec and detector"],
  [{ sensors: [{ subapertures: 4, detector: { photons: 9, readNoise: 1 } }] }, "has readNoise but no pixelArcsec"],
  [{ sensors: [{ ...plain, lowOrder: true }] }, "every sensor has lowOrder"],
  [{ sensors: [{ ...plain, offset: [50, 0] }] }, "sensors[0] has no valid subaperture"],
  [{ telescope: { diameter: 8, pupil: [[1, -1]] } }, "telescope.pupil holds -1"],
  [{ telescope: { diameter: 8, pupilPitch: 1 } }, "has pupilPitch but no pupil"],
  [{ atmosphere: { r0: 0.1, outerScale: 20 } }, "atmosphere.layers is missing"],
  [{ truth: { atmosphere: { layers: [{ altitude: 0, fraction: 0.5 }] } } }, "truth.atmosphere.layers add up to 0.5"],
  [{ mirrors: [{ target: 1 }] }, "mirrors[0].target is 1, expected a target's index from 0 to 0"],
  [{ mirrors: [{ influence: "bilinear", coupling: 0.2 }] }, "mirrors[0] has coupling"],
  [{ mirrors: [{ actuators: 3, mask: [[1]] }] }, "mirrors[0].mask has shape (1, 1), expected (3, 3) for 3 actuators"],
  [{ targets: [{ directionArcsec: [0, 0], weight: 0 }] }, "every weight in targets is 0"],
  [{ targets: [{ directionArcsec: [0, 0], wavelength: 1650 }] }, "such as 1.65e-6"],
  [{ loop: { gain: 1.5 } }, "loop.gain is 1.5"],
])("%j is refused", (sections, message) => {
  expect(() => parsed(sections)).toThrow(message);
});

test.each([
  ["kapa", 304, 349],
  ["canary", 36, 52],
  ["8m", 192],
  ["harmoni", 3912],
])("the preset %s has its instrument's counts", (name, subapertures, actuators) => {
  const system = presetSystem(name);
  const geometry = geometryOf(system);
  expect([geometry.sensors[0].valid.length, geometry.unseenModes]).toEqual([subapertures, []]);
  if (actuators) expect(correctionOf(system, geometry).commandCount).toBe(actuators);
});
