// What a plan asks of a back end: a list of one-dimensional transforms.
import type { FloatArray } from "@ao/core";
import { sizeOf } from "@ao/core/internal";
import type { FftNorm } from "./api.js";

/** A transform along the middle axis of an array of shape (before, length, after). */
export interface Axis {
  /** Whether it takes `length` real numbers to ⌊length / 2⌋ + 1 complex ones. Then `after` is 1. */
  readonly real: boolean;
  readonly before: number;
  readonly length: number;
  readonly after: number;
  readonly forwardScale: number;
  readonly inverseScale: number;
}

export interface Layout {
  /** In the order of the forward transform. */
  readonly axes: readonly Axis[];
  readonly spectrumShape: readonly number[];
  readonly signalLength: number;
  readonly spectrumLength: number;
}

export interface Transform {
  /** Returns false, and leaves `out` as it was, if the result is not finite. */
  run(input: FloatArray, out: FloatArray, inverse: boolean): boolean;
}

function scales(length: number, norm: FftNorm): Pick<Axis, "forwardScale" | "inverseScale"> {
  if (norm === "ortho") return { forwardScale: 1 / Math.sqrt(length), inverseScale: 1 / Math.sqrt(length) };
  return norm === "forward"
    ? { forwardScale: 1 / length, inverseScale: 1 }
    : { forwardScale: 1, inverseScale: 1 / length };
}

export function layOut(shape: readonly number[], real: boolean, norm: FftNorm): Layout {
  const last = shape.length - 1;
  const spectrumShape = real ? shape.with(last, Math.floor(shape[last] / 2) + 1) : shape;
  const axes = shape.map((length, index) => ({
    real: real && index === last,
    before: sizeOf(shape.slice(0, index)),
    length,
    after: sizeOf(spectrumShape.slice(index + 1)),
    ...scales(length, norm),
  }));
  return {
    axes: axes.filter((axis) => axis.real || axis.length > 1).reverse(),
    spectrumShape,
    signalLength: sizeOf(shape) * (real ? 1 : 2),
    spectrumLength: sizeOf(spectrumShape) * 2,
  };
}
