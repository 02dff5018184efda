import type { FloatArray } from "@ao/core";
import type { ArrayType, Kernels } from "@ao/simd/internal";
import type { Layout, Transform } from "../layout.js";
import { arenaFor } from "./arena.js";
import type { FftKernels } from "./kernels.js";

const CACHE_LINE = 64;

/** Keeps the data in WebAssembly memory, and transforms it there in place. */
export class SimdTransform implements Transform {
  private readonly kernels: Kernels<FftKernels>;
  private readonly steps: readonly number[];
  private readonly data: number;
  private readonly scratch: number;
  /** Windows on `data`. They become empty whenever the memory grows. */
  private whole: FloatArray = new Float64Array();
  private start: FloatArray = new Float64Array();

  constructor(
    private readonly layout: Layout,
    private readonly single: boolean,
  ) {
    const dataBytes = CACHE_LINE * Math.ceil((layout.spectrumLength * (single ? 4 : 8)) / CACHE_LINE);
    const arena = arenaFor(dataBytes);
    this.kernels = arena.kernels;
    this.steps = layout.steps.map((step) => arena.planStep(step, single));
    const scratchBytes = Math.max(0, ...this.steps.map((step) => this.kernels.exports.scratchBytes(step)));
    // As 32-bit integers, which reach the kernels without being boxed.
    this.data = arena.reserveWorkspace(dataBytes + scratchBytes) | 0;
    this.scratch = (this.data + dataBytes) | 0;
  }

  get spectrum(): FloatArray {
    if (this.whole.length < this.layout.spectrumLength) this.whole = this.window(this.layout.spectrumLength);
    return this.whole;
  }

  get signal(): FloatArray {
    if (this.start.length < this.layout.signalLength) this.start = this.window(this.layout.signalLength);
    return this.start;
  }

  run(inverse: boolean): void {
    const { steps, single, data, scratch } = this;
    for (let i = 0; i < steps.length; i++) {
      this.kernels.exports.runStep(single, steps[inverse ? steps.length - 1 - i : i], inverse, data, scratch);
    }
  }

  isFinite(count: number): boolean {
    return this.kernels.exports.isAllFinite(this.single, this.data, count) !== 0;
  }

  keepAsFilter(): (conjugate: boolean) => void {
    const { single, data, kernels } = this;
    const { byteLength, length } = this.spectrum;
    const factors = kernels.exports.reserve(byteLength);
    kernels.view(Uint8Array, factors, byteLength).set(kernels.view(Uint8Array, data, byteLength));
    return (conjugate) => kernels.exports.multiplyInPlace(single, data, factors, length >> 1, conjugate);
  }

  private window(length: number): FloatArray {
    const Type: ArrayType<FloatArray> = this.single ? Float32Array : Float64Array;
    return this.kernels.view(Type, this.data, length);
  }
}
