// What the readers of the three programs have in common.
import type { Layer, Pair, System } from "../system.js";
import { ARCSEC, DEGREE } from "../units.js";
import type { Section } from "./section.js";

export interface Context {
  /** Records a sentence for the user, once however often it is said. */
  assume(sentence: string): void;
  /** The contents of a file that the parameters name, if it is to be had. */
  find(path: string): Uint8Array | undefined;
}

export interface Reader {
  /** The program's name as it spells it. */
  readonly title: string;
  /** Top-level keys that only its files have. */
  readonly marks: readonly string[];
  /** Why keys that it never reads are left, by their full names, those that matter most first. */
  readonly reasons: readonly (readonly [RegExp, string])[];
  convert(file: Section, context: Context): System;
}

/** Weights that miss 1 by less than this have only been rounded. */
const ROUNDING = 1e-3;
const REFERENCE_WAVELENGTH = 500e-9;

/** A number as it stands in a sentence. */
export const brief = (value: number): string => String(Number(value.toPrecision(4)));

export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Fried's parameter at 500 nm, from that at another wavelength. */
export const r0At500 = (r0: number, wavelength: number): number => r0 * (REFERENCE_WAVELENGTH / wavelength) ** (6 / 5);

/** A direction from its distance off axis and its azimuth in degrees, from +x towards +y. */
export function polar(radius: number, azimuthDeg: number): Pair {
  const parts = [Math.cos(azimuthDeg * DEGREE), Math.sin(azimuthDeg * DEGREE)];
  return parts.map((part) => (Math.abs(part) < 1e-12 ? 0 : radius * part));
}

/** The slope, in arcseconds, that makes this many radians of phase across a subaperture. */
export const slopeOfPhase = (phase: number, wavelength: number, side: number): number =>
  (phase * wavelength) / (2 * Math.PI * side) / ARCSEC;

/** The same layers with fractions that add up to 1. `key` is where the fractions came from. */
export function normalized(layers: readonly Layer[], keys: Section, key: string, context: Context): Layer[] {
  const total = sum(layers.map(({ fraction }) => fraction));
  if (total === 0) throw keys.fault(key, "holds only zeros, expected some turbulence");
  if (Math.abs(total - 1) < ROUNDING) return [...layers];
  context.assume(`${keys.nameOf(key)} adds up to ${brief(total)}, so each is divided by that, and r0 is kept.`);
  return layers.map((layer) => ({ ...layer, fraction: layer.fraction / total }));
}

/** The nearest value that a system file allows. `name` says where it came from. */
export function limited(value: number, [least, most]: Pair, name: string, context: Context): number {
  const allowed = Math.min(Math.max(value, least), most);
  if (allowed !== value) context.assume(`${name} is ${brief(value)}; it becomes ${allowed}, the nearest allowed.`);
  return allowed;
}

/** The ranges of the system file's keys. */
export const LIMITS = { coupling: [0.01, 0.7], delay: [1, 100], gain: [0.01, 1], outerScale: [1e-6, 1e9] } as const;
