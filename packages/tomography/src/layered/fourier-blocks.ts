// The Fourier-domain preconditioner, after Vogel and Yang (2006). If the sensors covered the whole torus, the
// equations would couple only the layers at each frequency, as I + Uᴴ U with a row of U for each sensor.
//
// A sensor whose cone is not that of the grids sees the layers at different scales, so that their waves slip out of
// step across the pupil. The share of a layer's wave that stays in step goes in U, and the rest on the diagonal.
import type { Geometry } from "@ao/optics/internal";
import type { Extent } from "@ao/toeplitz/internal";
import type { SensorLattice } from "./gradients.js";
import { tapsAt } from "../taps.js";
import { positionOn } from "./grids.js";
import { DOUBLE, type LayeredKernels, type Product } from "./kernels.js";
import type { LayeredModel } from "./model.js";
import { frequenciesOf, placeOf } from "./prior.js";

/** Rounding V to float32 must not take I − Vᴴ V below zero. */
const SHRINK = 1 - 4e-7;

/** The pupil covers only about this share of the torus, so a slope counts for that much. The figure is not critical. */
const COVERAGE = 0.4;

/** A sensor of the preconditioner, with the weight of its slopes in rad⁻². */
export interface WeightedSensor {
  readonly lattice: SensorLattice;
  readonly weight: number;
}

/** What a sensor makes of the layers' waves. */
interface Response {
  /** The squared gain from a wave in the pupil to its whitened slopes, at a frequency in cycles per step. */
  power(x: number, y: number): number;
  /** For each layer, along each axis: the real and imaginary gain to the pupil's centre, and the share in step. */
  readonly layers: readonly (readonly Float64Array[])[];
}

function responseOf(geometry: Geometry, model: LayeredModel, torus: Extent, sensor: WeightedSensor): Response {
  const { beam, fine, side } = sensor.lattice;
  const stepsPerMetre = model.grids.map(({ layer, pitch }) => beam.meet(layer).cone / pitch);
  const mean = model.grids.reduce((sum, { layer }, l) => sum + layer.fraction * stepsPerMetre[l], 0);
  const frequencies = frequenciesOf(torus);
  const layers = model.grids.map((grid, l) => {
    const slip = Math.PI * geometry.diameter * (stepsPerMetre[l] - mean);
    return frequencies.map((axisFrequencies, axis) => {
      const centre = Math.round(-beam.origin[axis] / beam.pitch);
      const { first, weights } = tapsAt(positionOn(grid, beam, axis, centre), model.taps);
      const table = new Float64Array(3 * axisFrequencies.length);
      axisFrequencies.forEach((cycles, k) => {
        weights.forEach((weight, tap) => {
          table[3 * k] += weight * Math.cos(2 * Math.PI * cycles * (first + tap));
          table[3 * k + 1] += weight * Math.sin(2 * Math.PI * cycles * (first + tap));
        });
        table[3 * k + 2] = Math.exp(-((slip * cycles) ** 2) / 4);
      });
      return table;
    });
  });

  const stepsPerSide = mean * fine.pitch;
  const [cos, sin] = [Math.cos(fine.rotation), Math.sin(fine.rotation)].map((value) => Math.PI * stepsPerSide * value);
  const scale = (4 * sensor.weight * COVERAGE) / (fine.pitch * stepsPerSide) ** 2;
  const alongSide = (angle: number): number => {
    let sum = 0;
    for (let i = 0; i < side.length; i++) sum += side[i] * Math.cos(angle * ((2 * i) / (side.length - 1) - 1));
    return sum;
  };
  const power = (x: number, y: number): number => {
    const a = cos * x + sin * y;
    const b = cos * y - sin * x;
    return scale * ((Math.sin(a) * alongSide(b)) ** 2 + (Math.sin(b) * alongSide(a)) ** 2);
  };
  return { power, layers };
}

/**
 * Turns the rows of U into those of V, with Vᴴ V = Uᴴ (I + U Uᴴ)⁻¹ U. These are the first `layers` columns after Gram
 * and Schmidt's process on the rows of [U I].
 */
