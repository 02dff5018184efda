// What a plan asks of a back end: a list of one-dimensional transforms of one array.
import type { FloatArray } from "@ao/core";
import { sizeOf } from "@ao/core/internal";
import type { FftNorm } from "./api.js";
import { rowMajorStrides } from "./strided.js";

/** A transform along the middle axis of an array of shape (before, length, after). */
interface AxisStep {
  readonly before: number;
  readonly length: number;
  readonly after: number;
  readonly forwardScale: number;
  readonly inverseScale: number;
}

export interface FourierStep extends AxisStep {
  /** "real" takes `length` real numbers to ⌊length / 2⌋ + 1 complex ones. Then `after` is 1. */
  readonly kind: "complex" | "real";
}

export interface TrigonometricStep extends AxisStep {
  readonly kind: "cosine" | "sine";
  readonly type: number;
  /** Whether the end points are weighted so that the matrix is orthogonal. */
  readonly orthogonal: boolean;
}

/** One level along one axis, within the block at the array's first corner. */
export interface WaveletStep {
  readonly kind: "wavelet";
  readonly order: number;
  readonly shape: readonly number[];
  readonly block: readonly number[];
  readonly axis: number;
}

export type Step = FourierStep | TrigonometricStep | WaveletStep;

/** How a signal or a spectrum lies in the back end's array. */
export interface Side {
  readonly shape: readonly number[];
  /** In elements. */
  readonly strides: readonly number[];
  /** The numbers in an element: 2 if it is complex, else 1. */
  readonly parts: number;
}

export interface Layout {
  readonly axes: readonly number[];
  /** In the order of the forward transform. */
  readonly steps: readonly Step[];
  readonly signal: Side;
  readonly spectrum: Side;
  readonly signalLength: number;
  readonly spectrumLength: number;
}

/** A back end's array, and the steps on it. The array keeps its contents only until another plan runs. */
export interface Transform {
  /** All of the array. A signal goes in at its end. */
  readonly spectrum: FloatArray;
  /** The start of the array, where a signal comes out. */
  readonly signal: FloatArray;
  run(inverse: boolean): void;
  /** Whether the first `count` numbers are finite. */
  isFinite(count: number): boolean;
  /** Copies the spectrum, and returns a function that multiplies later ones by it, or by its conjugate. */
  keepAsFilter(): (conjugate: boolean) => void;
}

function scales(points: number, norm: FftNorm): Pick<AxisStep, "forwardScale" | "inverseScale"> {
  if (norm === "ortho") return { forwardScale: 1 / Math.sqrt(points), inverseScale: 1 / Math.sqrt(points) };
  return norm === "forward"
    ? { forwardScale: 1 / points, inverseScale: 1 }
    : { forwardScale: 1, inverseScale: 1 / points };
}

function around(shape: readonly number[], axis: number): Pick<AxisStep, "before" | "after"> {
  return { before: sizeOf(shape.slice(0, axis)), after: sizeOf(shape.slice(axis + 1)) };
}

function layOut(axes: readonly number[], steps: Step[], signal: Side, spectrum: Side = signal): Layout {
  const [signalLength, spectrumLength] = [signal, spectrum].map(({ shape, parts }) => parts * sizeOf(shape));
  return { axes, steps: signalLength > 0 ? steps : [], signal, spectrum, signalLength, spectrumLength };
}

const rowMajor = (shape: readonly number[], parts: number): Side => ({ shape, strides: rowMajorStrides(shape), parts });

function complexSteps(shape: readonly number[], axes: readonly number[], norm: FftNorm): FourierStep[] {
  return axes
    .filter((axis) => shape[axis] > 1)
    .sort((a, b) => b - a)
    .map((axis) => ({ kind: "complex", length: shape[axis], ...around(shape, axis), ...scales(shape[axis], norm) }));
}

export function complexLayout(shape: readonly number[], axes: readonly number[], norm: FftNorm): Layout {
  return layOut(axes, complexSteps(shape, axes, norm), rowMajor(shape, 2));
}

/** The last of `axes` is halved. The back ends halve only rows, so their array has that axis moved to the end. */
export function realLayout(shape: readonly number[], axes: readonly number[], norm: FftNorm): Layout {
  const halved = axes[axes.length - 1];
  const length = shape[halved];
  const spectrumShape = shape.with(halved, Math.floor(length / 2) + 1);
  const order = [...shape.keys()].filter((axis) => axis !== halved).concat(halved);
  const moved = (lengths: readonly number[]): number[] => order.map((axis) => lengths[axis]);
  const side = (lengths: readonly number[], parts: number): Side => {
    const strides = rowMajorStrides(moved(lengths));
    return { shape: lengths, strides: lengths.map((_, axis) => strides[order.indexOf(axis)]), parts };
  };
  const others = axes.slice(0, -1).map((axis) => order.indexOf(axis));
  const steps: Step[] = [
    { kind: "real", length, before: sizeOf(shape) / length, after: 1, ...scales(length, norm) },
    ...complexSteps(moved(spectrumShape), others, norm),
  ];
  return layOut(axes, steps, side(shape, 1), side(spectrumShape, 2));
}

export function trigonometricLayout(
  shape: readonly number[],
  axes: readonly number[],
  norm: FftNorm,
  kind: TrigonometricStep["kind"],
  type: number,
): Layout {
  const steps = axes.map((axis): Step => {
    const length = shape[axis];
    // That of the even or odd extension, whose DFT this is.
    const period = 2 * (type > 1 ? length : kind === "cosine" ? length - 1 : length + 1);
    return { kind, type, orthogonal: norm === "ortho", length, ...around(shape, axis), ...scales(period, norm) };
  });
  return layOut(axes, steps, rowMajor(shape, 1));
}

/** Mallat's pyramid: each level transforms, along every axis, the block that the last one left smooth along all. */
export function waveletLayout(
  shape: readonly number[],
  axes: readonly number[],
  order: number,
  levels: number,
): Layout {
  const steps = Array.from({ length: levels }, (_, level) => {
    const block = shape.map((length, axis) => (axes.includes(axis) ? length >> level : length));
    return axes.map((axis): Step => ({ kind: "wavelet", order, shape, block, axis }));
  });
  return layOut(axes, steps.flat(), rowMajor(shape, 1));
}
