// A method's finding in the terms of a system file.
import type { AltitudeResponse, MeasuredLayer } from "./api.js";
import { totalOf } from "./layers.js";
import type { Finding } from "./methods.js";
import { matchOf, putBack, Residual, sheetAt, strengthOf } from "./residual.js";
import { type Sight, spacedRanges } from "./sight.js";
import { type Wind, windKeys } from "./winds.js";

const RESPONSE = { spacing: 0.1, points: 160 };

/** `inMeans` is the share of each layer that the runs' means took. `total` is the whole strength, with that put back. */
export function layersOf(
  { sheets, unresolved }: Finding,
  winds: readonly (Wind | undefined)[],
  inMeans: readonly number[],
  cosZenith: number,
) {
  const restored = sheets.map(({ range, fraction }, l) => sheetAt(range, fraction / (1 - inMeans[l])));
  const total = totalOf(restored);
  const layers = restored.map(({ range, fraction }, l) => ({
    altitude: range * cosZenith,
    fraction: fraction / total,
    ...(winds[l] && windKeys(winds[l].velocity)),
  }));
  const measured = layers.map((layer, l): MeasuredLayer => ({
    ...layer,
    ...(winds[l] && { windQuality: Math.min(winds[l].share, 1 / winds[l].share) }),
    isResolved: sheets[l] !== unresolved,
  }));
  return { layers, measured, total };
}

/** `residuals` have the resolved layers taken out. */
export function responseOf(
  residuals: readonly Residual[],
  finding: Finding,
  sight: Sight,
  cosZenith: number,
): AltitudeResponse {
  const [total, placed] = [totalOf(finding.sheets), finding.sheets.filter((sheet) => sheet !== finding.unresolved)];
  const ranges = Float64Array.from(spacedRanges(sight, RESPONSE.spacing, RESPONSE.points));
  const model = residuals.map(({ map, kernels }) => new Residual(map, kernels, true));
  for (const sheet of placed) putBack(model, sheet);
  const [fitted, left] = [model, residuals].map((maps) =>
    ranges.map((range) => strengthOf(matchOf(maps, sheetAt(range))) / total),
  );
  const measured = fitted.map((value, i) => value + left[i]);
  return { altitudes: ranges.map((range) => range * cosZenith), measured, fitted };
}
