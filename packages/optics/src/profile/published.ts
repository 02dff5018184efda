// Published turbulence profiles. Altitudes are in metres at zenith, strengths in percent and speeds in m/s.
import type { Atmosphere, Layer } from "../system.js";
import { layersFrom, type ProfileColumns } from "./columns.js";

type Scales = Pick<Atmosphere, "r0" | "outerScale">;
type Published = ProfileColumns & Scales;

/** ESO-258292, for the ELT's site. */
const ESO_ALTITUDES = [
  30, 90, 150, 200, 245, 300, 390, 600, 1130, 1880, 2630, 3500, 4500, 5500, 6500, 7500, 8500, 9500, 10500, 11500, 12500,
  13500, 14500, 15500, 16500, 17500, 18500, 19500, 20500, 21500, 22500, 23500, 24500, 25500, 26500,
];
/** The shape of that model's wind profile, which each quartile of seeing scales. */
const ESO_SPEEDS = [
  5.5, 5.5, 5.1, 5.5, 5.6, 5.7, 5.8, 6, 6.5, 7, 7.5, 8.5, 9.5, 11.5, 17.5, 23, 26, 29, 32, 27, 22, 14.5, 9.5, 6.3, 5.5,
  6, 6.5, 7, 7.5, 8, 8.5, 9, 9.5, 10, 10,
];

const eso35 = (r0: number, windFactor: number, strengths: number[]): Published => ({
  r0,
  outerScale: 25,
  altitudes: ESO_ALTITUDES,
  strengths,
  speeds: ESO_SPEEDS.map((speed) => Math.round(1000 * windFactor * speed) / 1000),
});

/** TMT's site testing at Mauna Kea 13N (Els et al. 2009), as MAOS tabulates it. */
const maunaKea = (r0: number, strengths: number[]): Published => ({
  r0,
  outerScale: 30,
  altitudes: [0, 500, 1000, 2000, 4000, 8000, 16000],
  strengths,
  speeds: [5.6, 5.77, 6.25, 7.57, 13.31, 19.06, 12.14],
});

const PROFILES = new Map<string, Published>([
  // E-SPE-ESO-276-0206, with the winds of OOMAO's nine-layer model.
  [
    "eso-9",
    {
      r0: 0.157,
      outerScale: 25,
      altitudes: [47, 140, 281, 562, 1125, 2250, 4500, 9000, 18000],
      strengths: [52.24, 2.6, 4.44, 11.6, 9.89, 2.95, 5.98, 4.3, 6],
      speeds: [15, 13, 13, 9, 9, 15, 25, 40, 21],
      directions: [38, 34, 54, 42, 57, 48, -102, -83, -77],
    },
  ],
  [
    "eso-35",
    eso35(
      0.157,
      1.052,
      [
        24.2, 12, 9.68, 5.9, 4.73, 4.73, 4.73, 4.73, 3.99, 3.24, 1.62, 2.6, 1.56, 1.04, 1, 1.2, 0.4, 1.4, 1.3, 0.7, 1.6,
        2.59, 1.9, 0.99, 0.62, 0.4, 0.25, 0.22, 0.19, 0.14, 0.11, 0.06, 0.09, 0.05, 0.04,
      ],
    ),
  ],
  [
    "eso-35-q1",
    eso35(
      0.234,
      0.925,
      [
        22.6, 11.2, 10.1, 6.4, 4.15, 4.15, 4.15, 4.15, 3.1, 2.26, 1.13, 2.21, 1.33, 0.88, 1.47, 1.77, 0.59, 2.06, 1.92,
        1.03, 2.3, 3.75, 2.76, 1.43, 0.89, 0.58, 0.36, 0.31, 0.27, 0.2, 0.16, 0.09, 0.12, 0.07, 0.06,
      ],
    ),
  ],
  [
    "eso-35-q2",
    eso35(
      0.178,
      0.968,
      [
        25.1, 11.6, 9.57, 5.84, 3.7, 3.7, 3.7, 3.7, 3.25, 3.47, 1.74, 3, 1.8, 1.2, 1.3, 1.56, 0.52, 1.82, 1.7, 0.91,
        1.87, 3.03, 2.23, 1.15, 0.72, 0.47, 0.3, 0.25, 0.22, 0.16, 0.13, 0.07, 0.11, 0.06, 0.05,
      ],
    ),
  ],
  [
    "eso-35-q3",
    eso35(
      0.139,
      1.079,
      [
        25.5, 11.9, 9.32, 5.57, 4.5, 4.5, 4.5, 4.5, 4.19, 4.04, 2.02, 3.04, 1.82, 1.21, 0.86, 1.03, 0.34, 1.2, 1.11,
        0.6, 1.43, 2.31, 1.7, 0.88, 0.55, 0.36, 0.22, 0.19, 0.17, 0.12, 0.1, 0.06, 0.08, 0.04, 0.04,
      ],
    ),
  ],
  [
    "eso-35-q4",
    eso35(
      0.097,
      1.37,
      [
        23.6, 13.1, 9.81, 5.77, 6.58, 6.58, 6.58, 6.58, 5.4, 3.2, 1.6, 2.18, 1.31, 0.87, 0.37, 0.45, 0.15, 0.52, 0.49,
        0.26, 0.8, 1.29, 0.95, 0.49, 0.31, 0.2, 0.12, 0.1, 0.09, 0.07, 0.06, 0.03, 0.05, 0.02, 0.02,
      ],
    ),
  ],
  ["mauna-kea", maunaKea(0.186, [45.57, 12.95, 4.42, 5.06, 11.67, 9.26, 11.07])],
  ["mauna-kea-good", maunaKea(0.248, [54.1702, 10.688, 3.70395, 2.68014, 10.1924, 5.87545, 12.6899])],
  ["mauna-kea-poor", maunaKea(0.137, [36.2863, 18.5855, 6.94054, 7.4122, 10.4939, 11.2442, 9.03737])],
]);

export const profileNames = (): string[] => [...PROFILES.keys()];

/** The layers of the profile with this name, in any letter case, if there is one. */
export function publishedProfile(name: string): Layer[] | undefined {
  const columns = PROFILES.get(name.toLowerCase());
  return columns && layersFrom(columns);
}

/** The r0 and outer scale that were published with it. */
export const profileScales = (name: string): Scales | undefined => PROFILES.get(name.toLowerCase());
