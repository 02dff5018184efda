// The ways in which people write a phasor, and its sign.
import type { Complex } from "@ao/core";
import { conjugate, scaled } from "@ao/krylov/internal";
import type { RecordSettings } from "../problem/records/api.js";
import type { OscillatoryTest, PhasorReading } from "./api.js";

/** What the problem file says of the numbers in a test. */
export interface PhasorSettings extends RecordSettings {
  /** Which way the water goes, out of the aquifer or into it, when the rate is positive. */
  readonly positiveRate?: "out" | "in";
  /** "lag" is the convention exp(−iωt), in which `im` and `phase` have the other sign. */
  readonly phases?: "lead" | "lag";
}

/** The parts that make up a phasor, in each notation. Angles are in radians. */
export const NOTATIONS = [
  ["re", "im"],
  ["cos", "sin"],
  ["amplitude", "phase"],
  ["amplitude", "lag"],
] as const;

export type Notation = (typeof NOTATIONS)[number];

/** The notation that has just these parts. */
export const notationOf = (parts: readonly string[]): Notation | undefined =>
  NOTATIONS.find((notation) => parts.length === 2 && notation.every((part) => parts.includes(part)));

/** The phasor under exp(+iωt) that two numbers stand for. */
export function phasorOf([first, second]: Notation, a: number, b: number, { phases }: PhasorSettings): Complex {
  const z = first === "amplitude" ? { re: a * Math.cos(b), im: a * Math.sin(b) } : { re: a, im: b };
  return second === "sin" || second === "lag" || phases === "lag" ? conjugate(z) : z;
}

/** A rate as a flow out of the aquifer. */
export function outflowOf(rate: number | Complex, { positiveRate }: PhasorSettings): OscillatoryTest["rate"] {
  if (positiveRate !== "in") return rate;
  return typeof rate === "number" ? -rate : scaled(rate, -1);
}

export const asComplex = (rate: number | Complex): Complex => (typeof rate === "number" ? { re: rate, im: 0 } : rate);

/** A reading as a drawdown. The covariance is of the real and imaginary parts in the file's convention. */
export function readingOf(
  { well, drawdown, covariance }: PhasorReading,
  isHead: boolean,
  { positive, phases }: PhasorSettings,
): PhasorReading {
  const isUpward = positive ? positive === "up" : isHead;
  const sign = phases === "lag" ? -1 : 1;
  return {
    well,
    drawdown: isUpward ? scaled(drawdown, -1) : drawdown,
    ...(covariance && { covariance: [covariance[0], sign * covariance[1], covariance[2]] }),
  };
}

/** Whether three numbers are a covariance, allowing for the rounding of a correlation of one. */
export const isCovariance = ([a, b, c]: readonly number[]): boolean => a >= 0 && c >= 0 && b * b <= a * c * (1 + 1e-12);

export const COVARIANCE = "two variances of at least 0, and a covariance no larger than their geometric mean";
