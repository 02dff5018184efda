// Covariances of what the sensors measure, summed over the layers (Ono et al. 2018, Eqs. 6, 7 and 14 to 17).
// Point r of a beam from direction θ meets a layer at (1 − h/H) r + h θ.
import type { GradientModel } from "@ao/optics";
import { coneFactor, type Geometry, type LayerGeometry, type SensorGeometry } from "@ao/optics/internal";
import { SIDE_AVERAGES } from "./gradient-models.js";
import { crossedSteps, parallelSteps, pointAndStep } from "./stencils.js";

/** Writes [xx, xy, yx, yy] for subapertures centred at a and b, in pupil coordinates. */
export type SlopeSlope = (ax: number, ay: number, bx: number, by: number, out: Float64Array) => void;

export function slopeSlope(geometry: Geometry, model: GradientModel, a: SensorGeometry, b: SensorGeometry): SlopeSlope {
  const terms = geometry.layers.map((layer) => {
    const [coneA, coneB] = [coneFactor(a, layer), coneFactor(b, layer)];
    const sides = [geometry.turbulence, SIDE_AVERAGES[model], coneA * a.pitch, coneB * b.pitch] as const;
    return {
      coneA,
      coneB,
      shiftX: layer.range * (a.direction[0] - b.direction[0]),
      shiftY: layer.range * (a.direction[1] - b.direction[1]),
      scale: layer.fraction / (a.pitch * b.pitch),
      parallel: parallelSteps(...sides),
      crossed: crossedSteps(...sides),
    };
  });
  return (ax, ay, bx, by, out) => {
    out.fill(0);
    for (const { coneA, coneB, shiftX, shiftY, scale, parallel, crossed } of terms) {
      const x = coneA * ax - coneB * bx + shiftX;
      const y = coneA * ay - coneB * by + shiftY;
      const xy = crossed(x, y);
      out[0] += scale * parallel(x, y);
      out[1] += scale * xy;
      out[2] += scale * (coneA * a.pitch === coneB * b.pitch ? xy : crossed(y, x));
      out[3] += scale * parallel(y, x);
    }
  };
}

/** Adds to out[0] and out[1] the covariances with the x and y slopes of the subaperture centred at (sx, sy). */
export type PhaseSlope = (layerX: number, layerY: number, sx: number, sy: number, out: Float64Array) => void;

/** For the phase of one layer, at a point in that layer's own coordinates. */
export function phaseSlope(
  geometry: Geometry,
  model: GradientModel,
  sensor: SensorGeometry,
  layer: LayerGeometry,
): PhaseSlope {
  const cone = coneFactor(sensor, layer);
  const covariance = pointAndStep(geometry.turbulence, SIDE_AVERAGES[model], cone * sensor.pitch);
  const scale = layer.fraction / sensor.pitch;
  const [shiftX, shiftY] = sensor.direction.map((angle) => layer.range * angle);
  return (layerX, layerY, sx, sy, out) => {
    const x = layerX - cone * sx - shiftX;
    const y = layerY - cone * sy - shiftY;
    out[0] += scale * covariance(x, y);
    out[1] += scale * covariance(y, x);
  };
}

/** The rms slope that the turbulence gives a sensor, in radians. */
export function slopeDeviation(geometry: Geometry, sensor: SensorGeometry): number {
  const covariances = new Float64Array(4);
  slopeSlope(geometry, "area", sensor, sensor)(0, 0, 0, 0, covariances);
  return Math.sqrt(covariances[0]);
}

/** Whether two sensors have one pitch on every layer, so that their covariance depends only on the lag. */
export const areAlike = (a: SensorGeometry, b: SensorGeometry): boolean => a.size === b.size && a.range === b.range;

/** For alike sensors, the blocks xx, xy, yx and yy in turn, each over the (2n − 1)² lags of a from b. */
export function slopeLags(
  geometry: Geometry,
  model: GradientModel,
  a: SensorGeometry,
  b: SensorGeometry,
): Float64Array {
  const covariance = slopeSlope(geometry, model, a, b);
  const lags = 2 * a.size - 1;
  const table = new Float64Array(4 * lags * lags);
  const entry = new Float64Array(4);
  for (let lag = 0; lag < lags * lags; lag++) {
    covariance(((lag % lags) - a.size + 1) * a.pitch, (Math.floor(lag / lags) - a.size + 1) * a.pitch, 0, 0, entry);
    for (let block = 0; block < 4; block++) table[block * lags * lags + lag] = entry[block];
  }
  return table;
}
