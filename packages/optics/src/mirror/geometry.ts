// A mirror as the numerical code wants it, with every default filled in.
import { InputError, type NdArray } from "@ao/core";
import { coordinate, type Grid } from "../geometry.js";
import { readMask } from "../masks.js";
import { type Placement, placementOf, toPupil } from "../placement.js";
import { validIndices } from "../pupil.js";
import { readSamples } from "../samples.js";
import type { Mirror, Pair } from "../system.js";

export type Influence =
  | { readonly kind: "bilinear" }
  | { readonly kind: "gaussian"; readonly coupling: number }
  /** `[y, x]` about any actuator, or `[actuator, y, x]` about the mirror's centre; along the mirror's axes. */
  | { readonly kind: "sampled"; readonly samples: NdArray; readonly pitch: number };

/** A mirror; its grid is that of the actuators, along its own axes. */
export interface MirrorGeometry extends Grid, Placement {
  /** Its conjugate's distance: a beam meets it as it would a layer there. */
  readonly range: number;
  readonly influence: Influence;
  /** The one target that it serves; none if it is shared. */
  readonly target?: number;
  /** Where its commands start in a frame of them: mirror by mirror, valid actuators row by row. */
  readonly start: number;
}

/** The light that a mirror must cover: lit cells that span the pupil, and the directions from which it comes. */
export interface Field {
  readonly cells: Grid;
  readonly directions: readonly Pair[];
}

const DEFAULT_COUPLING = 0.25;
const MOST_ACTUATORS = 1025;
/** An actuator exactly a pitch from the light, as in Fried's geometry, is not within one. */
const SLACK = 1e-6;

/** The actuators that are within a pitch of a lit cell in any direction. */
function litActuators(grid: Omit<Grid, "valid"> & Placement, range: number, { cells, directions }: Field): Uint8Array {
  const lit = new Uint8Array(cells.size ** 2);
  for (const index of cells.valid) lit[index] = 1;
  const reach = (1 - SLACK) * (grid.pitch / cells.pitch);
  const cellsNear = (at: number): number[] => {
    const centre = at / cells.pitch + cells.size / 2;
    return [Math.max(Math.floor(centre - reach), 0), Math.min(Math.floor(centre + reach), cells.size - 1)];
  };
  return Uint8Array.from({ length: grid.size ** 2 }, (_, index) => {
    const [x, y] = toPupil(grid, [
      coordinate(grid, index % grid.size),
      coordinate(grid, Math.floor(index / grid.size)),
    ]);
    const isLit = directions.some((direction) => {
      const [left, right] = cellsNear(x - range * direction[0]);
      const [bottom, top] = cellsNear(y - range * direction[1]);
      for (let row = bottom; row <= top; row++) {
        for (let column = left; column <= right; column++) if (lit[row * cells.size + column]) return true;
      }
      return false;
    });
    return isLit ? 1 : 0;
  });
}

function influenceOf(name: string, { influence = "gaussian", coupling }: Mirror, actuators: number): Influence {
  if (influence === "gaussian") return { kind: influence, coupling: coupling ?? DEFAULT_COUPLING };
  if (influence === "bilinear") return { kind: influence };
  const samples = readSamples(`${name}.influence.samples`, influence.samples, [2, 3]);
  if (samples.shape.length === 3 && samples.shape[0] !== actuators) {
    const expected = `one for each of the ${actuators} valid actuators`;
    throw new InputError(`${name}.influence.samples holds ${samples.shape[0]} functions, expected ${expected}.`);
  }
  return { kind: "sampled", samples, pitch: influence.pitch };
}

export function mirrorOf(mirror: Mirror, index: number, field: Field, start: number): MirrorGeometry {
  const name = `mirrors[${index}]`;
  const { altitude: range = 0, actuators, target } = mirror;
  const placement = placementOf(mirror);
  const shifts = field.directions.flatMap((direction) =>
    direction.map((angle, axis) => Math.abs(range * angle - placement.offset[axis])),
  );
  const widest = Math.max(...shifts) * (placement.rotation === 0 ? 1 : Math.SQRT2);
  const width = field.cells.size * field.cells.pitch + 2 * widest;
  const pitch = mirror.pitch ?? (actuators === undefined ? field.cells.pitch : width / Math.max(actuators - 1, 1));
  const size = actuators ?? Math.ceil(width / pitch - SLACK) + 1;
  if (size > MOST_ACTUATORS) {
    throw new InputError(`${name} needs ${size} actuators to span its field, expected at most ${MOST_ACTUATORS}.`);
  }
  const grid = { size, pitch, ...placement };
  const mask =
    mirror.mask === undefined
      ? litActuators(grid, range, field)
      : readMask(`${name}.mask`, mirror.mask, size, "actuators");
  const valid = validIndices(mask);
  if (valid.length === 0) throw new InputError(`${name} has no valid actuator, expected at least one.`);
  return { ...grid, valid, range, influence: influenceOf(name, mirror, valid.length), target, start };
}
