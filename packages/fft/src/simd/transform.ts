import type { FloatArray } from "@ao/core";
import type { ArrayType, Kernels } from "@ao/simd/internal";
import type { Layout, Transform } from "../layout.js";
import { arenaFor } from "./arena.js";
import type { FftKernels } from "./kernels.js";

const CACHE_LINE = 64;

/** Copies the input into WebAssembly memory, transforms it there in place, and copies it out. */
export class SimdTransform implements Transform {
  private readonly kernels: Kernels<FftKernels>;
  private readonly axes: readonly number[];
  private readonly data: number;
  private readonly scratch: number;
  /** Windows on `data`: all of it, and its start. */
  private spectrum: FloatArray = new Float64Array();
  private signal: FloatArray = new Float64Array();

  constructor(
    private readonly layout: Layout,
    private readonly single: boolean,
  ) {
    const dataBytes = CACHE_LINE * Math.ceil((layout.spectrumLength * (single ? 4 : 8)) / CACHE_LINE);
    const arena = arenaFor(dataBytes);
    this.kernels = arena.kernels;
    this.axes = layout.axes.map((axis) => arena.planAxis(axis, single));
    const scratchBytes = Math.max(0, ...this.axes.map((axis) => this.kernels.exports.scratchBytes(axis)));
    // As 32-bit integers, which reach the kernels without being boxed.
    this.data = arena.reserveWorkspace(dataBytes + scratchBytes) | 0;
    this.scratch = (this.data + dataBytes) | 0;
    this.openWindows();
  }

  run(input: FloatArray, out: FloatArray, inverse: boolean): boolean {
    // The memory has grown for a newer plan.
    if (this.spectrum.length === 0) this.openWindows();
    const { axes, single, data } = this;
    const { exports } = this.kernels;
    this.spectrum.set(input, this.spectrum.length - input.length);
    for (let i = 0; i < axes.length; i++) {
      exports.transformAxis(single, axes[inverse ? axes.length - 1 - i : i], inverse, data, this.scratch);
    }
    if (!exports.isAllFinite(single, data, out.length)) return false;
    out.set(inverse ? this.signal : this.spectrum);
    return true;
  }

  private openWindows(): void {
    const Type: ArrayType<FloatArray> = this.single ? Float32Array : Float64Array;
    this.spectrum = this.kernels.view(Type, this.data, this.layout.spectrumLength);
    this.signal = this.kernels.view(Type, this.data, this.layout.signalLength);
  }
}
