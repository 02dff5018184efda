// Sentences on what limits a profile.
import { rounded } from "@ao/core/internal";
import type { ProfileEstimate } from "./api.js";
import { chanceGain, gainOf, matchOf, type Residual, sheetAt, strengthOf } from "./residual.js";
import { spacedRanges, type Sight } from "./sight.js";

/** A peak below the ground is remarked on if it holds this share of the turbulence, at this many standard errors. */
const MISPLACED = { share: 0.08, significance: 3.5 };
/** Of a layer's strength, in the runs' means. */
const MUCH_IN_MEANS = 0.2;
/** Of the turbulence. Sensors that are mixed up share little but the ground layer. */
const MUCH_UNRESOLVED = 0.4;

const percent = (share: number): string => `${Math.round(100 * share)}%`;
const metres = (length: number): string => `${Math.round(rounded(length))} m`;

const LIMITS: Record<Sight["limit"], string> = {
  overlap: "where the stars' beams part",
  laser: "near the lowest laser star",
  option: "the highest altitude that was searched",
};

export function sightNotes({ unresolvedFraction, maxAltitude, layers }: Omit<ProfileEstimate, "notes">, sight: Sight) {
  const notes = [];
  const standIn = layers.find(({ isResolved }) => !isResolved);
  if (standIn) {
    const cause = `it lies above ${metres(maxAltitude)}, ${LIMITS[sight.limit]}, or in layers too faint to place`;
    const finding = `${percent(unresolvedFraction)} of the turbulence was not found between any two sensors`;
    notes.push(`${finding}: ${cause}. A layer at ${metres(standIn.altitude)} stands for it.`);
  }
  if (unresolvedFraction > MUCH_UNRESOLVED && sight.limit !== "option")
    notes.push("So much unshared turbulence is also a sign of sensors in the wrong order, or of wrong directions.");
  if (sight.hasLowLaser)
    notes.push(
      "A low laser star hardly sees the turbulence near it, and none above; that may be missing from r0 and the layers.",
    );
  return notes;
}

/** Exchanged stars and mirrored axes put layers under the ground, and so do the wings of what a mirror takes out. */
export function mirrorNotes(residuals: readonly Residual[], sight: Sight, total: number): string[] {
  const leastGain = MISPLACED.significance ** 2 * chanceGain(residuals);
  const isMisplaced = spacedRanges(sight, 0.5, 200).some((range) => {
    if (range < sight.resolutionAt(0)) return false;
    const match = matchOf(residuals, sheetAt(-range));
    return gainOf(match) > leastGain && strengthOf(match) > MISPLACED.share * total;
  });
  const advice = "check that closed-loop slopes have their commands, then the sensors' order, rotations and directions";
  return isMisplaced ? [`The covariances peak at a negative altitude; ${advice}.`] : [];
}

export function meansNotes(shares: readonly number[]): string[] {
  const most = Math.max(...shares);
  if (most < MUCH_IN_MEANS) return [];
  const finding = `${percent(most)} of the slowest layer went with the slopes' means, and is only estimated`;
  return [
    `The telemetry is short for the wind: ${finding}; give longer runs, or keep the means if there are no offsets.`,
  ];
}

/** `fine` holds the indices of the sensors that could have served. */
export const idleSensorNotes = (fine: readonly number[], noises: readonly number[]): string[] =>
  fine
    .filter((i) => Number.isNaN(noises[i]))
    .map((i) => `sensors[${i}] is left out, as its slopes are missing or never vary.`);
