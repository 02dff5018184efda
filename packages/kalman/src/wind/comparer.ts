import type { FloatArray } from "@ao/core";
import { instantiate } from "@ao/simd/internal";
import { binary } from "../kernels.generated.js";
import { GRAM_LENGTH } from "./bilinear.js";
import { halfShiftTaps, type Match, MATCH_LENGTH } from "./match.js";
import type { Patch } from "./patch.js";

interface WindKernels {
  windPatch(points: number, columns: number): number;
  windScratch(points: number, columns: number): number;
  windGram(
    scratch: number,
    past: number,
    present: number,
    mask: number,
    points: number,
    columns: number,
    out: number,
  ): void;
  windMatch(
    scratch: number,
    past: number,
    present: number,
    mask: number,
    points: number,
    columns: number,
    taps: number,
    out: number,
  ): void;
}

/** Compares a layer's present estimate with its past one. It keeps one past patch for each layer. */
export class Comparer {
  private readonly kernels: WindKernels;
  private readonly pointers: {
    scratch: number;
    present: number;
    taps: number;
    out: number;
    pasts: number[];
    masks: number[];
  };
  private readonly pasts: Float64Array[];
  private readonly present: Float64Array;
  private readonly taps: Float64Array;
  private readonly out: Float64Array;
  private readonly fractions = new Float64Array(2);
  private layer = 0;
  private source: FloatArray = new Float64Array(0);
  private start = 0;
  /** The offset at which `present` was gathered, if it has been. */
  private readonly gathered = new Float64Array(2);

  constructor(private readonly patches: readonly Patch[]) {
    const { exports, view, upload } = instantiate<WindKernels>(binary);
    const points = Math.max(...patches.map((patch) => patch.points));
    const columns = Math.max(...patches.map((patch) => patch.columns));
    this.kernels = exports;
    this.pointers = {
      scratch: exports.windScratch(points, columns),
      present: exports.windPatch(points, columns),
      taps: exports.allocate(80),
      out: exports.allocate(8 * GRAM_LENGTH),
      pasts: patches.map((patch) => exports.windPatch(patch.points, patch.columns)),
      masks: patches.map((patch) => upload(Float64Array, patch.mask)),
    };
    this.pasts = patches.map((patch, layer) => view(Float64Array, this.pointers.pasts[layer], patch.points));
    this.present = view(Float64Array, this.pointers.present, points);
    this.taps = view(Float64Array, this.pointers.taps, 10);
    this.out = view(Float64Array, this.pointers.out, GRAM_LENGTH);
  }

  /** Makes the values from `start` on the present estimate of a layer, which the other calls then concern. */
  look(layer: number, source: FloatArray, start: number): void {
    this.layer = layer;
    this.source = source;
    this.start = start;
    this.gathered[0] = NaN;
  }

  /** Keeps the present estimate as the past one. */
  remember(): void {
    this.patches[this.layer].gather(this.source, this.start, 0, 0, this.pasts[this.layer]);
  }

  /** Adds to `gram` the products of a bilinear fit to what is left of the shift after whole cells. */
  addGram(offset: Int32Array, gram: Float64Array): void {
    const { pointers, layer, out } = this;
    const { points, columns } = this.patches[layer];
    this.gather(offset[0], offset[1]);
    const { scratch, pasts, present, masks } = pointers;
    this.kernels.windGram(scratch, pasts[layer], present, masks[layer], points, columns, pointers.out);
    for (let i = 0; i < GRAM_LENGTH; i++) gram[i] += out[i];
  }

  /** Adds to a match the sums for its shift. */
  addMatch({ shift, sums }: Match): void {
    const { pointers, layer, out, fractions } = this;
    const { points, columns } = this.patches[layer];
    this.gather(Math.round(shift[0]) | 0, Math.round(shift[1]) | 0);
    for (let axis = 0; axis < 2; axis++) fractions[axis] = shift[axis] - this.gathered[axis];
    halfShiftTaps(fractions, this.taps);
    const { scratch, pasts, present, masks, taps } = pointers;
    this.kernels.windMatch(scratch, pasts[layer], present, masks[layer], points, columns, taps, pointers.out);
    for (let i = 0; i < MATCH_LENGTH; i++) sums[i] += out[i];
  }

  private gather(offsetX: number, offsetY: number): void {
    const { gathered } = this;
    if (gathered[0] === offsetX && gathered[1] === offsetY) return;
    this.patches[this.layer].gather(this.source, this.start, offsetX, offsetY, this.present);
    gathered[0] = offsetX;
    gathered[1] = offsetY;
  }
}
