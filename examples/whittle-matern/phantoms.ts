// The true fields. The paper's are known only from its pictures, so these are our own.
import type { Formula } from "./setup.js";

const bump = (x: number, y: number, widthX: number, widthY: number): number =>
  Math.exp(-((x / widthX) ** 2) - (y / widthY) ** 2);

/** Three overlapping hills of different heights, none narrower than the heat problem's blur of √(4t) = 0.2. */
export const hills: Formula = (x, y) =>
  bump(x - 0.3, y - 0.62, 0.24, 0.2) +
  0.8 * bump(x - 0.7, y - 0.3, 0.2, 0.24) +
  0.6 * bump(x - 0.75, y - 0.78, 0.2, 0.2);

/** Strata that rise to the right at 45°, and swell a little along their length. */
export const strata: Formula = (x, y) =>
  (1 + Math.sin(7 * Math.PI * (x - y)) * (0.8 + 0.2 * Math.cos(2 * (x + y)))) / 2;

const HOLES = [
  { x: 0.38, y: 0.66, radius: 0.09 },
  { x: 0.66, y: 0.58, radius: 0.06 },
  { x: 0.55, y: 0.3, radius: 0.045 },
  { x: 0.33, y: 0.4, radius: 0.03 },
  { x: 0.58, y: 0.78, radius: 0.02 },
];

/** A round of cheese with sharp edges and holes. */
export const cheese: Formula = (x, y) =>
  Number(
    Math.hypot(x - 0.5, y - 0.5) < 0.42 && HOLES.every((hole) => Math.hypot(x - hole.x, y - hole.y) > hole.radius),
  );
