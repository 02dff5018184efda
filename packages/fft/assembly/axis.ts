// The Fourier transform along one axis of a row-major array.
import { create } from "../../simd/assembly";
import { BatchFft, createColumnFft, createRowFft, transformColumns, transformRows } from "./batch-fft";
import { complexSize } from "./interleaved";
import { createRealFft, RealFft, transformRealRows } from "./real-fft";

/** The array is seen as having the shape (before, length, after). */
@unmanaged
export class Axis {
  before: usize;
  after: usize;
  /** One of these is set. A real axis has `after` = 1. */
  complex: BatchFft | null;
  real: RealFft | null;
  forwardScale: f64;
  inverseScale: f64;
  scratchBytes: f64;
}

export function createAxis<T>(isReal: bool, before: usize, length: usize, after: usize): Axis {
  const axis = create<Axis>();
  axis.before = before;
  axis.after = after;
  if (isReal) {
    const real = createRealFft<T>(length, before);
    axis.real = real;
    axis.scratchBytes = real.scratchBytes;
  } else {
    const complex = after === 1 ? createRowFft<T>(length, before) : createColumnFft<T>(length, after);
    axis.complex = complex;
    axis.scratchBytes = complex.scratchBytes;
  }
  return axis;
}

export function transformAlong<T>(axis: Axis, inverse: bool, data: usize, scratch: usize): void {
  const scale = <T>(inverse ? axis.inverseScale : axis.forwardScale);
  const real = axis.real;
  if (real) {
    transformRealRows<T>(real, data, axis.before, inverse, scale, scratch);
    return;
  }
  const plan = changetype<BatchFft>(axis.complex);
  const stride = axis.after * complexSize<T>();
  const block = plan.length * stride;
  if (axis.after === 1) {
    transformRows<T>(plan, data, block, data, block, axis.before, inverse, scale, scratch);
    return;
  }
  for (let i: usize = 0; i < axis.before; i++) {
    transformColumns<T>(plan, data + i * block, stride, axis.after, inverse, scale, scratch);
  }
}
