// Where a straight line enters and leaves a cell.
import { InputError } from "@ao/core";

/** Cells that fill a space of `dimension` coordinates. */
export interface Simplices {
  readonly dimension: number;
  readonly points: Float64Array;
  readonly cells: Int32Array;
}

/** The line origin + t direction, padded with zeros to three coordinates. Its direction is a unit vector. */
export interface Line {
  readonly origin: Float64Array;
  readonly direction: Float64Array;
}

/** For each facet: its inward unit normal, its offset, and the reciprocal of the opposite vertex's height above it. */
const STRIDE = 5;

/**
 * The facets' planes, each facing the cell's vertex of the same number. Each is computed from its vertices in ascending
 * order, so two neighbours agree to the last bit on where their common facet lies, and no line slips between them.
 */
function facetPlanes({ dimension, points, cells }: Simplices): Float64Array {
  const corners = dimension + 1;
  const planes = new Float64Array(STRIDE * cells.length);
  const facet = new Int32Array(dimension);
  const along = (to: number, axis: number): number =>
    axis < dimension ? points[dimension * to + axis] - points[dimension * facet[0] + axis] : 0;
  for (let at = 0; at < cells.length; at++) {
    const first = at - (at % corners);
    for (let k = first, count = 0; k < first + corners; k++) {
      if (k === at) continue;
      let place = count++;
      for (; place > 0 && facet[place - 1] > cells[k]; place--) facet[place] = facet[place - 1];
      facet[place] = cells[k];
    }
    const b = facet[1];
    const c = facet[2];
    const x =
      dimension === 3 ? along(b, 1) * along(c, 2) - along(b, 2) * along(c, 1) : dimension === 2 ? along(b, 1) : 1;
    const y =
      dimension === 3 ? along(b, 2) * along(c, 0) - along(b, 0) * along(c, 2) : dimension === 2 ? -along(b, 0) : 0;
    const z = dimension === 3 ? along(b, 0) * along(c, 1) - along(b, 1) * along(c, 0) : 0;
    const height = x * along(cells[at], 0) + y * along(cells[at], 1) + z * along(cells[at], 2);
    if (!(Math.abs(height) > 0)) throw new InputError(`Cell ${first / corners} is flat, expected a positive measure.`);
    const scale = Math.sign(height) / Math.sqrt(x * x + y * y + z * z);
    const plane = STRIDE * at;
    planes[plane] = scale * x;
    planes[plane + 1] = scale * y;
    planes[plane + 2] = scale * z;
    for (let axis = 0; axis < dimension; axis++) {
      planes[plane + 3] -= planes[plane + axis] * points[dimension * facet[0] + axis];
    }
    planes[plane + 4] = 1 / (scale * height);
  }
  return planes;
}

/** Clips lines to cells that are swollen by `margin`, so that a line along a facet or an edge counts as inside. */
export class Clipper {
  /** The line is in the cell last clipped from `entry` to `exit`, or misses it if they are out of order. */
  entry = 0.5;
  exit = 0.5;
  /** It leaves by the facet opposite this corner. */
  exitCorner = 0;
  readonly #corners: number;
  readonly #planes: Float64Array;
  readonly #margin: number;
  /** The line's height above facet k is heights[k] + t slopes[k]. */
  readonly #heights = new Float64Array(4);
  readonly #slopes = new Float64Array(4);
  #cell = 0;

  constructor(simplices: Simplices, margin: number) {
    this.#corners = simplices.dimension + 1;
    this.#planes = facetPlanes(simplices);
    this.#margin = margin;
  }

  clip({ origin, direction }: Line, cell: number): void {
    const planes = this.#planes;
    let entry = -Infinity;
    let exit = Infinity;
    for (let k = 0, at = STRIDE * this.#corners * cell; k < this.#corners; k++, at += STRIDE) {
      const height = planes[at] * origin[0] + planes[at + 1] * origin[1] + planes[at + 2] * origin[2] + planes[at + 3];
      const slope = planes[at] * direction[0] + planes[at + 1] * direction[1] + planes[at + 2] * direction[2];
      this.#heights[k] = height;
      this.#slopes[k] = slope;
      const crossing = -(height + this.#margin) / slope;
      if (slope > 0) {
        if (crossing > entry) entry = crossing;
      } else if (slope < 0) {
        if (crossing < exit) {
          exit = crossing;
          this.exitCorner = k;
        }
      } else if (height < -this.#margin) entry = Infinity;
    }
    this.#cell = cell;
    this.entry = entry;
    this.exit = exit;
  }

  /** A corner's hat function at t, in the cell last clipped. It is exactly zero on the opposite facet. */
  hat(corner: number, t: number): number {
    const height = this.#heights[corner] + t * this.#slopes[corner];
    return height > this.#margin ? height * this.#planes[STRIDE * (this.#corners * this.#cell + corner) + 4] : 0;
  }
}
