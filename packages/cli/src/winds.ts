// The winds that the kalman method ended a run with.
import { rounded } from "@ao/core/internal";
import type { tomography } from "@ao/toolkit";
import { numberTable } from "./wording.js";

export type Winds = readonly tomography.WindEstimate[];

/** Below this quality a wind is as good as unknown. */
const LEAST_QUALITY = 0.3;

/** None, if the method follows no wind. */
export function windsOf(source: Pick<tomography.Reconstructor, "method" | "winds">): Winds | undefined {
  if (source.method !== "kalman") return undefined;
  return source.winds().map(({ altitude, windSpeed, windDirectionDeg, quality }) => ({
    altitude,
    windSpeed: rounded(windSpeed, 4),
    windDirectionDeg: Number(windDirectionDeg.toFixed(1)) % 360,
    quality: Number(quality.toFixed(3)),
  }));
}

/** A table after a blank line. Speeds scale with the frame rate, so it says which was assumed. */
export function windLines(winds: Winds | undefined, frameRate: number): string[] {
  if (!winds) return [];
  const rows = winds.map(({ altitude, windSpeed, windDirectionDeg, quality }) => [
    altitude.toFixed(0),
    windSpeed.toFixed(1),
    windDirectionDeg.toFixed(0),
    quality.toFixed(2),
  ]);
  return [
    "",
    `The filter's winds after the last frame, at ${rounded(frameRate, 6)} Hz:`,
    ...numberTable([["Altitude (m)", "Wind (m/s)", "Towards (deg)", "Quality"], ...rows]),
    ...(winds.some(({ windSpeed, quality }) => windSpeed > 0 && quality < LEAST_QUALITY)
      ? [`A wind with a quality below ${LEAST_QUALITY} is not to be trusted.`]
      : []),
  ];
}
