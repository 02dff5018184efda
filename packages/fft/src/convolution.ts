// Convolution as a product of spectra, on a torus just large enough that nothing wraps into the part that is kept.
import { type ArrayOf, type FloatArray, InputError, type NdArray, NumericalError, type Precision } from "@ao/core";
import { checkBoolean, checkChoice, checkFinite, checkOptions, formatShape } from "@ao/core/internal";
import type { ArrayInput, Convolution, ConvolutionMode, ConvolutionOptions } from "./api.js";
import { fitted, partsOf, toNdArray, withShape } from "./arrays.js";
import { nextFastLength } from "./fast-length.js";
import { complexLayout, realLayout } from "./layout.js";
import { checkedShape, createTransform } from "./options.js";
import { Port } from "./port.js";
import { BoxCopy, offsetOf, rowMajorStrides } from "./strided.js";

/** Along one axis: where the kept part starts in the full convolution, its length, and the length of the torus. */
function windowOf(
  mode: ConvolutionMode,
  points: number,
  taps: number,
): { first: number; count: number; period: number } {
  if (mode === "circular" || taps === 1) return { first: 0, count: points, period: points };
  const full = points + taps - 1;
  const first = { full: 0, same: Math.floor((taps - 1) / 2), valid: Math.min(points, taps) - 1 }[mode];
  const count = mode === "same" ? points : full - 2 * first;
  return { first, count, period: nextFastLength(Math.max(full - first, taps)) };
}

function checkKernelShape(kernel: readonly number[], shape: readonly number[], mode: ConvolutionMode): void {
  const refuse = (expected: string): never => {
    throw new InputError(`kernel has shape ${formatShape(kernel)} and the signal ${formatShape(shape)}, ${expected}.`);
  };
  if (kernel.length !== shape.length) refuse("expected as many axes in each");
  if (kernel.includes(0)) refuse("expected at least one point in each");
  if (!kernel.some((taps, axis) => taps > shape[axis])) return;
  if (mode === "circular") refuse("expected a kernel no larger than the signal for a circular convolution");
  if (mode === "valid" && kernel.some((taps, axis) => taps > 1 && taps < shape[axis])) {
    refuse('expected one to fit inside the other for mode "valid"');
  }
}

const OPTIONS = ["mode", "complex", "precision", "backend"] as const;

/**
 * Plans y[i] = Σ kernel[j] x[i − j] for signals of one shape, as an operator. The kernel is copied. It has as many
 * axes as the signal, and those where its length is 1 make a batch.
 */
export function convolution(
  shape: number | readonly number[],
  kernel: ArrayInput,
  options: ConvolutionOptions = {},
): Convolution {
  checkOptions(options, OPTIONS);
  const taps = toNdArray("kernel", kernel);
  const { mode = "full", complex = Boolean(taps.complex) } = options;
  checkChoice("mode", mode, ["full", "same", "valid", "circular"]);
  checkBoolean("complex", complex);
  const signalShape = checkedShape(shape, 1);
  checkKernelShape(taps.shape, signalShape, mode);
  checkFinite("kernel", taps.data);
  const values = fitted("kernel", taps, taps.shape, complex);

  const windows = signalShape.map((points, axis) => windowOf(mode, points, taps.shape[axis]));
  const outputShape = Object.freeze(windows.map(({ count }) => count));
  const torus = checkedShape(windows.map(({ period }) => period));
  const spread = [...torus.keys()].filter((axis) => taps.shape[axis] > 1);
  const axes = spread.length > 0 ? spread : [torus.length - 1];
  const layout = (complex ? complexLayout : realLayout)(torus, axes, "backward");
  const { transform, precision } = createTransform(layout, options);
  const { strides } = layout.signal;
  const parts = partsOf(complex);
  const entry = layout.spectrumLength - layout.signalLength;

  // Every member of a batch gets a copy of the kernel.
  const repeated = torus.map((length, axis) => (axes.includes(axis) ? taps.shape[axis] : length));
  const tapStrides = rowMajorStrides(taps.shape).map((stride, axis) => (axes.includes(axis) ? stride : 0));
  new BoxCopy(repeated, parts, tapStrides, strides).run(values, 0, transform.spectrum.fill(0), entry);
  transform.run(false);
  if (!transform.isFinite(layout.spectrumLength)) {
    throw new NumericalError(`The transform of this kernel overflows ${precision}.`);
  }
  const filter = transform.keepAsFilter();

  const corner = windows.map(({ first }) => first);
  const signal = { port: new Port({ shape: signalShape, strides, parts }), start: 0 };
  const output = { port: new Port({ shape: outputShape, strides, parts }), start: parts * offsetOf(corner, strides) };
  const multiply = (input: FloatArray, out: FloatArray, isAdjoint: boolean): void => {
    const name = isAdjoint ? "y" : "signal";
    const source = isAdjoint ? output : signal;
    const target = isAdjoint ? signal : output;
    source.port.checkSource(name, input);
    target.port.checkTarget(out);
    if (input.length < layout.signalLength) transform.spectrum.fill(0);
    source.port.read(input, transform.spectrum, entry + source.start);
    transform.run(false);
    filter(isAdjoint);
    transform.run(true);
    if (!transform.isFinite(layout.signalLength)) {
      checkFinite(name, input);
      throw new NumericalError(`The convolution overflows ${precision}.`);
    }
    target.port.write(transform.signal, target.start, out);
  };
  return {
    rows: output.port.length,
    columns: signal.port.length,
    complex,
    shape: signalShape,
    outputShape,
    apply: (x, out) => multiply(x, out, false),
    applyAdjoint: (y, out) => multiply(y, out, true),
  };
}

/** The convolution of two arrays, like SciPy's `fftconvolve`. It is complex if either is. */
export function convolve<P extends Precision = "float64">(
  signal: ArrayInput,
  kernel: ArrayInput,
  options: ConvolutionOptions<P> = {},
): NdArray<ArrayOf<P>> {
  checkOptions(options, OPTIONS);
  const [x, taps] = [toNdArray("signal", signal), toNdArray("kernel", kernel)];
  const { complex = Boolean(x.complex || taps.complex) } = options;
  const plan = convolution(x.shape, taps, { ...options, complex });
  const data = fitted("signal", x, x.shape, complex);
  if (data !== x.data) checkFinite("signal", x.data);
  const out = options.precision === "float32" ? new Float32Array(plan.rows) : new Float64Array(plan.rows);
  plan.apply(data, out);
  return withShape(out as ArrayOf<P>, plan.outputShape, complex);
}
