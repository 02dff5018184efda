// The wells as the model sees them: where they are, and which are read on their own casing.
import type { Well } from "@ao/models";
import type { ProblemWell } from "../problem/api.js";
import type { Pair } from "./survey.js";

/** For a pumped well that is observed and has no radius, in m. */
export const DEFAULT_RADIUS = 0.1;
/** Wells that are closer than this, in m, are in one borehole. */
export const SAME_PLACE = 0.01;

export interface Layout {
  /** In the problem's order, measured from the origin. Only a pumped well that is read has a radius, as has its reader. */
  readonly wells: readonly Well[];
  readonly pairs: readonly Pair[];
  /** From a pumped well's axis to where another, or the same, is read, in m. */
  readonly distance: (pump: number, well: number) => number;
  readonly notes: readonly string[];
}

/** The middle of the wells. Measuring from it keeps the digits that map coordinates would lose. */
export function middleOf(wells: readonly ProblemWell[]): readonly [number, number] {
  const middle = (values: number[]): number => (Math.min(...values) + Math.max(...values)) / 2;
  return [middle(wells.map(({ x }) => x)), middle(wells.map(({ y }) => y))];
}

export const separation = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);

export function layOut(given: readonly ProblemWell[], pairs: readonly Pair[], origin: readonly number[]): Layout {
  const wells: Well[] = given.map(({ x, y }) => ({ position: [x - origin[0], y - origin[1]] }));
  const apart = (i: number, j: number): number => separation(wells[i].position, wells[j].position);
  const notes = new Set<string>();
  for (const [pump, well] of pairs) {
    // A well that is stated to be at the casing, to within rounding, stays where it is.
    if (apart(pump, well) >= Math.max(SAME_PLACE, 0.99 * (given[pump].radius ?? 0))) continue;
    const [pumpName, wellName] = [pump, well].map((i) => JSON.stringify(given[i].name));
    const stated = given[pump].radius ?? given[well].radius;
    if (well !== pump) notes.add(`Well ${wellName} lies within the pumped well ${pumpName}, and is read as that well.`);
    if (stated === undefined) {
      notes.add(
        `The pumped well ${pumpName} is observed and has no radius, so ${DEFAULT_RADIUS} m is assumed; give its radius, since the fit depends on it.`,
      );
    }
    const radius = wells[pump].radius ?? stated ?? DEFAULT_RADIUS;
    wells[pump] = wells[well] = { position: wells[pump].position, radius };
  }
  const distance = (pump: number, well: number): number =>
    Math.max(apart(pump, well), wells[pump].radius ?? 0, wells[well].radius ?? 0);
  return { wells, pairs, distance, notes: [...notes] };
}

/** The wells that pump or are read. */
export function usedWells({ wells, pairs }: Layout): Well[] {
  return [...new Set(pairs.flat())].map((i) => wells[i]);
}

/** The largest distance between two of them, or a lone well's diameter, in m. */
export function spanOf(layout: Layout): number {
  const wells = usedWells(layout);
  const across = ({ position, radius = 0 }: Well): number =>
    wells.reduce((most, other) => Math.max(most, separation(position, other.position)), 2 * radius);
  return Math.max(...wells.map(across));
}
