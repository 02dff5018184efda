// Copies between views of flat arrays. Strides count elements, each of `parts` adjacent numbers.
import type { FloatArray } from "@ao/core";
import { sizeOf } from "@ao/core/internal";

export function rowMajorStrides(shape: readonly number[]): number[] {
  return shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
}

/** How far the element at these indices is from the first. */
export function offsetOf(indices: readonly number[], strides: readonly number[]): number {
  return indices.reduce((offset, index, axis) => offset + index * strides[axis], 0);
}

/** `set` would need a new window for each run. Unrolled, since engines check both arrays anew in every iteration. */
function copyRun(from: FloatArray, i: number, to: FloatArray, j: number, count: number): void {
  for (; count >= 8; count -= 8, i = (i + 8) | 0, j = (j + 8) | 0) {
    to[j] = from[i];
    to[j + 1] = from[i + 1];
    to[j + 2] = from[i + 2];
    to[j + 3] = from[i + 3];
    to[j + 4] = from[i + 4];
    to[j + 5] = from[i + 5];
    to[j + 6] = from[i + 6];
    to[j + 7] = from[i + 7];
  }
  for (; count > 0; count--) to[j++] = from[i++];
}

interface Loop {
  count: number;
  fromStep: number;
  toStep: number;
}

/** Copies a box of one shape from one set of strides to another, without allocating. */
export class BoxCopy {
  /** Whether the box is one run of numbers, in the same order on both sides. */
  readonly isContiguous: boolean;
  /** At least two, outermost first. */
  private readonly loops: Loop[];

  constructor(shape: readonly number[], parts: number, fromStrides: readonly number[], toStrides: readonly number[]) {
    const loops = [{ count: parts, fromStep: 1, toStep: 1 }];
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      const [inner] = loops;
      const loop = { count: shape[axis], fromStep: parts * fromStrides[axis], toStep: parts * toStrides[axis] };
      if (loop.count === 1) continue;
      const continues = loop.fromStep === inner.count * inner.fromStep && loop.toStep === inner.count * inner.toStep;
      if (continues) inner.count *= loop.count;
      else if (inner.count === 1) loops[0] = loop;
      else loops.unshift(loop);
    }
    this.isContiguous = loops.length === 1 && loops[0].fromStep === 1 && loops[0].toStep === 1;
    if (loops.length === 1) loops.unshift({ count: 1, fromStep: 0, toStep: 0 });
    this.loops = loops;
  }

  /** The starts are the indices of the first element's first number. */
  run(from: FloatArray, fromStart: number, to: FloatArray, toStart: number, depth = 0): void {
    const outer = this.loops[depth];
    const { count, fromStep, toStep } = this.loops[depth + 1];
    const isLast = depth + 2 === this.loops.length;
    for (let left = outer.count; left > 0; left--, fromStart += outer.fromStep, toStart += outer.toStep) {
      if (!isLast) this.run(from, fromStart, to, toStart, depth + 1);
      else if (fromStep === 1 && toStep === 1) copyRun(from, fromStart, to, toStart, count);
      else for (let n = 0, i = fromStart, j = toStart; n < count; n++, i += fromStep, j += toStep) to[j] = from[i];
    }
  }
}
