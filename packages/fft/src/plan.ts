import { type ArrayOf, type FloatArray, NumericalError, type Precision } from "@ao/core";
import type { FftBackend, FftOptions, FftPlan } from "./api.js";
import type { Layout, Transform } from "./layout.js";
import { createTransform } from "./options.js";
import { Port } from "./port.js";

/** The options that every plan has. */
export const PLAN_OPTIONS = ["axes", "precision", "backend", "signalStrides", "spectrumStrides"] as const;

/** Copies the input to the back end, transforms it there, and copies it out if it is finite. */
export class Plan<P extends Precision> implements FftPlan<P> {
  readonly shape: readonly number[];
  readonly spectrumShape: readonly number[];
  readonly axes: readonly number[];
  readonly signalLength: number;
  readonly spectrumLength: number;
  readonly precision: P;
  readonly backend: FftBackend;
  readonly #layout: Layout;
  readonly #signal: Port;
  readonly #spectrum: Port;
  readonly #transform: Transform;

  constructor(layout: Layout, options: FftOptions<P>) {
    this.#layout = layout;
    this.#signal = new Port(layout.signal, options.signalStrides, "signalStrides");
    this.#spectrum = new Port(layout.spectrum, options.spectrumStrides, "spectrumStrides");
    const { transform, precision, backend } = createTransform(layout, options);
    this.#transform = transform;
    this.shape = layout.signal.shape;
    this.spectrumShape = Object.freeze(layout.spectrum.shape);
    this.axes = Object.freeze(layout.axes);
    this.signalLength = this.#signal.length;
    this.spectrumLength = this.#spectrum.length;
    this.precision = precision as P;
    this.backend = backend;
  }

  forward(signal: FloatArray): ArrayOf<P>;
  forward<Out extends FloatArray>(signal: FloatArray, out: Out): Out;
  forward(signal: FloatArray, out?: FloatArray): FloatArray {
    return this.#run(signal, out, false);
  }

  inverse(spectrum: FloatArray): ArrayOf<P>;
  inverse<Out extends FloatArray>(spectrum: FloatArray, out: Out): Out;
  inverse(spectrum: FloatArray, out?: FloatArray): FloatArray {
    return this.#run(spectrum, out, true);
  }

  #run(input: FloatArray, out: FloatArray | undefined, inverse: boolean): FloatArray {
    const name = inverse ? "spectrum" : "signal";
    const source = inverse ? this.#spectrum : this.#signal;
    const target = inverse ? this.#signal : this.#spectrum;
    source.checkSource(name, input);
    out ??= this.precision === "float32" ? new Float32Array(target.length) : new Float64Array(target.length);
    target.checkTarget(out);

    const transform = this.#transform;
    const { signalLength, spectrumLength } = this.#layout;
    source.read(input, transform.spectrum, inverse ? 0 : spectrumLength - signalLength);
    transform.run(inverse);
    if (!transform.isFinite(inverse ? signalLength : spectrumLength)) {
      source.checkFinite(name, input);
      throw new NumericalError(`The transform of this ${name} overflows ${this.precision}.`);
    }
    target.write(inverse ? transform.signal : transform.spectrum, 0, out);
    return out;
  }
}
