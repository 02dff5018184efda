// Geometric Shack-Hartmann sensors: a slope is the difference of the mean path along opposite sides of a subaperture.
import type { Random } from "@ao/core";
import { type Geometry, noiseShape, type SensorGeometry } from "../geometry.js";
import { litAverage } from "../mirror/lit-average.js";
import { createSheet, type SimulationKernels } from "./kernels.js";
import { type Beam, drawKey } from "./sky.js";

/** A beam for the sky to fill, and what turns its readings into the sensor's part of a packed frame. */
export interface SensorOptics {
  readonly beam: Beam;
  readonly measure: (slopes: Float64Array) => void;
}

function overSquares(kernels: SimulationKernels, sensor: SensorGeometry): SensorOptics {
  const { size, pitch, valid, packedStart } = sensor;
  const sides = createSheet(kernels, size + 1, size);
  const ends = createSheet(kernels, size, size + 1);
  const [lefts, bottoms] = [sides, ends].map(({ stride }) =>
    valid.map((index) => Math.floor(index / size) * stride + (index % size)),
  );
  const readings = [
    { sheet: sides, meanAlong: "y" },
    { sheet: ends, meanAlong: "x" },
  ] as const;
  const perMetre = 1 / pitch;
  return {
    beam: { ...sensor, size: size + 1, readings },
    measure(slopes) {
      const x = sides.values();
      const y = ends.values();
      const { stride } = ends;
      for (let k = 0; k < valid.length; k++) {
        slopes[packedStart + k] = (x[lefts[k] + 1] - x[lefts[k]]) * perMetre;
        slopes[packedStart + valid.length + k] = (y[bottoms[k] + stride] - y[bottoms[k]]) * perMetre;
      }
    },
  };
}

function overLight(kernels: SimulationKernels, sensor: SensorGeometry, geometry: Geometry): SensorOptics {
  const { fine, owners, weights } = litAverage(sensor, geometry);
  const { beam, measure } = overSquares(kernels, fine);
  const cells = new Float64Array(2 * owners.length);
  const { packedStart, valid } = sensor;
  return {
    beam,
    measure(slopes) {
      measure(cells);
      slopes.fill(0, packedStart, packedStart + 2 * valid.length);
      for (let j = 0; j < owners.length; j++) {
        slopes[packedStart + owners[j]] += weights[j] * cells[j];
        slopes[packedStart + valid.length + owners[j]] += weights[j] * cells[owners.length + j];
      }
    },
  };
}

export const createSensors = (kernels: SimulationKernels, geometry: Geometry): SensorOptics[] =>
  geometry.sensors.map((sensor) =>
    sensor.isLowOrder ? overLight(kernels, sensor, geometry) : overSquares(kernels, sensor),
  );

/** For each valid subaperture, the Cholesky factor [xx, yx, yy] of its noise's covariance. */
function noiseFactors(sensor: SensorGeometry): Float64Array {
  const factors = new Float64Array(3 * sensor.valid.length);
  for (let k = 0; k < sensor.valid.length; k++) {
    const [xx, xy, yy] = noiseShape(sensor, k);
    factors.set([Math.sqrt(xx), xy / Math.sqrt(xx), Math.sqrt(yy - (xy * xy) / xx)], 3 * k);
  }
  return factors.map((factor) => factor * sensor.noise);
}

/** Makes a function that adds a frame's noise to its packed slopes. */
export function createNoise(kernels: SimulationKernels, { sensors, slopeCount }: Geometry, random: Random) {
  const key = drawKey(random);
  const noisy = sensors.filter(({ noise }) => noise > 0);
  const factors = noisy.map(noiseFactors);
  const sheet = createSheet(kernels, slopeCount, 1);
  return (frame: number, slopes: Float64Array): void => {
    if (noisy.length > 0) kernels.exports.drawNoise(key, frame, slopeCount, sheet.pointer);
    const normal = sheet.values();
    for (let i = 0; i < noisy.length; i++) {
      const { packedStart, valid } = noisy[i];
      const factor = factors[i];
      for (let k = 0, x = packedStart, y = x + valid.length; k < factor.length; k += 3, x++, y++) {
        slopes[x] += factor[k] * normal[x];
        slopes[y] += factor[k + 1] * normal[x] + factor[k + 2] * normal[y];
      }
    }
  };
}
