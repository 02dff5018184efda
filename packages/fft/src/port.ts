import { type FloatArray, InputError, ResourceError } from "@ao/core";
import { checkFinite, checkFloatArray, checkLength, describe, formatShape } from "@ao/core/internal";
import type { Side } from "./layout.js";
import { BoxCopy, offsetOf, rowMajorStrides } from "./strided.js";

/** Keeps every index a 32-bit integer. */
const MAX_LENGTH = 2 ** 31 - 1;

/** True unless each stride clears all that the smaller ones span, as those of any slice or transpose do. */
function mayOverlap(shape: readonly number[], strides: readonly number[]): boolean {
  const axes = [...shape.keys()].filter((axis) => shape[axis] > 1);
  let span = 1;
  for (const axis of axes.sort((a, b) => Math.abs(strides[a]) - Math.abs(strides[b]))) {
    if (Math.abs(strides[axis]) < span) return true;
    span += Math.abs(strides[axis]) * (shape[axis] - 1);
  }
  return false;
}

/** The way between a caller's array, which may be a strided view, and a box in the back end's. */
export class Port {
  /** The length of the caller's array; with strides, the least. */
  readonly length: number;
  private readonly strides: readonly number[];
  private readonly isView: boolean;
  private readonly overlaps: boolean;
  /** Where the caller's first element is. Negative strides put others before it. */
  private readonly origin: number;
  private readonly inward: BoxCopy;
  private readonly outward: BoxCopy;

  constructor(
    private readonly side: Side,
    strides?: readonly number[],
    private readonly stridesName = "strides",
  ) {
    const { shape, parts } = side;
    if (strides !== undefined) {
      const isList: boolean = Array.isArray(strides);
      if (!isList || strides.length !== shape.length || ![...strides].every(Number.isSafeInteger)) {
        const received = isList ? formatShape(strides) : describe(strides);
        throw new InputError(`${stridesName} is ${received}, expected a list of ${shape.length} whole numbers.`);
      }
    }
    this.isView = strides !== undefined;
    this.strides = [...(strides ?? rowMajorStrides(shape))];
    const isEmpty = shape.includes(0);
    const last = shape.map((length) => length - 1);
    const backwards = this.strides.map((stride) => Math.max(0, -stride));
    this.origin = parts * offsetOf(last, backwards);
    this.length = isEmpty ? 0 : parts * (offsetOf(last, this.strides.map(Math.abs)) + 1);
    if (this.length > MAX_LENGTH) {
      const span = `${stridesName} ${formatShape(this.strides)} span ${this.length} numbers`;
      throw new ResourceError(`${span}, more than the ${MAX_LENGTH} that a view can.`);
    }
    this.overlaps = !isEmpty && mayOverlap(shape, this.strides);
    this.inward = new BoxCopy(shape, parts, this.strides, side.strides);
    this.outward = new BoxCopy(shape, parts, side.strides, this.strides);
  }

  checkSource(name: string, array: FloatArray): void {
    checkFloatArray(name, array);
    if (!this.isView) checkLength(name, array, this.length);
    else if (array.length < this.length) {
      throw new InputError(`${name} has length ${array.length}, expected at least ${this.length} for its strides.`);
    }
  }

  checkTarget(out: FloatArray): void {
    this.checkSource("out", out);
    if (!this.overlaps) return;
    const strides = `${this.stridesName} ${formatShape(this.strides)}`;
    throw new InputError(`${strides} may put two elements in one place, so that view can be read but not written.`);
  }

  /** Names a value in the view that is not finite, if there is one. What lies between its elements is ignored. */
  checkFinite(name: string, array: FloatArray): void {
    const inView = new Float64Array(this.length);
    new BoxCopy(this.side.shape, this.side.parts, this.strides, this.strides).run(
      array,
      this.origin,
      inView,
      this.origin,
    );
    checkFinite(name, inView);
  }

  read(array: FloatArray, data: FloatArray, start: number): void {
    if (this.inward.isContiguous && array.length === this.length) data.set(array, start);
    else this.inward.run(array, this.origin, data, start);
  }

  write(data: FloatArray, start: number, out: FloatArray): void {
    if (this.outward.isContiguous && data.length === this.length) out.set(data);
    else this.outward.run(data, start, out, this.origin);
  }
}
