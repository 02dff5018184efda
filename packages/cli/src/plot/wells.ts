// Named wells on a map.
import type { Box, Range } from "../raster.js";
import type { Scale } from "./axes.js";
import { extent } from "./map.js";
import { shortNames } from "./names.js";
import { disc, INK, stroke, text, textWidth } from "./svg.js";

export interface MapWell {
  /** An empty name leaves a bare mark. */
  readonly name: string;
  readonly x: number;
  readonly y: number;
  /** A pumped well's mark is filled. */
  readonly isPumped?: boolean;
}

/** The share of the wells' span that is shown beyond them on each side. */
const SURROUND = 0.25;
/** Wells in a line would otherwise get a sliver. */
const LEAST_ASPECT = 0.6;
/** The side of the box around a lone well, in m. */
const LONE_SIDE = 20;
const RADIUS = 2.2;
const NAME_SIZE = 7;
/** The characters that all the names share, and the fewest and the most that one gets. */
const NAME_ROOM = { all: 200, least: 7, most: 18 };
/** From a well to its name, in points. Beyond the first there is a leader line. */
const REACHES = [4, 12, 22, 34];
/** Anticlockwise from the right, in eighths of a turn, the most legible first. */
const BEARINGS = [1, 3, 7, 5, 0, 4, 2, 6];

/** The ground that some wells tell of: their bounding box and some way around it. */
export function boxAround(wells: readonly { readonly x: number; readonly y: number }[]): Box {
  const ranges = [extent([wells.map(({ x }) => x)]), extent([wells.map(({ y }) => y)])];
  const span = Math.max(...ranges.map(([low, high]) => high - low));
  const least = span > 0 ? LEAST_ASPECT * (1 + 2 * SURROUND) * span : LONE_SIDE;
  const [x, y] = ranges.map(([low, high]): Range => {
    const side = Math.max(high - low + 2 * SURROUND * span, least);
    return [(low + high - side) / 2, (low + high + side) / 2];
  });
  return [x, y];
}

const around = (x: number, y: number, halfWidth: number, halfHeight: number): Box => [
  [x - halfWidth, x + halfWidth],
  [y - halfHeight, y + halfHeight],
];

const overlap = (a: Box, b: Box): boolean => a.every(([low, high], axis) => low < b[axis][1] && b[axis][0] < high);

/** Marks and names within a map of this size. A name for which there is no room is left out, pumped wells' last. */
export function drawWells(wells: readonly MapWell[], across: Scale, up: Scale, size: readonly number[]): string {
  const isInside = (box: Box): boolean => box.every(([low, high], axis) => low >= 0 && high <= size[axis]);
  const names = shortNames(
    wells.map(({ name }) => name),
    Math.min(Math.max(Math.floor(NAME_ROOM.all / wells.length), NAME_ROOM.least), NAME_ROOM.most),
  );
  const placed = wells
    .map(({ x, y, isPumped = false }, i) => ({ name: names[i], x: across(x), y: up(y), isPumped }))
    .filter(({ x, y }) => isInside(around(x, y, 0, 0)))
    .sort((a, b) => Number(b.isPumped) - Number(a.isPumped));
  const taken = placed.map(({ x, y }) => around(x, y, RADIUS, RADIUS));

  function label({ name, x, y }: MapWell): string {
    const [halfWidth, halfHeight] = [textWidth(name, NAME_SIZE) / 2, 0.6 * NAME_SIZE];
    for (const reach of REACHES) {
      for (const bearing of BEARINGS) {
        const [dx, dy] = [Math.cos((bearing * Math.PI) / 4), -Math.sin((bearing * Math.PI) / 4)];
        const [tipX, tipY] = [x + reach * dx, y + reach * dy];
        const [midX, midY] = [tipX + Math.round(dx) * halfWidth, tipY + Math.round(dy) * halfHeight];
        const box = around(midX, midY, halfWidth, halfHeight);
        if (!isInside(box) || taken.some((other) => overlap(box, other))) continue;
        taken.push(box);
        const leader = reach > REACHES[0] ? stroke(`M${x} ${y}L${tipX} ${tipY}`, { "stroke-width": 0.4 }) : "";
        // The width is a guess, so the end that is near the well is the one that is fixed.
        const anchor = (["end", "middle", "start"] as const)[Math.round(dx) + 1];
        return leader + text(name, tipX, midY, { size: NAME_SIZE, anchor, hasHalo: true });
      }
    }
    return "";
  }

  const labels = placed.filter(({ name }) => name).map(label);
  const marks = placed.map(({ x, y, isPumped }) =>
    disc(x, y, RADIUS, { fill: isPumped ? INK : "white", stroke: isPumped ? "white" : INK, "stroke-width": 0.6 }),
  );
  return [...labels, ...marks.reverse()].join("");
}
