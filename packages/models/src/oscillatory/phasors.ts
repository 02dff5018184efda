// The amplitude and phase of known periods in a record that drifts, by least squares.
import { InputError } from "@ao/core";
import {
  addScaled,
  checkBoolean,
  checkChoice,
  checkFinite,
  checkInteger,
  checkLength,
  checkOptions,
  checkPositive,
  dot,
  norm,
  scaleInPlace,
} from "@ao/core/internal";
import { readEach } from "../lists.js";
import { checkTimes } from "../transient/rates.js";
import type { Phasor, PhasorFit, PhasorOptions } from "./api.js";

/** A wave of which less than this share is left beside the drift and the other waves cannot be told from them. */
const LEAST_SHARE = 0.01;
/** How many neighbouring frequencies measure the noise near a wave, with two degrees of freedom each. */
const NEIGHBORS = 8;

/** Takes from x its parts along some orthonormal vectors, and returns their sizes. */
function project(x: Float64Array, basis: readonly Float64Array[]): number[] {
  const parts = basis.map(() => 0);
  for (let pass = 0; pass < 2; pass++) {
    basis.forEach((vector, k) => {
      const part = dot(vector, x);
      addScaled(x, -part, vector);
      parts[k] += part;
    });
  }
  return parts;
}

/** Adds x to the basis and returns its column of R in Q R, or nothing if the basis nearly holds it already. */
function extend(basis: Float64Array[], x: Float64Array): number[] | undefined {
  const column = [...project(x, basis), norm(x)];
  if (!(column[basis.length] > LEAST_SHARE * Math.sqrt(x.length / 2))) return undefined;
  scaleInPlace(x, 1 / column[basis.length]);
  basis.push(x);
  return column;
}

/** cos ωt and −sin ωt. The remainder is exact, which keeps the phase on a clock that counts from 1970. */
function wavesOf(times: Float64Array, period: number): Float64Array[] {
  const angles = times.map((time) => (2 * Math.PI * (time % period)) / period);
  return [angles.map(Math.cos), angles.map((angle) => -Math.sin(angle))];
}

/** The variance of the white noise that has the residual's power at the nearest frequencies that the record resolves. */
function levelNear(period: number, times: Float64Array, span: number, residuals: Float64Array, fitted: Float64Array[]) {
  const basis = [...fitted];
  const nyquist = (times.length - 1) / (2 * span);
  for (let k = 1; k <= NEIGHBORS && basis.length < fitted.length + 2 * NEIGHBORS; k++) {
    for (const frequency of [1 / period - k / span, 1 / period + k / span]) {
      if (frequency < 1 / span || frequency >= nyquist) continue;
      for (const wave of wavesOf(times, 1 / frequency)) extend(basis, wave);
    }
  }
  const probes = basis.slice(fitted.length);
  const power = probes.reduce((sum, probe) => sum + dot(probe, residuals) ** 2, 0);
  return probes.length > 0 ? power / probes.length : undefined;
}

/** The rows of R⁻¹, from the columns of the upper triangular R. */
function invertTriangle(columns: readonly number[][]): Float64Array[] {
  return columns.map((_, i) => {
    const row = new Float64Array(columns.length);
    for (let j = i; j < columns.length; j++) {
      row[j] = (Number(i === j) - columns[j].reduce((sum, entry, k) => sum + entry * row[k], 0)) / columns[j][j];
    }
    return row;
  });
}

/**
 * Fits a record with a polynomial drift and Re Φ cos ωt − Im Φ sin ωt for each period. The times may be uneven and in
 * any order, and a NaN value is a missing reading. Leave out the start of a test, until its oscillation is steady.
 */
export function fitPhasors(
  times: ArrayLike<number>,
  values: ArrayLike<number>,
  periods: number | ArrayLike<number>,
  options: PhasorOptions = {},
): PhasorFit {
  checkOptions(options, ["drift", "detrendFirst", "noise"]);
  const { drift = 1, detrendFirst = false, noise = "colored" } = options;
  checkInteger("drift", drift, 0);
  checkBoolean("detrendFirst", detrendFirst);
  checkChoice("noise", noise, ["colored", "white"]);
  const waves = typeof periods === "number" ? [periods] : readEach("periods", periods, (period) => period);
  for (const period of waves) checkPositive("A period", period);
  checkTimes("times", times);
  checkLength("values", values, times.length);
  checkFinite(
    "values",
    readEach("values", values, (value) => (Number.isNaN(value) ? 0 : value)),
  );

  const kept = Array.from(times, (_, i) => i).filter((i) => !Number.isNaN(values[i]));
  const [t, y] = [times, values].map((list) => Float64Array.from(kept, (i) => list[i]));
  const freedom = t.length - (drift + 1) - 2 * waves.length;
  if (freedom < 1)
    throw new InputError(`The record has ${t.length} readings, expected at least ${t.length - freedom + 1}.`);
  const start = t.reduce((a, b) => Math.min(a, b));
  const span = t.reduce((a, b) => Math.max(a, b)) - start;
  const longest = Math.max(...waves);
  if (span * (1 + 1 / (t.length - 1)) < longest * (1 - 1e-9)) {
    throw new InputError(`The record lasts ${span} s, expected at least the period of ${longest} s.`);
  }

  const trend: Float64Array[] = [];
  for (let degree = 0; degree <= drift; degree++) {
    const chebyshev = t.map((time) => Math.cos(degree * Math.acos((2 * (time - start)) / span - 1)));
    if (!extend(trend, chebyshev))
      throw new InputError(`drift is ${drift}, expected at most ${degree - 1} for these times.`);
  }
  project(y, trend);
  const basis = detrendFirst ? [] : trend;
  const first = basis.length;
  const R = waves.flatMap((period) =>
    wavesOf(t, period).map((wave) => {
      const column = extend(basis, wave);
      if (column) return column.slice(first);
      throw new InputError(
        `The period of ${period} s cannot be told from the drift or the other periods, expected a longer or a denser record.`,
      );
    }),
  );
  const parts = Float64Array.from(project(y, basis.slice(first)));
  const rows = invertTriangle(R);
  const phasors = waves.map((period, k): Phasor => {
    const level = (noise === "colored" ? levelNear(period, t, span, y, basis) : undefined) ?? dot(y, y) / freedom;
    const [a, b] = rows.slice(2 * k);
    return {
      re: dot(a, parts),
      im: dot(b, parts),
      covariance: [level * dot(a, a), level * dot(a, b), level * dot(b, b)],
    };
  });
  const residuals = new Float64Array(times.length).fill(NaN);
  kept.forEach((at, i) => (residuals[at] = y[i]));
  return { phasors, residuals };
}
