// Circulant matrices on a periodic grid that has the field's grid in its corner.
import type { FloatArray, OperatorWithAdjoint } from "@ao/core";
import { checked, sizeOf } from "@ao/core/internal";
import { type FftPlan, realFft } from "@ao/fft";

export class Torus {
  readonly size: number;
  /** Scratch for a field, row-major with x fastest. */
  readonly values: Float64Array;
  private readonly spectrum: Float64Array;
  private readonly plan: FftPlan<"float64">;

  /** `lengths` has three entries, x first. */
  constructor(readonly lengths: readonly number[]) {
    this.size = sizeOf(lengths);
    const shape = lengths.filter((length) => length > 1).reverse();
    this.plan = realFft(shape.length > 0 ? shape : [1]);
    this.spectrum = new Float64Array(this.plan.spectrumLength);
    this.values = this.spectrum.subarray(0, this.size);
  }

  /** The eigenvalues, for half of the frequencies, of the symmetric part of the circulant whose first row is `values`. */
  eigenvalues(): Float64Array {
    const spectrum = this.plan.forward(this.values, this.spectrum);
    const eigenvalues = new Float64Array(spectrum.length / 2);
    for (let k = 0; k < eigenvalues.length; k++) eigenvalues[k] = spectrum[2 * k];
    return eigenvalues;
  }

  /** The block of the circulant with these eigenvalues that leads from one box in the corner to another. */
  block(eigenvalues: Float64Array, to: readonly number[], from: readonly number[] = to): OperatorWithAdjoint {
    const { plan, values, spectrum } = this;
    const product = (input: readonly number[], output: readonly number[]) => (x: FloatArray, out: FloatArray) => {
      values.fill(0);
      this.copy(input, x, true);
      plan.forward(values, spectrum);
      for (let k = 0; k < eigenvalues.length; k++) {
        spectrum[2 * k] *= eigenvalues[k];
        spectrum[2 * k + 1] *= eigenvalues[k];
      }
      plan.inverse(spectrum, values);
      this.copy(output, out, false);
    };
    return checked({
      rows: sizeOf(to),
      columns: sizeOf(from),
      apply: product(from, to),
      applyAdjoint: product(to, from),
    });
  }

  private copy(box: readonly number[], field: FloatArray, inwards: boolean): void {
    const { values, lengths } = this;
    const width = box[0];
    for (let z = 0, at = 0; z < box[2]; z++) {
      for (let y = 0; y < box[1]; y++, at += width) {
        const row = (z * lengths[1] + y) * lengths[0];
        if (inwards) for (let x = 0; x < width; x++) values[row + x] = field[at + x];
        else for (let x = 0; x < width; x++) field[at + x] = values[row + x];
      }
    }
  }
}
