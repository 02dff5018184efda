// Where a sensor or a mirror lies: turned about its centre, and then moved.
import type { Pair } from "./system.js";
import { DEGREE } from "./units.js";

export interface Placement {
  /** The angle from the pupil's x axis to its own, in radians towards +y. */
  readonly rotation: number;
  /** Where its centre lies, in metres along the pupil's axes. */
  readonly offset: Pair;
}

export const ALIGNED: Placement = { rotation: 0, offset: [0, 0] };

export function placementOf(part: { rotationDeg?: number; offset?: Pair }): Placement {
  const { rotationDeg = 0, offset = [0, 0] } = part;
  return { rotation: (rotationDeg % 360) * DEGREE, offset };
}

export const isAligned = ({ rotation, offset: [x, y] }: Placement): boolean => rotation === 0 && x === 0 && y === 0;

/** A point given along a part's own axes, along the pupil's. */
export function toPupil({ rotation, offset }: Placement, [x, y]: Pair): Pair {
  const [cos, sin] = [Math.cos(rotation), Math.sin(rotation)];
  return [cos * x - sin * y + offset[0], sin * x + cos * y + offset[1]];
}

/** The inverse of {@link toPupil}. */
export function fromPupil({ rotation, offset }: Placement, [x, y]: Pair): Pair {
  return toPupil({ rotation: -rotation, offset: [0, 0] }, [x - offset[0], y - offset[1]]);
}
