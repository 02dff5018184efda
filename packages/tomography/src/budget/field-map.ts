// The error over the field, from the same pupil functions as the targets' budget, so that the map is smooth and
// agrees with it.
import type { Mirror, Pair, System } from "@ao/optics";
import { ARCSEC } from "@ao/optics/internal";
import type { ControlLaw } from "../control/law.js";
import { residualMeasure, type Sky, type View } from "./residual.js";
import { combine, type Trace } from "./trace.js";
import type { Variances } from "./variances.js";

/**
 * A probe costs a solve in every direction, so the map takes only a share of them. What those miss of the mean of all
 * is known at the targets, and is made up for.
 */
const SHARE_OF_PROBES = 1 / 3;
/** For a system whose targets and stars are all on axis. */
const DEFAULT_RADIUS_ARCSEC = 15;

/** The default number of directions along a side. They are cheap if one solve serves them all. */
export const fieldPoints = ({ correction }: ControlLaw): number =>
  correction.mirrors.every(({ range, target }) => range === 0 && target === undefined) ? 15 : 7;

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
  readonly lawOf: (system: System) => ControlLaw;
  readonly onProgress: (stage: string) => void;
}

/** The variances in each direction of a square grid, row by row. */
export function fieldVariances(context: MapContext, axisArcsec: Float64Array): Variances[] {
  const { system, sky, law, trace, lawOf, onProgress } = context;
  const probes = trace.probes.slice(0, Math.ceil(SHARE_OF_PROBES * trace.probes.length));
  const sumOver = (count: number): number =>
    trace.probeTotals
      .slice(0, count)
      .flat()
      .reduce((sum, total) => sum + total, 0);
  const [mean, taken] = [sumOver(trace.probes.length) / trace.probes.length, sumOver(probes.length)];
  const probeWeight = taken > 0 ? mean / taken : 0;

  function variancesOf(own: ControlLaw, views: readonly View[], stage: (done: number) => string): Variances[] {
    const measure = residualMeasure(sky, own, views);
    const terms = [...trace.polynomials, ...probes].map((term, index, all) => {
      onProgress(stage(index / all.length));
      return measure(term);
    });
    return combine([terms.slice(0, -probes.length), 1], [terms.slice(-probes.length), probeWeight]);
  }

  const grid = [...axisArcsec].flatMap((y) => [...axisArcsec].map((x): Pair => [x, y]));
  const views = grid.map((at) => ({ direction: at.map((angle) => angle * ARCSEC) }));
  const stage = (done: number): string => `map, ${Math.floor(100 * done)}%`;
  const served = servedTarget(law);
  if (served === undefined) return variancesOf(law, views, stage);
  return grid.flatMap((at, index) =>
    variancesOf(lawOf(pointedAt(system, law, served, at)), [{ ...views[index], target: 0 }], (done) =>
      stage((index + done) / grid.length),
    ),
  );
}
