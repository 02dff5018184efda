// The error over the field, from the same pupil functions as the targets' budget, so that the map is smooth and
// agrees with it.
import type { Mirror, Pair, System } from "@ao/optics";
import { ARCSEC } from "@ao/optics/internal";
import type { ControlLaw } from "../control/law.js";
import { residualMeasure, type Sky, type View } from "./residual.js";
import { combine, type Trace } from "./trace.js";
import { accumulate, noVariances, totalOf, type Variances } from "./variances.js";

/**
 * A probe costs a solve in every direction, so the map takes only a share of them. What those miss of the mean of all
 * is known at the targets, and is made up for.
 */
const SHARE_OF_PROBES = 1 / 3;
/** For a system whose targets and stars are all on axis. */
const DEFAULT_RADIUS_ARCSEC = 15;
/** Where the polynomials are measured along each axis, as shares of the radius: Chebyshev's extrema. */
const NODES = [-1, -0.5, 0.5, 1];
/** Where their interpolation is checked, as shares of the map's side from its first corner, and how closely. */
const CHECKS = [
  [1 / 2, 1 / 2],
  [1 / 6, 1 / 2],
  [5 / 6, 5 / 6],
];
const SHARE_OF_ACCURACY = 0.25;

/** Whether one solve serves every direction. */
const isOneSolve = ({ correction }: ControlLaw): boolean =>
  correction.mirrors.every(({ range, target }) => range === 0 && target === undefined);

/** The default number of directions along a side. */
export const fieldPoints = (law: ControlLaw): number => (isOneSolve(law) ? 15 : 7);

/** The whole number of arcseconds that reaches every target, fitted direction and high-order star. */
export function fieldRadius({ geometry, correction }: ControlLaw): number {
  const stars = geometry.sensors.filter(({ isLowOrder }) => !isLowOrder);
  const directions = [...geometry.targets, ...[...stars, ...correction.directions].map(({ direction }) => direction)];
  const widest = Math.max(...directions.flat().map(Math.abs)) / ARCSEC;
  return widest > 0 ? Math.ceil(widest - 1e-9) : DEFAULT_RADIUS_ARCSEC;
}

/** The first target that has a mirror of its own, if any has. */
export function servedTarget({ correction }: ControlLaw): number | undefined {
  const served = correction.mirrors.flatMap(({ target }) => target ?? []);
  return served.length > 0 ? Math.min(...served) : undefined;
}

/** The system with one target, which is `served` moved elsewhere with its own mirrors. The shared ones stay as they are. */
function pointedAt(system: System, { correction }: ControlLaw, served: number, directionArcsec: Pair): System {
  const mirrors = (system.mirrors ?? []).flatMap((mirror, index): Mirror[] => {
    if (mirror.target !== undefined) return mirror.target === served ? [{ ...mirror, target: 0 }] : [];
    const { size, pitch, valid } = correction.mirrors[index];
    const data = new Uint8Array(size * size);
    for (const at of valid) data[at] = 1;
    return [{ ...mirror, actuators: size, pitch, mask: { data, shape: [size, size] } }];
  });
  const directions = correction.directions.map(({ direction, weight }) => ({
    directionArcsec: direction.map((angle) => angle / ARCSEC),
    weight,
  }));
  return { ...system, mirrors, targets: [{ directionArcsec }], fit: { ...system.fit, directions } };
}

export interface MapContext {
  readonly system: System;
  readonly sky: Sky;
  readonly law: ControlLaw;
  readonly trace: Trace;
  readonly accuracy: number;
  readonly lawOf: (system: System) => ControlLaw;
  readonly onProgress: (stage: string) => void;
}

const gridOf = (axis: ArrayLike<number>): Pair[] => Array.from(axis).flatMap((y) => Array.from(axis, (x) => [x, y]));

/** The weight of each node in the polynomial through them all, at x. */
const lagrange = (nodes: readonly number[], x: number): number[] =>
  nodes.map((node) =>
    nodes.reduce((weight, other) => (other === node ? weight : (weight * (x - other)) / (node - other)), 1),
  );

/**
 * The errors in the low-order polynomials change only as a beam moves by a good part of the pupil, so a few directions
 * tell them everywhere. It gives undefined if that fails at some of the grid's points, whose `rest` is known.
 */
function interpolated(sumAt: (at: Pair[]) => Variances[], axis: Float64Array, rest: Variances[], accuracy: number) {
  const last = axis.length - 1;
  const nodes = NODES.map((node) => node * axis[last]);
  const grid = gridOf(axis);
  const checks = CHECKS.map(([x, y]) => Math.round(y * last) * axis.length + Math.round(x * last));
  const known = sumAt([...checks.map((index) => grid[index]), ...gridOf(nodes)]);
  const atNodes = known.slice(checks.length);
  const values = grid.map((at) => {
    const [across, up] = at.map((angle) => lagrange(nodes, angle));
    const sum = noVariances();
    atNodes.forEach((node, k) => accumulate(sum, across[k % nodes.length] * up[Math.floor(k / nodes.length)], node));
    return sum;
  });
  const isNear = (index: number, k: number): boolean => {
    const [exact, guess, other] = [known[k], values[index], rest[index]].map(totalOf);
    return Math.abs(Math.sqrt((guess + other) / (exact + other)) - 1) <= SHARE_OF_ACCURACY * accuracy;
  };
  return checks.every(isNear) ? values : undefined;
}

/** The variances in each direction of a square grid, row by row. */
export function fieldVariances(context: MapContext, axisArcsec: Float64Array): Variances[] {
  const { system, sky, law, trace, accuracy, lawOf, onProgress } = context;
  const probes = trace.probes.slice(0, Math.ceil(SHARE_OF_PROBES * trace.probes.length));
  const sumOver = (count: number): number =>
    trace.probeTotals
      .slice(0, count)
      .flat()
      .reduce((sum, total) => sum + total, 0);
  const [mean, taken] = [sumOver(trace.probes.length) / trace.probes.length, sumOver(probes.length)];
  const probeWeight = taken > 0 ? mean / taken : 0;
  const grid = gridOf(axisArcsec);
  const viewOf = (at: Pair): View => ({ direction: at.map((angle) => angle * ARCSEC) });

  const served = servedTarget(law);
  if (served !== undefined) {
    return grid.flatMap((at, index) => {
      onProgress(`map, direction ${index + 1} of ${grid.length}`);
      const measure = residualMeasure(sky, lawOf(pointedAt(system, law, served, at)), [{ ...viewOf(at), target: 0 }]);
      const [exact, sampled] = [trace.polynomials, probes].map((terms) => terms.map((term) => measure(term)));
      return combine([exact, 1], [sampled, probeWeight]);
    });
  }

  function sumAt(directions: Pair[], terms = trace.polynomials): Variances[] {
    const measure = residualMeasure(sky, law, directions.map(viewOf));
    const measured = terms.map((term, index) => {
      onProgress(`map, ${term.isProbe ? "probe" : "mode"} ${index + 1} of ${terms.length}`);
      return measure(term);
    });
    return combine([measured, terms === probes ? probeWeight : 1]);
  }
  const rest = sumAt(grid, probes);
  const isWorthIt = !isOneSolve(law) && grid.length > NODES.length ** 2 + CHECKS.length;
  const smooth = (isWorthIt && interpolated(sumAt, axisArcsec, rest, accuracy)) || sumAt(grid);
  return combine([[smooth, rest], 1]);
}
