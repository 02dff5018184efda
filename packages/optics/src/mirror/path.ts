// From commands to the optical path that the mirrors take out of a beam.
import { type OperatorWithAdjoint, sum } from "@ao/core";
import { checked } from "@ao/core/internal";
import type { SparseMatrix } from "@ao/sparse";
import { coordinate, type Grid } from "../geometry.js";
import { fromPupil } from "../placement.js";
import type { Pair } from "../system.js";
import type { Band } from "./band.js";
import type { MirrorGeometry } from "./geometry.js";
import { indexOf, profileOf, valuesAt } from "./influence.js";
import { probedMatrix } from "./probed.js";
import { separable, type SeparableTerm } from "./separable.js";

/** Some of a system's mirrors. Their operators take whole frames of commands, and ignore those of the others. */
export interface MirrorSet {
  readonly mirrors: readonly MirrorGeometry[];
  readonly commandCount: number;
}

/** The light of a star. Its range is infinite by default. */
export interface Beam {
  readonly direction: Pair;
  readonly range?: number;
}

/** The shared mirrors, and those that serve this target. */
export const seenBy = ({ mirrors, commandCount }: MirrorSet, target?: number): MirrorSet => ({
  mirrors: mirrors.filter((mirror) => mirror.target === undefined || mirror.target === target),
  commandCount,
});

/** Where the ray from a point of the pupil meets a mirror, along the mirror's own axes. */
export function onMirror(mirror: MirrorGeometry, { direction, range = Infinity }: Beam, [x, y]: Pair): Pair {
  const cone = 1 - mirror.range / range;
  return fromPupil(mirror, [cone * x + mirror.range * direction[0], cone * y + mirror.range * direction[1]]);
}

/** A mirror's path at the points (xs[column], ys[row]) of the pupil, if it separates into x and y. */
export function separablePath(
  mirror: MirrorGeometry,
  xs: readonly number[],
  ys: readonly number[],
  beam: Beam,
): SeparableTerm | undefined {
  const profile = profileOf(mirror);
  if (!profile || mirror.rotation !== 0) return undefined;
  const along = (axis: number, coordinates: readonly number[]): Band => ({
    rows: coordinates.map((at) =>
      valuesAt(profile, mirror.size, indexOf(mirror, onMirror(mirror, beam, [at, at])[axis])),
    ),
    columns: mirror.size,
  });
  return { alongX: along(0, xs), alongY: along(1, ys), from: mirror };
}

/** The same for any mirror, as a matrix. */
export function sparsePath(
  mirror: MirrorGeometry,
  commandCount: number,
  xs: readonly number[],
  ys: readonly number[],
  beam: Beam,
): SparseMatrix {
  return probedMatrix(mirror, [xs.length * ys.length, commandCount], (point, add) =>
    add(onMirror(mirror, beam, [xs[point % xs.length], ys[Math.floor(point / xs.length)]]), 1),
  );
}

/** From commands to the path along a beam at the points (xs[column], ys[row]) of the pupil, row by row. */
export function mirrorPathAt(
  { mirrors, commandCount }: MirrorSet,
  xs: readonly number[],
  ys: readonly number[],
  beam: Beam,
): OperatorWithAdjoint {
  const terms: SeparableTerm[] = [];
  const parts: OperatorWithAdjoint[] = [];
  for (const mirror of mirrors) {
    const term = separablePath(mirror, xs, ys, beam);
    if (term) terms.push(term);
    else parts.push(sparsePath(mirror, commandCount, xs, ys, beam));
  }
  if (terms.length > 0) parts.push(separable(terms, commandCount));
  if (parts.length > 0) return parts.length === 1 ? parts[0] : sum(parts[0], ...parts.slice(1));
  return checked({
    rows: xs.length * ys.length,
    columns: commandCount,
    apply: (_, out) => void out.fill(0),
    applyAdjoint: (_, out) => void out.fill(0),
  });
}

/** The same at all size² points of a centred grid. */
export function mirrorPath(set: MirrorSet, grid: Omit<Grid, "valid">, beam: Beam): OperatorWithAdjoint {
  const coordinates = Array.from({ length: grid.size }, (_, index) => coordinate(grid, index));
  return mirrorPathAt(set, coordinates, coordinates, beam);
}
