// The multi-object system of Yudytskiy et al. (2014), §4.A. The paper gives no profile, winds, launch sites or spots.
import type { Sensor, System } from "@ao/optics";

export const WAVELENGTH = 2.2e-6;

const onRing = (radius: number, turns: number): number[] => [
  radius * Math.cos(2 * Math.PI * turns),
  radius * Math.sin(2 * Math.PI * turns),
];

/** `scale` shrinks the pupil and the field together, and keeps the subapertures' size and the spots' lengths. */
export function moao(photons: number, scale = 1): System {
  const diameter = 42 * scale;
  const star = { subapertures: 84 * scale, detector: { photons, spotArcsec: 1.1 } };
  const lasers = Array.from({ length: 6 }, (_, i): Sensor => {
    const launch = onRing(diameter / 2 + 2 * scale, (Math.floor((4 * i) / 6) + 0.5) / 4);
    return {
      ...star,
      directionArcsec: onRing(225 * scale, i / 6),
      altitude: 90000,
      removeModes: ["tip", "tilt"],
      elongation: { launch, thickness: 10000 / scale, spotArcsec: 1.1 },
    };
  });
  const stars = [0, 1, 2].map((i): Sensor => ({ ...star, directionArcsec: onRing(300 * scale, (i + 0.25) / 3) }));
  return {
    telescope: { diameter, obscuration: 0.28 },
    atmosphere: { r0: 0.129, outerScale: 25, profile: "eso-9" },
    sensors: [...lasers, ...stars],
    targets: [{ directionArcsec: [0, 0], wavelength: WAVELENGTH }],
    mirrors: [{ actuators: 84 * scale + 1, influence: "bilinear", target: 0 }],
    loop: { frameRate: 500, delay: 2 },
  };
}

/** A case small enough for the exact estimate: six natural stars on 8 m, with 0.2 rad of noise at r0's wavelength. */
export function sixStars(): System {
  // r0 is 0.76 m at this wavelength. The noise is a phase difference across a subaperture of 0.5 m.
  const r0 = 0.76 * (500e-9 / WAVELENGTH) ** (6 / 5);
  const noiseArcsec = ((0.2 * WAVELENGTH) / (2 * Math.PI * 0.5)) * (648000 / Math.PI);
  const layers = [
    { altitude: 0, fraction: 0.6 },
    { altitude: 4000, fraction: 0.25 },
    { altitude: 10000, fraction: 0.15 },
  ];
  return {
    telescope: { diameter: 8 },
    atmosphere: {
      r0,
      outerScale: 25,
      layers: layers.map((layer, l) => ({ ...layer, windSpeed: 10 + 5 * l, windDirectionDeg: 110 * l + 20 })),
    },
    sensors: Array.from({ length: 6 }, (_, i) => ({
      subapertures: 16,
      directionArcsec: onRing(30, i / 6),
      noiseArcsec,
    })),
  };
}
