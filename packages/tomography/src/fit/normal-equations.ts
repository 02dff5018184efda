// The normal equations of mirrors that are fitted together. Beside the commands c, the amounts a of the ignored modes Q
// in each direction are unknown: Σ w ‖φ − H c − Q a‖² is least, with penalties on rough commands and on those amounts.
import type { FloatArray, OperatorWithAdjoint } from "@ao/core";
import type { Pair } from "@ao/optics";
import { fromPupil, type MirrorGeometry, type MirrorSet, positionOf, toPupil } from "@ao/optics/internal";
import type { Aperture } from "./aperture.js";
import type { FitKernels } from "./kernels.js";
import { overlapsOf } from "./overlaps.js";
import { type Skyline, skyline } from "./skyline.js";
import { SIDE, type Solver } from "./tiled-solver.js";

/** The penalty on a command itself, as a share of that on a step between neighbours. It settles what nothing else does. */
export const LEVEL_SHARE = 0.01;
/** The penalty on an ignored mode in one direction, relative to an error of that size. */
export const MODE_PENALTY = 1e-3;
/** The entries that a large factor may lose, relative to the root of the regularisation, which bounds its least pivot. */
const NEGLIGIBLE = 3e-4;
/** With less regularisation, commands that do not show can be too large for float32 to cancel. */
const LEAST_FOR_SINGLE = 1e-5;

export interface FieldPoint {
  readonly direction: Pair;
  readonly weight: number;
}

export interface NormalEquations {
  /** H for each direction. */
  readonly paths: readonly OperatorWithAdjoint[];
  /** Overwrites these mirrors' commands in `out`, for the right-hand side Σ w Hᵀ W φ of a φ without the ignored modes. */
  solve: (b: FloatArray, out: FloatArray, ignored: "piston" | "unseen") => void;
}

/** The commands from the bottom of the first mirror to its top, so that those which overlap are close in the order. */
function orderOf({ mirrors }: MirrorSet): Int32Array {
  const actuators = mirrors.flatMap((mirror) =>
    Array.from(mirror.valid, (_, k) => {
      const [, y] = fromPupil(mirrors[0], toPupil(mirror, positionOf(mirror, k)));
      // Rounded, so that a row stays together.
      return { command: mirror.start + k, height: Math.round((1000 * y) / mirrors[0].pitch) };
    }),
  );
  return Int32Array.from(
    actuators.sort((a, b) => a.height - b.height),
    ({ command }) => command,
  );
}

/** Each two actuators that are side by side. Those with functions of their own need not be where their grid says. */
function neighboursOf({ size, valid, start, influence }: MirrorGeometry, unknowns: Int32Array): [number, number][] {
  if (influence.kind === "sampled" && influence.samples.shape.length === 3) return [];
  const grid = new Map(Array.from(valid, (index, k) => [index, unknowns[start + k]]));
  return [...grid].flatMap(([index, own]) =>
    [index % size > 0 ? grid.get(index - 1) : undefined, grid.get(index - size)]
      .filter((other) => other !== undefined)
      .map((other): [number, number] => [Math.max(own, other), Math.min(own, other)]),
  );
}

/** Penalises steps rather than strokes, so that an actuator which hardly shows follows its neighbours. */
function holdBack(matrix: Skyline, rows: Int32Array, neighbours: [number, number][], regularization: number): void {
  const full = rows.reduce((most, row) => Math.max(most, matrix.diagonal(row)), 0);
  // A mirror that no light reaches stays flat.
  const penalty = full > 0 ? regularization * full : 1;
  for (const row of rows) matrix.add(row, row, (neighbours.length > 0 ? LEVEL_SHARE : 1) * penalty);
  for (const [later, earlier] of neighbours) {
    matrix.add(later, later, penalty);
    matrix.add(earlier, earlier, penalty);
    matrix.add(later, earlier, -penalty);
  }
}

const wholePanels = (rows: number): number => SIDE * Math.ceil(rows / SIDE);

/** The weights of `field` add up to 1. */
export function normalEquations(
  set: MirrorSet,
  field: readonly FieldPoint[],
  aperture: Aperture,
  regularization: number,
  kernels: FitKernels,
): NormalEquations {
  const order = orderOf(set);
  const unknowns = new Int32Array(set.commandCount);
  order.forEach((command, row) => (unknowns[command] = row));
  // The pistons come first, so that the leading part of the factor ignores nothing else.
  const withPistons = wholePanels(order.length + field.length);
  const withModes = wholePanels(withPistons + (aperture.weightedModes.length - 1) * field.length);

  const views = field.map(({ direction }) => overlapsOf(set, aperture, direction, unknowns));
  const neighbours = set.mirrors.map((mirror) => neighboursOf(mirror, unknowns));
  const firstColumns = Int32Array.from({ length: withModes }, (_, row) => (row < order.length ? row : 0));
  for (const view of views) view.widen(firstColumns);
  for (const [later, earlier] of neighbours.flat()) firstColumns[later] = Math.min(firstColumns[later], earlier);

  const matrix = skyline(firstColumns);
  views.forEach((view, d) => view.addTo(matrix, field[d].weight));
  set.mirrors.forEach(({ start, valid }, m) =>
    holdBack(matrix, unknowns.subarray(start, start + valid.length), neighbours[m], regularization),
  );

  for (let row = order.length; row < withModes; row++) matrix.add(row, row, 1 + MODE_PENALTY);
  const overlaps = new Float64Array(set.commandCount);
  const roots = field.map(({ weight }) => Math.sqrt(weight));
  aperture.weightedModes.forEach((mode, m) => {
    const top = m === 0 ? order.length : withPistons + (m - 1) * field.length;
    roots.forEach((root, d) => {
      views[d].path.applyAdjoint(mode, overlaps);
      order.forEach((command, column) => matrix.add(top + d, column, root * overlaps[command]));
      // A mode's mean over the field is penalised in full: any mirror can take it out at no cost.
      for (let other = 0; other <= d; other++) matrix.add(top + d, top + other, root * roots[other]);
    });
  });

  const solver = matrix.factor(regularization < LEAST_FOR_SINGLE ? 0 : NEGLIGIBLE * Math.sqrt(regularization), kernels);
  return { paths: views.map(({ path }) => path), solve: bound(solver, order, withPistons, withModes) };
}

/** Apart from `normalEquations`, so that it does not hold on to the matrix. */
function bound(solver: Solver, order: Int32Array, withPistons: number, withModes: number): NormalEquations["solve"] {
  return (b, out, ignored) => solver(ignored === "piston" ? withPistons : withModes, order, b, out);
}