function factorRows(re: Float64Array, im: Float64Array, rank: number, layers: number): void {
  const width = layers + rank;
  for (let i = 0, row = 0; i < rank; i++, row += width) {
    for (let k = 0; k < rank; k++) {
      re[row + layers + k] = k === i ? 1 : 0;
      im[row + layers + k] = 0;
    }
    for (let j = 0, earlier = 0; j < i; j++, earlier += width) {
      let overlapRe = 0;
      let overlapIm = 0;
      for (let a = row, b = earlier; a <= row + layers + j; a++, b++) {
        overlapRe += re[a] * re[b] + im[a] * im[b];
        overlapIm += im[a] * re[b] - re[a] * im[b];
      }
      for (let a = row, b = earlier; a <= row + layers + j; a++, b++) {
        re[a] -= overlapRe * re[b] - overlapIm * im[b];
        im[a] -= overlapRe * im[b] + overlapIm * re[b];
      }
    }
    let squares = 0;
    for (let a = row; a < row + width; a++) squares += re[a] * re[a] + im[a] * im[a];
    const scale = 1 / Math.sqrt(squares);
    for (let a = row; a < row + width; a++) {
      re[a] *= scale;
      im[a] *= scale;
    }
  }
}

/** Writes D and V, in the layout of assembly/layered/blocks.ts. */
function fillBlocks(
  responses: readonly Response[],
  torus: Extent,
  variances: readonly Float64Array[],
  diagonal: Float64Array,
  factor: Float32Array,
): void {
  const [xs, ys] = frequenciesOf(torus);
  const [rank, layers, columns] = [responses.length, variances.length, xs.length];
  const width = layers + rank;
  const [re, im] = [new Float64Array(rank * width), new Float64Array(rank * width)];
  const powers = new Float64Array(rank);
  for (let q = 0; q < ys.length; q++) {
    for (let p = 0; p < columns; p++) {
      const place = placeOf(columns, p, q);
      for (let s = 0; s < rank; s++) powers[s] = responses[s].power(xs[p], ys[q]);
      for (let l = 0; l < layers; l++) {
        const variance = variances[l][place];
        let slipped = 0;
        for (let s = 0; s < rank; s++) {
          const x = responses[s].layers[l][0];
          const y = responses[s].layers[l][1];
          const inStep = x[3 * p + 2] * y[3 * q + 2];
          const gainRe = x[3 * p] * y[3 * q] - x[3 * p + 1] * y[3 * q + 1];
          const gainIm = x[3 * p] * y[3 * q + 1] + x[3 * p + 1] * y[3 * q];
          const amplitude = inStep * Math.sqrt(powers[s]);
          slipped += (1 - inStep * inStep) * powers[s] * (gainRe * gainRe + gainIm * gainIm);
          re[s * width + l] = amplitude * gainRe;
          im[s * width + l] = amplitude * gainIm;
        }
        const scale = 1 / Math.sqrt(1 + variance * slipped);
        diagonal[l * variances[l].length + place] = scale;
        const deviation = scale * Math.sqrt(variance);
        for (let at = l; at < re.length; at += width) {
          re[at] *= deviation;
          im[at] *= deviation;
        }
      }
      factorRows(re, im, rank, layers);
      for (let l = 0, to = 4 * ((q >> 1) * layers * rank * columns + p) + (q & 1); l < layers; l++) {
        for (let at = l; at < re.length; at += width, to += 4 * columns) {
          factor[to] = SHRINK * re[at];
          factor[to + 2] = SHRINK * im[at];
        }
      }
    }
  }
}

function createBlocks(
  { exports, view }: LayeredKernels,
  [rows, columns]: Extent,
  layers: number,
  rank: number,
  fill: (diagonal: Float64Array, factor: Float32Array) => void,
): Product {
  const count = layers * (rows / 2) * columns;
  const [diagonal, factor] = [count, rank * count].map((length) => exports.allocate(DOUBLE * length));
  const job = exports.createBlocks(rows / 4, columns, layers, rank, diagonal, factor);
  fill(view(Float64Array, diagonal, count), view(Float32Array, factor, 2 * rank * count));
  return (from, to) => exports.multiplyBlocks(job, from, to);
}

/** The inverse of the equations for white spectra, if these sensors covered the torus. */
export function fourierBlocks(
  kernels: LayeredKernels,
  geometry: Geometry,
  model: LayeredModel,
  torus: Extent,
  variances: readonly Float64Array[],
  sensors: readonly WeightedSensor[],
): Product {
  const responses = sensors.map((sensor) => responseOf(geometry, model, torus, sensor));
  return createBlocks(kernels, torus, variances.length, sensors.length, (diagonal, factor) =>
    fillBlocks(responses, torus, variances, diagonal, factor),
  );
}

/** The prior's inverse. With it, CG on white spectra takes the steps that it would on the layers with no preconditioner. */
export function priorPrecision(kernels: LayeredKernels, torus: Extent, variances: readonly Float64Array[]): Product {
  return createBlocks(kernels, torus, variances.length, 0, (diagonal) =>
    variances.forEach((layer, l) =>
      layer.forEach((variance, k) => (diagonal[l * layer.length + k] = variance ** -0.5)),
    ),
  );
}
