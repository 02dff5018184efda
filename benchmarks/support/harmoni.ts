import type { System } from "@ao/optics";

/** ESO's nine-layer median profile: altitude (m), fraction, wind speed (m/s). */
const PROFILE = [
  [47, 0.5224, 15],
  [140, 0.026, 13],
  [281, 0.0444, 13],
  [562, 0.116, 9],
  [1125, 0.0989, 9],
  [2250, 0.0295, 15],
  [4500, 0.0598, 25],
  [9000, 0.043, 40],
  [18000, 0.06, 21],
];

/** HARMONI's laser tomography (Ono et al. 2018, Table 2), which has 74 subapertures across. */
export function harmoni(subapertures: number): System {
  return {
    telescope: { diameter: 37, obscuration: 0.3, zenithDeg: 45 },
    atmosphere: {
      r0: 0.157,
      outerScale: 25,
      layers: PROFILE.map(([altitude, fraction, windSpeed], i) => ({
        altitude,
        fraction,
        windSpeed,
        windDirectionDeg: 80 * i,
      })),
    },
    sensors: Array.from({ length: 6 }, (_, i) => ({
      subapertures,
      directionArcsec: [30 * Math.cos((i * Math.PI) / 3), 30 * Math.sin((i * Math.PI) / 3)],
      altitude: 90_000,
      noiseArcsec: 0.03,
    })),
    reconstructor: { iterations: 2, oversampling: 1 },
  };
}
