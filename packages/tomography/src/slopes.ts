// A frame of slopes as the exact methods see it: packed, with dropped slopes and removed modes taken out.
import { type FloatArray, InputError } from "@ao/core";
import { type Geometry, gridIndices, orthonormalise, slopeModes } from "@ao/optics/internal";

/** Radians. No sensor measures this, and float32 sums could overflow on it. assembly/read-slopes.ts has it too. */
export const LARGEST_SLOPE = 1000;

/** The error for a frame that holds a finite slope beyond all reason. */
export function slopeTooLarge(geometry: Geometry, slopes: FloatArray): InputError {
  const indices = slopes.length === geometry.slopeCount ? slopes.keys() : gridIndices(geometry);
  const index = [...indices].find((i) => Number.isFinite(slopes[i]) && Math.abs(slopes[i]) > LARGEST_SLOPE) ?? 0;
  return new InputError(`Slope ${index} is ${Number(slopes[index].toPrecision(4))}, expected radians.`);
}

/** The projector M of Ono et al. (2018), Eqs. 33 to 36, for the latest frame. */
export class SlopeFilter {
  /** The frame's slopes, packed, with 0 for those that were dropped. */
  readonly slopes: Float64Array;
  /** 1 for each slope that the frame holds, and 0 for each that it dropped. */
  readonly present: Uint8Array;
  /** The place of each packed slope in a frame of whole grids. */
  readonly gridIndices: Int32Array;
  dropped = 0;
  readonly #geometry: Geometry;
  readonly #sensors: { start: number; modes: Float64Array[]; basis: Float64Array[] }[];

  constructor(geometry: Geometry) {
    this.#geometry = geometry;
    this.slopes = new Float64Array(geometry.slopeCount);
    this.present = new Uint8Array(geometry.slopeCount).fill(1);
    this.gridIndices = gridIndices(geometry);
    this.#sensors = geometry.sensors.map((sensor) => ({
      start: sensor.packedStart,
      modes: slopeModes(sensor),
      basis: orthonormalise(slopeModes(sensor)),
    }));
  }

  /** Takes in a frame, packed or of whole grids. */
  read(frame: FloatArray): void {
    const { slopes, present, gridIndices } = this;
    const isPacked = frame.length === slopes.length;
    let dropped = 0;
    for (let i = 0; i < slopes.length; i++) {
      const slope = frame[isPacked ? i : gridIndices[i]];
      const isPresent = Number.isFinite(slope);
      if (isPresent && Math.abs(slope) > LARGEST_SLOPE) throw slopeTooLarge(this.#geometry, frame);
      slopes[i] = isPresent ? slope : 0;
      present[i] = isPresent ? 1 : 0;
      if (!isPresent) dropped++;
    }
    if (dropped > 0 || this.dropped > 0) this.#refitModes();
    this.dropped = dropped;
  }

  /** x = M x. */
  apply(x: FloatArray): void {
    if (this.dropped > 0) for (let i = 0; i < x.length; i++) x[i] *= this.present[i];
    for (let s = 0; s < this.#sensors.length; s++) {
      const { start, basis } = this.#sensors[s];
      for (let m = 0; m < basis.length; m++) {
        const mode = basis[m];
        let amount = 0;
        for (let i = 0; i < mode.length; i++) amount += mode[i] * x[start + i];
        for (let i = 0; i < mode.length; i++) x[start + i] -= amount * mode[i];
      }
    }
  }

  #refitModes(): void {
    for (const { start, modes, basis } of this.#sensors) {
      for (let m = 0; m < modes.length; m++) {
        for (let i = 0; i < modes[m].length; i++) basis[m][i] = modes[m][i] * this.present[start + i];
      }
      orthonormalise(basis);
    }
  }
}
