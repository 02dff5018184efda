import { encodeArray } from "@ao/io";
import { describe, expect, test } from "vitest";
import { about, droppedKeys, edited } from "./support.js";

const ARCSEC = Math.PI / 648_000;
const winds = ({ system }) => system.atmosphere.layers.map((layer) => [layer.windSpeed, layer.windDirectionDeg]);

describe("a soapy file", () => {
  test("becomes the system that it describes", () => {
    const imported = edited("soapy");
    expect(imported.system).toEqual(
      about({
        version: 1,
        telescope: { diameter: 4, obscuration: 0.25 },
        atmosphere: {
          r0: 0.13,
          outerScale: (0.75 / 3 + 0.25 / 5) ** -3,
          layers: [
            { altitude: 0, fraction: 0.75, windSpeed: 8, windDirectionDeg: 90 },
            { altitude: 7000, fraction: 0.25, windSpeed: 20, windDirectionDeg: 180 },
          ],
        },
        sensors: [
          { subapertures: 2, directionArcsec: [14, -3], noiseArcsec: 0.02 },
          {
            subapertures: 8,
            directionArcsec: [-5, 9],
            altitude: 90000,
            removeModes: ["tip", "tilt"],
            elongation: {
              launch: [1, -2],
              thickness: 2.35482 * 9000 * Math.sqrt(3 / 16),
              spotArcsec: (0.976 * 500e-9) / 0.13 / 1.2 ** 0.2 / ARCSEC,
            },
            // 1e6 photons per m² and second, half of them, on 0.25 m², for 2 ms.
            detector: { photons: 250, wavelength: 600e-9, pixelArcsec: 0.5, readNoise: 1.5, pixels: 6 },
          },
        ],
        targets: [
          { directionArcsec: [2, -7], wavelength: 2.2e-6 },
          { directionArcsec: [0, 0], wavelength: 1e-6 },
        ],
        mirrors: [
          { altitude: 0, actuators: 9, pitch: 0.5, influence: "bilinear", rotationDeg: 5 },
          { altitude: 6000, actuators: 7, pitch: 0.9, coupling: Math.exp(-2) },
        ],
        loop: { frameRate: 500, delay: 3, gain: 0.45, lowOrderGain: 0.3 },
      }),
    );
    expect(imported.notCarried).toContainEqual({
      key: "WFS.2.GSPosition",
      value: "[0, 0]",
      line: 52,
      reason: "nGS is 2, so soapy does not use it either.",
    });
    expect(droppedKeys(imported)).toContain("Atmosphere.scrnHeights");
  });

  test("has winds that depend on its screens, and on tau0", () => {
    expect(winds(edited("soapy", [["infinite: True", "infinite: False"]]))).toEqual([
      [8, 270],
      [20, 0],
    ]);
    const scaled = winds(edited("soapy", [["[8, 20, 30]", "[5, 5]\n  tau0: 0.002"]]));
    expect(scaled[1][0]).toEqual(about((0.314 * 0.13) / 0.002));
  });

  test("loses the truth sensor of learn and apply", () => {
    const imported = edited("soapy", [["nIters: 50", "Reconstructor: { type: LearnAndApply }"]]);
    expect(imported.system.sensors.map(({ subapertures }) => subapertures)).toEqual([8]);
    expect(droppedKeys(imported)).toContain("WFS.0.nxSubaps");
  });

  test("has x down its pupil's first axis", () => {
    const data = Float64Array.from({ length: 16 }, (_, index) => (index === 1 ? 0 : 1));
    const files = { "p.fits": encodeArray({ data, shape: [4, 4] }, { format: "fits" }) };
    const { system } = edited(
      "soapy",
      [
        ["circle", "p.fits"],
        ["nxSubaps: 2", "nxSubaps: 2\n    subapThreshold: 0.9"],
        ["nxSubaps: 2\n", "nxSubaps: 4\n"],
      ],
      { files },
    );
    expect(system.telescope.pupil.data.indexOf(0)).toBe(4);
    expect(system.sensors[0].mask.flat()).toEqual([...system.telescope.pupil.data]);
  });

  test("may have modal mirrors, only a tip-tilt one, or an open loop", () => {
    const modal = edited("soapy", [
      ["type: Piezo\n    nxActuators: 9", "type: Zernike\n    nxActuators: 27\n    closed: False"],
    ]);
    expect([modal.system.mirrors[0].actuators, modal.system.loop.closed]).toEqual([6, false]);
    expect(edited("soapy", [["nDM: 3", "nDM: 1"]]).system.mirrors).toEqual([{ actuators: 2, influence: "bilinear" }]);
  });

  test("may merge one section into another, and repeat a key", () => {
    const imported = edited("soapy", [
      ["  0:\n    position", "  0: &camera\n    position"],
      ["    wavelength: 1e-6", "    <<: *camera"],
      ["r0: 0.13", "r0: 0.2\n  r0: 0.1"],
    ]);
    expect(imported.system.targets[1]).toEqual({ directionArcsec: [0, 0], wavelength: 2.2e-6 });
    expect(imported.system.atmosphere.r0).toBe(0.1);
    expect(imported.notCarried).toContainEqual({
      key: "Atmosphere.r0",
      value: "0.2",
      line: 21,
      reason: "Line 22 gives it again.",
    });
  });

  test.each([
    ["scrnNo: 2", "scrnNo: 3", "line 20: Atmosphere.L0 is a list of 2, expected a list of 3"],
    ["nGS: 2", "nGS: 4", "line 2: nGS is 4, expected a whole number from 1 to the 3 under WFS"],
    ["[14, -3]", "[14]", "line 27: WFS.0.GSPosition is a list of 1, expected a pair"],
    ["600e-9", "600", "line 44: WFS.1.wavelength is 600, expected metres"],
    ["altitude: 6000", "altitude: 95000", "in the system that it describes: mirrors[1].altitude is 95000"],
  ])("with %j as %j is refused", (old, replacement, message) => {
    expect(() => edited("soapy", [[old, replacement]], { name: "a.yaml" })).toThrow(`a.yaml: ${message}`);
  });
});
