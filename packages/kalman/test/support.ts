// Systems that are written twice: as taps in space, which give dense matrices, and as responses at each frequency.
import { createRandom, type NdArray } from "@ao/core";
import type { FrequencyResponse, ShiftInvariantModel } from "@ao/kalman";
import { vonKarman } from "../../../examples/kalman-wind/sky.js";

/** Output channel `to` at (x, y) gains `weight` times input channel `from` at (x + dx, y + dy). */
export type Tap = [to: number, from: number, dx: number, dy: number, weight: number];

export const matrix = (rows: number[][]): NdArray => ({
  data: Float64Array.from(rows.flat()),
  shape: [rows.length, rows[0].length],
});

export const times = (M: NdArray, x: Float64Array): Float64Array =>
  new Float64Array(M.shape[0]).map((_, row) => {
    let sum = 0;
    for (let i = 0; i < x.length; i++) sum += M.data[row * x.length + i] * x[i];
    return sum;
  });

export const plus = (a: Float64Array, b: Float64Array, factor = 1): Float64Array =>
  a.map((value, i) => value + factor * b[i]);

export function denseOf(taps: Tap[], outputs: number, inputs: number, [rows, columns]: readonly number[]): NdArray {
  const cells = rows * columns;
  const data = new Float64Array(outputs * inputs * cells * cells);
  const wrap = (index: number, length: number): number => ((index % length) + length) % length;
  for (const [to, from, dx, dy, weight] of taps) {
    for (let cell = 0; cell < cells; cell++) {
      const source = wrap(Math.floor(cell / columns) + dy, rows) * columns + wrap(cell + dx, columns);
      data[((to * cells + cell) * inputs + from) * cells + source] += weight;
    }
  }
  return { data, shape: [outputs * cells, inputs * cells] };
}

export function responseOf(taps: Tap[], inputs: number): FrequencyResponse {
  return (fx, fy, out) => {
    for (const [to, from, dx, dy, weight] of taps) {
      out[2 * (to * inputs + from)] += weight * Math.cos(2 * Math.PI * (fx * dx + fy * dy));
      out[2 * (to * inputs + from) + 1] += weight * Math.sin(2 * Math.PI * (fx * dx + fy * dy));
    }
  };
}

export function randomTaps(outputs: number, inputs: number, seed: number, scale = 1): Tap[] {
  const random = createRandom(seed);
  const offset = (): number => Math.floor(4 * random.uniform()) - 1;
  return Array.from({ length: 2 * outputs * inputs }, (_, i) => [
    i % outputs,
    Math.floor(i / outputs) % inputs,
    offset(),
    offset(),
    scale * random.normal(),
  ]);
}

/** The covariance of white noise that has gone through these taps. */
export function covarianceTaps(taps: Tap[]): Tap[] {
  return taps.flatMap(([to, from, dx, dy, weight]) =>
    taps
      .filter((other) => other[1] === from)
      .map((other): Tap => [to, other[0], dx - other[2], dy - other[3], weight * other[4]]),
  );
}

export const whiteTaps = (variances: number[]): Tap[] => variances.map((variance, i) => [i, i, 0, 0, variance]);

/** Fried's sensor (Massioni, Gilles and Ellerbroek 2015, Eqs. 2 to 4), from each star's [x, y] shift at each layer. */
export function friedTaps(shifts: number[][][]): Tap[] {
  return shifts.flatMap((layers, star) =>
    layers.flatMap(([dx, dy], layer) =>
      [0, 1, 2, 3].flatMap((corner): Tap[] => {
        const [x, y] = [corner % 2, Math.floor(corner / 2)];
        return [
          [2 * star, layer, dx + x, dy + y, x - 0.5],
          [2 * star + 1, layer, dx + x, dy + y, y - 0.5],
        ];
      }),
    ),
  );
}

/** Their Eq. 20, for winds of at most a cell per frame. */
export function fourPointTaps(damping: number[], winds: number[]): Tap[] {
  return damping.flatMap((a, layer): Tap[] => {
    const [x, y] = winds.slice(2 * layer);
    const [u, v, dx, dy] = [Math.abs(x), Math.abs(y), -Math.sign(x), -Math.sign(y)];
    return [
      [layer, layer, 0, 0, a * (1 - u) * (1 - v)],
      [layer, layer, dx, 0, a * u * (1 - v)],
      [layer, layer, 0, dy, a * (1 - u) * v],
      [layer, layer, dx, dy, a * u * v],
    ];
  });
}

/** Two layers, three stars. */
export const STARS = friedTaps([
  [
    [0, 0],
    [1, 0],
  ],
  [
    [0, 0],
    [-1, 2],
  ],
  [
    [0, 0],
    [0, -1],
  ],
]);
export const FRACTIONS = [0.7, 0.3];

export function layeredModel(shape: number[], transition: ShiftInvariantModel["transition"]): ShiftInvariantModel {
  return {
    shape,
    states: 2,
    outputs: 6,
    transition,
    observation: responseOf(STARS, 2),
    stateSpectrum: (fx, fy, out) => out.set(FRACTIONS.map((fraction) => fraction * vonKarman(fx, fy))),
    measurementNoise: 0.5,
  };
}
