import { InputError } from "@ao/core";
import { checkFinite, checkOptions, checkPositive } from "@ao/core/internal";
import { axisCoordinates, checkCellCount } from "./grid.js";
import { checkGrowth } from "./sizing.js";
import { checkList } from "./tables.js";

/** Options of {@link gradedAxis}. */
export interface GradedAxisOptions {
  /** The coordinates at which cells are smallest. Each is among those returned. */
  readonly towards: number | ArrayLike<number>;
  /** The longest that the cells beside them may be. */
  readonly size: number;
  /** The largest ratio of neighbouring cells between two of them. Default 1.3. */
  readonly growth?: number;
  /** The longest that any cell may be. */
  readonly maxSize?: number;
}

/** Coordinates from `low` to `high` for {@link gridMesh}, whose spacing grows geometrically away from some of them. */
export function gradedAxis(bounds: readonly number[], options: GradedAxisOptions): Float64Array {
  checkOptions(options, ["towards", "size", "growth", "maxSize"]);
  checkList("bounds", bounds, "two numbers");
  const [low, high] = axisCoordinates("the axis", 1, bounds);
  const { size, growth = 1.3, maxSize = Infinity } = options;
  const towards = typeof options.towards === "number" ? [options.towards] : options.towards;
  checkList("towards", towards, "coordinates");
  checkFinite("towards", towards);
  checkPositive("size", size);
  checkGrowth(growth);
  if (maxSize !== Infinity) checkPositive("maxSize", maxSize);
  const targets = new Set(Array.from(towards));
  if (targets.size === 0) throw new InputError("towards is empty, expected at least one coordinate.");
  for (const target of targets) {
    if (target < low || target > high)
      throw new InputError(`towards holds ${target}, expected coordinates from ${low} to ${high}.`);
  }
  checkCellCount((high - low) / maxSize);
  const stops = [...new Set([low, ...targets, high])].sort((a, b) => a - b);
  const coordinates = [low];
  for (let i = 1; i < stops.length; i++) {
    const [start, end] = [stops[i - 1], stops[i]];
    // Cells grow from each fine end in turn until they span the gap, and then all shrink a little to fit it.
    const [fromStart, fromEnd]: number[][] = [[], []];
    const growing = [...(targets.has(start) ? [fromStart] : []), ...(targets.has(end) ? [fromEnd] : [])];
    let total = 0;
    for (let n = 0; total < (end - start) * (1 - 1e-12); n++) {
      const cells = growing[n % growing.length];
      cells.push(Math.min(maxSize, size * growth ** cells.length));
      total += cells[cells.length - 1];
    }
    let covered = 0;
    for (const length of fromStart.concat(fromEnd.reverse()))
      coordinates.push(start + ((covered += length) / total) * (end - start));
    coordinates[coordinates.length - 1] = end;
  }
  return axisCoordinates("The graded axis", coordinates);
}
