// The rays of the usual instruments.
import { InputError, type NdArray } from "@ao/core";
import {
  checkChoice,
  checkFinite,
  checkInteger,
  checkLength,
  checkOptions,
  checkPositive,
  describe,
} from "@ao/core/internal";
import type { Rows } from "@ao/fem";
import { readRows } from "@ao/fem/internal";

/** Straight segments, in the mesh's coordinates. */
export interface Rays<Points extends Rows = Rows> {
  /** Where each starts: (rays, coordinates). */
  readonly from: Points;
  /** Where each ends. */
  readonly to: Points;
}

/**
 * A scan in the plane. At the angle θ the detector's pixels are numbered along (cos θ, sin θ), and the beam travels along
 * (−sin θ, cos θ). The rays are ordered by angle, then by pixel, so the data are a sinogram of shape (angles, pixels).
 */
export interface BeamOptions {
  /** In radians. A count spreads them evenly from zero: over half a turn if the beam is parallel, and a whole turn if a fan. */
  readonly angles: number | ArrayLike<number>;
  /** The number of the detector's pixels. One ray goes to the middle of each. */
  readonly pixels: number;
  /** The width of the whole detector, along its arc if it is curved. */
  readonly width: number;
  /** [x, y] of the axis of rotation; the origin by default. */
  readonly center?: ArrayLike<number>;
}

/** The options of {@link parallelBeam}. */
export interface ParallelBeamOptions extends BeamOptions {
  /** The length of each ray, half of it on either side of the axis. By default 1000 widths, to cross any object. */
  readonly length?: number;
}

/** The options of {@link fanBeam}. */
export interface FanBeamOptions extends BeamOptions {
  /** From the axis to the source. */
  readonly sourceDistance: number;
  /** From the axis to the middle of the detector. */
  readonly detectorDistance: number;
  /** "flat" (the default), or "curved" on a circle about the source. */
  readonly detector?: "flat" | "curved";
}

/** A point's coordinates along the detector and along the beam, from the axis. */
type Place = readonly [across: number, along: number];

const BEAM_OPTIONS = ["angles", "pixels", "width", "center"] as const;
const DEFAULT_WIDTHS = 1000;

function emptyRays(count: number, coordinates: number): Rays<NdArray> {
  const table = (): NdArray => ({ data: new Float64Array(count * coordinates), shape: [count, coordinates] });
  return { from: table(), to: table() };
}

/** A ray from every source to every receiver, source after source: the data have shape (sources, receivers). */
export function raysBetween(sources: Rows, receivers: Rows): Rays<NdArray> {
  const starts = readRows("sources", sources, [1, 2, 3]);
  const [count, coordinates] = starts.shape;
  const ends = readRows("receivers", receivers, [coordinates]).data;
  const rays = emptyRays((count * ends.length) / coordinates, coordinates);
  for (let source = 0, at = 0; source < count; source++) {
    rays.to.data.set(ends, at);
    for (let k = 0; k < ends.length; k++) rays.from.data[at++] = starts.data[coordinates * source + (k % coordinates)];
  }
  return rays;
}

function anglesOf(angles: BeamOptions["angles"], span: number): ArrayLike<number> {
  if (typeof angles === "number") {
    checkInteger("The count of angles", angles, 1);
    return Array.from({ length: angles }, (_, k) => (span * k) / angles);
  }
  if (typeof angles !== "object" || !angles?.length) {
    throw new InputError(`angles is ${describe(angles)}, expected a count or at least one angle.`);
  }
  checkFinite("angles", angles);
  return angles;
}

/** Turns the ray of each pixel, which `ends` gives for its offset along the detector, through all the angles. */
function scan(options: BeamOptions, span: number, ends: (offset: number) => readonly [Place, Place]): Rays<NdArray> {
  const { pixels, width, center = [0, 0] } = options;
  const angles = anglesOf(options.angles, span);
  checkInteger("pixels", pixels, 1);
  checkLength("center", center, 2);
  checkFinite("center", center);
  const rays = emptyRays(angles.length * pixels, 2);
  for (let pixel = 0; pixel < pixels; pixel++) {
    ends(width * ((pixel + 0.5) / pixels - 0.5)).forEach(([across, along], end) => {
      const { data } = end === 0 ? rays.from : rays.to;
      for (let k = 0, at = 2 * pixel; k < angles.length; k++, at += 2 * pixels) {
        const [cos, sin] = [Math.cos(angles[k]), Math.sin(angles[k])];
        data[at] = center[0] + across * cos - along * sin;
        data[at + 1] = center[1] + across * sin + along * cos;
      }
    });
  }
  return rays;
}

/** The rays of a parallel beam, whose data sample the Radon transform. */
export function parallelBeam(options: ParallelBeamOptions): Rays<NdArray> {
  checkOptions(options, [...BEAM_OPTIONS, "length"]);
  const { width, length = DEFAULT_WIDTHS * width } = options;
  checkPositive("width", width);
  checkPositive("length", length);
  return scan(options, Math.PI, (offset) => [
    [offset, -length / 2],
    [offset, length / 2],
  ]);
}

/** The rays from a point source to a detector that turns with it. */
export function fanBeam(options: FanBeamOptions): Rays<NdArray> {
  checkOptions(options, [...BEAM_OPTIONS, "sourceDistance", "detectorDistance", "detector"]);
  const { width, sourceDistance, detectorDistance, detector = "flat" } = options;
  checkPositive("width", width);
  checkPositive("sourceDistance", sourceDistance);
  checkPositive("detectorDistance", detectorDistance);
  checkChoice("detector", detector, ["flat", "curved"]);
  const radius = sourceDistance + detectorDistance;
  return scan(options, 2 * Math.PI, (offset) => [
    [0, -sourceDistance],
    detector === "flat"
      ? [offset, detectorDistance]
      : [radius * Math.sin(offset / radius), radius * Math.cos(offset / radius) - sourceDistance],
  ]);
}
