// The lasers, layers and frame rate of Massioni, Gilles and Ellerbroek (2015, §8), on an 8 m telescope. The paper
// prints neither its profile nor its winds, so these are ours, with its r0 and nearly its Greenwood frequency.
import { binProfile, type WindLayer } from "@ao/kalman";
import type { System } from "@ao/optics";

export const R0 = 0.179;
export const FRAME_RATE = 800;
const ALTITUDES = [0, 2850, 5500, 8000, 10400, 12600];

/** 65 layers 300 m apart. Half the turbulence is in the first kilometre; the wind veers, and peaks at 11 km. */
function fineProfile(): WindLayer[] {
  const bump = (km: number, centre: number, width: number): number => Math.exp(-(((km - centre) / width) ** 2));
  const layers = Array.from({ length: 65 }, (_, i) => {
    const km = 0.3 * i;
    const [speed, angle] = [5 + 0.3 * km + 14 * bump(km, 11, 4), 0.3 + 0.22 * km];
    return {
      altitude: 300 * i,
      fraction: (i === 0 ? 11 : 0) + Math.exp(-km / 3.6) + 0.12 * bump(km, 11, 3),
      wind: [speed * Math.cos(angle), speed * Math.sin(angle)] as const,
    };
  });
  const total = layers.reduce((sum, { fraction }) => sum + fraction, 0);
  return layers.map((layer) => ({ ...layer, fraction: layer.fraction / total }));
}

export const FINE = fineProfile();
export const BINNED = binProfile(FINE, ALTITUDES);

export function systemOf(profile: readonly WindLayer[]): System {
  const ring = [0, 1, 2, 3, 4].map((i) => [35 * Math.sin(0.4 * Math.PI * i), 35 * Math.cos(0.4 * Math.PI * i)]);
  const corners = [-17, 17].flatMap((x) => [-17, 17].map((y) => [x, y]));
  return {
    telescope: { diameter: 8 },
    atmosphere: {
      r0: R0,
      outerScale: 30,
      layers: profile.map(({ altitude, fraction, wind: [x, y] }) => ({
        altitude,
        fraction,
        windSpeed: Math.hypot(x, y),
        windDirectionDeg: (180 / Math.PI) * Math.atan2(y, x),
      })),
    },
    sensors: [[0, 0], ...ring].map((directionArcsec) => ({
      subapertures: 16,
      directionArcsec,
      altitude: 90000,
      noiseArcsec: 0.03,
      removeModes: ["tip", "tilt"],
    })),
    targets: [[0, 0], ...corners].map((directionArcsec) => ({ directionArcsec })),
    loop: { frameRate: FRAME_RATE },
  };
}
