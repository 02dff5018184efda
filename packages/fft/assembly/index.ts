// What JavaScript calls; src/simd/kernels.ts describes each.
import { Axis, createAxis, transformAlong } from "./axis";
import { allFinite } from "./interleaved";

export * from "../../simd/assembly/exports";

export function planAxis(
  single: bool,
  real: bool,
  before: usize,
  length: usize,
  after: usize,
  forwardScale: f64,
  inverseScale: f64,
): Axis {
  const axis = single ? createAxis<f32>(real, before, length, after) : createAxis<f64>(real, before, length, after);
  axis.forwardScale = forwardScale;
  axis.inverseScale = inverseScale;
  return axis;
}

export function scratchBytes(axis: Axis): f64 {
  return axis.scratchBytes;
}

export function transformAxis(single: bool, axis: Axis, inverse: bool, data: usize, scratch: usize): void {
  if (single) transformAlong<f32>(axis, inverse, data, scratch);
  else transformAlong<f64>(axis, inverse, data, scratch);
}

export function isAllFinite(single: bool, data: usize, count: usize): bool {
  return single ? allFinite<f32>(data, count) : allFinite<f64>(data, count);
}
