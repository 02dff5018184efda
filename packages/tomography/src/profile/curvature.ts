// The fit works on the slopes' divergence over each block of 2 x 2 subapertures. This curvature has no tip or tilt and
// hardly depends on the outer scale, and its spectrum f⁴ · f^(−11/3) is nearly white: so each layer makes one narrow
// peak in a covariance map, and plain least squares weighs the map about as it should.
import type { FloatArray } from "@ao/core";
import type { Grid, SensorGeometry } from "@ao/optics/internal";

/** The grid of a sensor's whole blocks. */
export interface Blocks extends Grid {
  readonly sensor: SensorGeometry;
  /** For each valid block, the ranks of its subapertures in the order of {@link QUADRANTS}. */
  readonly members: Int32Array;
}

/** The signs of x and y of a block's subapertures. */
export const QUADRANTS = [
  [-1, -1],
  [1, -1],
  [-1, 1],
  [1, 1],
] as const;

export function blocksOf(sensor: SensorGeometry): Blocks {
  const n = sensor.size;
  const ranks = new Int32Array(n * n).fill(-1);
  sensor.valid.forEach((cell, rank) => (ranks[cell] = rank));
  const [valid, members]: number[][] = [[], []];
  for (let block = 0; block < (n - 1) ** 2; block++) {
    const first = block + Math.floor(block / (n - 1));
    const own = [0, 1, n, n + 1].map((step) => ranks[first + step]);
    if (own.includes(-1)) continue;
    valid.push(block);
    members.push(...own);
  }
  return { sensor, size: n - 1, pitch: sensor.pitch, valid: Int32Array.from(valid), members: Int32Array.from(members) };
}

/** One sensor's curvatures in one frame. Their mean is focus, which a laser cannot measure, and is taken out. */
export class Curvatures {
  /** In radians, for each valid block; 0 where a slope is missing. */
  readonly values: Float64Array;
  /** 1 for each block that has all its slopes, and 0 for the others. */
  readonly present: Float64Array;
  count = 0;
  /** The sums of squares of the curvatures and of the curls. Noise adds the same to both; turbulence has little curl. */
  squares = 0;
  curlSquares = 0;
  /** Changes with each frame. */
  version = 0;

  constructor(readonly blocks: Blocks) {
    this.values = new Float64Array(blocks.valid.length);
    this.present = new Float64Array(blocks.valid.length);
  }

  get isWhole(): boolean {
    return this.count === this.values.length;
  }

  /** Takes these values for a whole frame's. */
  set(values: Float64Array): void {
    this.values.set(values);
    this.count = this.present.fill(1).length;
    this.version++;
  }

  /** Takes in a packed frame. */
  read(slopes: FloatArray): void {
    const { values, present } = this;
    const { members, sensor } = this.blocks;
    const x = sensor.packedStart;
    const y = x + sensor.valid.length;
    let [count, sum, squares, curlSum, curlSquares] = [0, 0, 0, 0, 0];
    for (let k = 0; k < values.length; k++) {
      const risingX = slopes[x + members[4 * k + 3]] - slopes[x + members[4 * k]];
      const risingY = slopes[y + members[4 * k + 3]] - slopes[y + members[4 * k]];
      const fallingX = slopes[x + members[4 * k + 1]] - slopes[x + members[4 * k + 2]];
      const fallingY = slopes[y + members[4 * k + 1]] - slopes[y + members[4 * k + 2]];
      values[k] = (risingX + risingY + fallingX - fallingY) / 2;
      present[k] = Number.isNaN(values[k]) ? 0 : 1;
      if (present[k] === 0) continue;
      const curl = (risingY - risingX + fallingX + fallingY) / 2;
      count++;
      sum += values[k];
      curlSum += curl;
      curlSquares += curl * curl;
    }
    for (let k = 0; k < values.length; k++) {
      values[k] = present[k] === 0 ? 0 : values[k] - sum / count;
      squares += values[k] * values[k];
    }
    this.count = count;
    this.squares = squares;
    this.curlSquares = count > 0 ? curlSquares - (curlSum * curlSum) / count : 0;
    this.version++;
  }
}
