// Small systems of every kind, with no symmetry that could hide a wrong axis or sign.
import type { Sensor, System } from "@ao/optics";

const STARS = [
  [17, 4],
  [-8, 13],
  [-3, -19],
];

const base = {
  telescope: { diameter: 5, obscuration: 0.2, zenithDeg: 20 },
  atmosphere: {
    r0: 0.14,
    outerScale: 22,
    layers: [
      { altitude: 200, fraction: 0.6, windSpeed: 9, windDirectionDeg: 20 },
      { altitude: 4000, fraction: 0.25, windSpeed: 14, windDirectionDeg: 250 },
      { altitude: 11_000, fraction: 0.15, windSpeed: 25, windDirectionDeg: 100 },
    ],
  },
  targets: [{ directionArcsec: [4, -2] }, { directionArcsec: [-12, 7] }],
  loop: { frameRate: 300 },
};

const natural = (directionArcsec: number[]): Sensor => ({ subapertures: 10, directionArcsec, noiseArcsec: 0.08 });
const laser = (directionArcsec: number[]): Sensor => ({ ...natural(directionArcsec), altitude: 90_000 });
const lowOrder = (directionArcsec: number[], subapertures: number): Sensor => ({
  subapertures,
  directionArcsec,
  noiseArcsec: 0.01,
});

const ltao: System = { ...base, sensors: [...STARS.map(laser), lowOrder([9, 14], 2)], mirrors: [{}] };

export const SMALL_SYSTEMS: Record<string, System> = {
  SCAO: { ...base, sensors: [natural([4, -2])], fit: { directions: [{ directionArcsec: [4, -2] }] } },
  "One laser": { ...base, sensors: [{ ...laser([1, 2]), altitude: 25_000 }] },
  LTAO: ltao,
  "LTAO, two gains": { ...ltao, loop: { frameRate: 300, delay: 1.6, gain: 0.6, lowOrderGain: 0.15 } },
  "LTAO, slow": { ...ltao, loop: { frameRate: 100 } },
  "LTAO, slow, predicting": { ...ltao, loop: { frameRate: 100, predict: true } },
  "LTAO, another sky": {
    ...ltao,
    truth: {
      atmosphere: {
        r0: 0.11,
        outerScale: 40,
        layers: [
          { altitude: 0, fraction: 0.5, windSpeed: 12, windDirectionDeg: 300 },
          { altitude: 7500, fraction: 0.5, windSpeed: 20, windDirectionDeg: 45 },
        ],
      },
    },
  },
  "Turned sensors": {
    ...base,
    sensors: STARS.map((star, i) => ({
      ...(i === 0 ? natural(star) : laser(star)),
      subapertures: 8 + i,
      rotationDeg: 25 * i,
      offset: [0.1 * i, -0.15],
    })),
    mirrors: [{ rotationDeg: 10 }],
  },
  GLAO: {
    ...base,
    sensors: STARS.map((star) => natural(star.map((angle) => 5 * angle))),
    fit: { directions: [-40, 0, 40].flatMap((x) => [-40, 0, 40].map((y) => ({ directionArcsec: [x, y] }))) },
  },
  MOAO: {
    ...base,
    sensors: STARS.map(natural),
    mirrors: [{ target: 0 }, { target: 1, actuators: 8 }],
    loop: { frameRate: 300, gain: 1, closed: false },
  },
  MCAO: {
    ...base,
    sensors: [...STARS.map(laser), lowOrder([20, 14], 2), lowOrder([-22, 3], 1), lowOrder([6, -25], 1)],
    mirrors: [{}, { altitude: 9000, pitch: 0.7 }],
  },
};
