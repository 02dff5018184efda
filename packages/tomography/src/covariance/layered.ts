// Covariances of what the sensors measure, summed over the layers (Ono et al. 2018, Eqs. 6, 7 and 14 to 17).
// Point r of a beam from direction θ meets a layer at (1 − h/H) r + h θ.
import type { GradientModel, Pair } from "@ao/optics";
import {
  coneFactor,
  coordinate,
  fromPupil,
  type Geometry,
  type LayerGeometry,
  type SensorGeometry,
} from "@ao/optics/internal";
import { type Gaussian, gaussiansOf } from "./gaussians.js";
import { endTaps, SIDE_AVERAGES } from "./gradient-models.js";
import { type Comb, type Probe, separableCovariance } from "./separable.js";

/** Where the centre of a sensor's grid meets a layer. */
export const beamCentre = (sensor: SensorGeometry, layer: LayerGeometry): Pair =>
  sensor.direction.map((angle, axis) => layer.range * angle + coneFactor(sensor, layer) * sensor.offset[axis]);

/** A vector along the pupil's axes, along a sensor's. */
export const alongAxesOf = ({ rotation }: SensorGeometry, vector: Pair): Pair =>
  fromPupil({ rotation, offset: [0, 0] }, vector);

/** The Gaussians that matter to the finest of these sensors. */
export function gaussiansFor(geometry: Geometry, model: GradientModel, sensors: readonly SensorGeometry[]): Gaussian[] {
  return gaussiansOf(geometry, SIDE_AVERAGES[model].finest * Math.min(...sensors.map(({ pitch }) => pitch)));
}

/** A row of `count` squares about `centre`, `pitch` wide in the pupil, for a slope along the row or across it. */
export function slopeComb(
  model: GradientModel,
  isAlong: boolean,
  { pitch, cone, centre, count }: { pitch: number; cone: number; centre: number; count: number },
): Comb {
  const step = cone * pitch;
  const rule = isAlong ? { integrals: 0 as const, taps: endTaps(step, 1 / pitch) } : SIDE_AVERAGES[model].rule(step);
  return { ...rule, start: centre + coordinate({ size: count, pitch: step }, 0), step, count };
}

/** A sensor's x slopes (component 0) or y slopes, along its own axes, on a grid of `count` a side about its centre. */
export function slopeProbe(model: GradientModel, sensor: SensorGeometry, component: number, count: number): Probe {
  return (layer, axis) => {
    const centre = alongAxesOf(sensor, beamCentre(sensor, layer))[axis];
    const cone = coneFactor(sensor, layer);
    return slopeComb(model, axis === component, { pitch: sensor.pitch, cone, centre, count });
  };
}

/** The rms slope that the turbulence gives a whole subaperture of a sensor, in radians. */
export function slopeDeviation(geometry: Geometry, sensor: SensorGeometry): number {
  const probe = slopeProbe("area", sensor, 0, 1);
  const gaussians = gaussiansFor(geometry, "area", [sensor]);
  return Math.sqrt(separableCovariance(gaussians, geometry.layers, probe, probe).data[0]);
}

/** Whether two sensors have one grid on every layer but for a shift, so that their covariance depends only on the lag. */
export const areAlike = (a: SensorGeometry, b: SensorGeometry): boolean =>
  a.size === b.size && a.range === b.range && a.rotation === b.rotation && !a.isLowOrder && !b.isLowOrder;

/** For alike sensors, the blocks xx, xy, yx and yy, each over the (2n − 1)² lags of a from b. */
export function slopeLags(
  geometry: Geometry,
  model: GradientModel,
  a: SensorGeometry,
  b: SensorGeometry,
): Float64Array[] {
  const gaussians = gaussiansFor(geometry, model, [a]);
  const [xx, xy, yy] = [0, 1, 3].map((block) => {
    const probes = [slopeProbe(model, a, block >> 1, 2 * a.size - 1), slopeProbe(model, b, block & 1, 1)] as const;
    return separableCovariance(gaussians, geometry.layers, ...probes).data;
  });
  // Between squares of one size, exchanging the components changes nothing.
  return [xx, xy, xy, yy];
}
