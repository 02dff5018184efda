import { describe, expect, test } from "vitest";
import { about, droppedKeys, edited } from "./support.js";

const LENSLETS = [
  [0, 1, 1, 1],
  [1, 1, 1, 1],
  [1, 0, 1, 1],
  [0, 1, 0, 0],
];

describe("a pyTomoAO file", () => {
  test("changes its units, and keeps its axes", () => {
    const imported = edited("pytomoao");
    const laser = { subapertures: 4, altitude: 85000, removeModes: [], noiseArcsec: 0.05, mask: LENSLETS };
    expect(imported.system).toEqual(
      about({
        version: 1,
        telescope: { diameter: 3, zenithDeg: 40, pupil: LENSLETS },
        atmosphere: {
          r0: 0.4 / 2 ** 1.2,
          outerScale: 35,
          layers: [
            { altitude: 200, fraction: 0.75, windSpeed: 6, windDirectionDeg: 200 },
            { altitude: 9000, fraction: 0.25, windSpeed: 21, windDirectionDeg: 35 },
          ],
        },
        // The padded width is 6 m.
        sensors: [
          { ...laser, directionArcsec: [12, 0], rotationDeg: 28.64789, offset: [-0.06, -0.12] },
          { ...laser, directionArcsec: [-6, 10.392305] },
          { ...laser, directionArcsec: [-6, -10.392305], rotationDeg: -14.323945, offset: [0.18, 0] },
        ],
        targets: [
          [-15, -15],
          [15, -15],
          [-15, 15],
          [15, 15],
        ].map((directionArcsec) => ({ directionArcsec })),
        mirrors: [
          {
            altitude: 300,
            actuators: 3,
            pitch: 1.4,
            coupling: 0.18,
            mask: [
              [0, 1, 1],
              [1, 1, 1],
              [1, 1, 1],
            ],
          },
        ],
      }),
    );
    expect(droppedKeys(imported)).toEqual([
      "lgs_asterism.LGSwavelength",
      "lgs_wfs_parameters.nPx",
      "lgs_wfs_parameters.fieldStopSize",
    ]);
    expect(imported.text.match(/\[1, 0, 1, 1\]/g)).toHaveLength(1);
  });

  test("may have natural stars, no mirror and strengths that are not shares", () => {
    const { system, assumed } = edited("pytomoao", [
      ["85000", "1e12"],
      [/dm_parameters:[^]*(?=atmosphere_p)/, ""],
      ["0.75, 0.25", "60, 40"],
    ]);
    expect(system.sensors[0].altitude).toBeUndefined();
    expect(system.mirrors).toBeUndefined();
    expect(system.atmosphere.layers.map(({ fraction }) => fraction)).toEqual([0.6, 0.4]);
    expect(assumed.join()).toMatch(/adds up to 100.*natural.*no mirror/);
  });

  test.each([
    ["[0.2, 9]", "[200, 9000]", "line 27: atmosphere_parameters.altitude[0] is 200, expected kilometres"],
    ["nLGS: 3", "nLGS: 4", "line 11: lgs_wfs_parameters.wfsLensletsRotation is a list of 3, expected a list of 4"],
    ["[1, 0, 1, 1]", "[1, 0, 1]", "line 6: lgs_wfs_parameters.validLLMap[2] is a list of 3, expected a row of 4"],
    ["  D: 3\n", "", "line 1: lgs_wfs_parameters.D is missing"],
    ["[6, 21]", "[6, 21", "the text is not valid YAML"],
  ])("with %j as %j is refused", (old, replacement, message) => {
    expect(() => edited("pytomoao", [[old, replacement]], { name: "a.yaml" })).toThrow(`a.yaml: ${message}`);
  });
});
