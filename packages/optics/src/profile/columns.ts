import type { Layer } from "../system.js";

/** A profile as it is tabulated. The strengths may have any scale. */
export interface ProfileColumns {
  readonly altitudes: readonly number[];
  readonly strengths: readonly number[];
  readonly speeds?: readonly number[];
  /** In degrees. */
  readonly directions?: readonly number[];
}

/** Where winds have no direction, each turns by this from the one before, so that no two blow alike. */
const GOLDEN_ANGLE_DEG = 137.5;

export function layersFrom({ altitudes, strengths, speeds, directions }: ProfileColumns): Layer[] {
  const total = strengths.reduce((sum, strength) => sum + strength, 0);
  return altitudes.map((altitude, i) => ({
    altitude,
    fraction: strengths[i] / total,
    ...(speeds && { windSpeed: speeds[i], windDirectionDeg: directions?.[i] ?? (GOLDEN_ANGLE_DEG * i) % 360 }),
  }));
}
