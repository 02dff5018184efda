// Many designs are unchanged by a half turn, which takes each sensor to the opposite one and reverses the order of its
// subapertures. The slopes' covariance then parts into an even and an odd half, which take a quarter of the work.
import type { NdArray } from "@ao/core";
import { rowsOf } from "@ao/core/internal";
import { type Cholesky, cholesky } from "@ao/linalg";
import type { Geometry } from "@ao/optics/internal";

export type Solver = Pick<Cholesky, "solveMatrix">;

/** Radians, and a share of a slope's variance. */
const ROUNDING = 1e-12;

/** Half of the packed slopes, and their images. */
interface Pairs {
  readonly own: Int32Array;
  readonly images: Int32Array;
}

/** What a half turn would make of each slope, if every slope has another for its image. */
function pairsOf({ sensors, slopeCount }: Geometry): Pairs | undefined {
  const images = new Int32Array(slopeCount);
  for (const { direction, valid, packedStart } of sensors) {
    const count = valid.length;
    const opposite = sensors.find(
      (other) =>
        other.valid.length === count && other.direction.every((angle, k) => Math.abs(angle + direction[k]) < ROUNDING),
    );
    if (!opposite) return undefined;
    for (let k = 0; k < 2 * count; k++)
      images[packedStart + k] = opposite.packedStart + k + count - 1 - 2 * (k % count);
  }
  if (images.some((image, slope) => image === slope || images[image] !== slope)) return undefined;
  const own = Int32Array.from(images.keys()).filter((slope) => slope < images[slope]);
  return { own, images: own.map((slope) => images[slope]) };
}

/** The lower triangles of A's two halves, unless A differs from its image, as by a mask, an offset or the noise. */
function halvesOf(A: NdArray, { own, images }: Pairs): NdArray[] | undefined {
  const size = own.length;
  const rows = rowsOf(A);
  const [even, odd] = [0, 1].map(() => new Float64Array(size * size));
  for (let i = 0; i < size; i++) {
    const [row, imageRow] = [rows[own[i]], rows[images[i]]];
    const limit = ROUNDING * row[own[i]];
    for (let j = 0; j <= i; j++) {
      const near = row[own[j]];
      const far = row[images[j]];
      if (Math.abs(near - imageRow[images[j]]) + Math.abs(far - imageRow[own[j]]) > limit) return undefined;
      even[i * size + j] = near + far;
      odd[i * size + j] = near - far;
    }
  }
  return [even, odd].map((data) => ({ data, shape: [size, size] }));
}

/** Writes share · (a + b) and share · (a − b). */
function mix(a: Float64Array, b: Float64Array, share: number, sum: Float64Array, difference: Float64Array): void {
  for (let k = 0; k < a.length; k++) {
    sum[k] = share * (a[k] + b[k]);
    difference[k] = share * (a[k] - b[k]);
  }
}

/** Solves with the covariance A of a geometry's slopes in two halves, if a half turn leaves it unchanged. */
export function solverInHalves(geometry: Geometry, A: NdArray, threads?: number): Solver | undefined {
  const pairs = pairsOf(geometry);
  const factors = pairs && halvesOf(A, pairs)?.map((half) => cholesky(half, { threads }));
  if (!factors) return undefined;
  const { own, images } = pairs;
  return {
    solveMatrix({ data, shape }) {
      const X = { data: new Float64Array(data), shape };
      const rows = rowsOf(X);
      const sides = factors.map(() => ({ data: new Float64Array(data.length / 2), shape: [own.length, shape[1]] }));
      const [sums, differences] = sides.map((side) => rowsOf(side));
      own.forEach((slope, i) => mix(rows[slope], rows[images[i]], 0.5, sums[i], differences[i]));
      const [even, odd] = factors.map((factor, k) => rowsOf(factor.solveMatrix(sides[k])));
      own.forEach((slope, i) => mix(even[i], odd[i], 1, rows[slope], rows[images[i]]));
      return X;
    },
  };
}
