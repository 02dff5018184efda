// From the line of sight back to the terms of a system file.
import type { Layer, Pair, System } from "@ao/optics";
import { DEGREE } from "@ao/optics/internal";

export const cosZenithOf = ({ telescope }: System): number => Math.cos((telescope.zenithDeg ?? 0) * DEGREE);

/** The direction is from 0 to 360. */
export function windKeys([x, y]: Pair): Pick<Layer, "windSpeed" | "windDirectionDeg"> {
  return { windSpeed: Math.hypot(x, y), windDirectionDeg: (Math.atan2(y, x) / DEGREE + 360) % 360 };
}
