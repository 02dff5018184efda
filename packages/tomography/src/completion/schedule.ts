// The steps of a transposed solve. Conjugate gradients would spend theirs on the far side of the torus, which a row of
// the reconstructor reaches but slopes do not, and break down there in float32. Fixed steps give the exact transpose of
// one linear map, whose residual is bounded for every frame. They are those of Brakhage's ν-method, for ν = 1.
import { type Geometry, noiseShape } from "@ao/optics/internal";

/** The residual falls as the square of the steps. This many over √tolerance are as accurate as a converged frame. */
const STEPS = 3;
/** Float32 gives no more. */
const LEAST_TOLERANCE = 1e-6;

/** The largest eigenvalue of B, or 1: a bound on those of the preconditioned equations. */
function largestWeight({ sensors }: Geometry): number {
  let largest = 1;
  for (const sensor of sensors) {
    for (let k = 0; k < sensor.valid.length; k++) {
      const [xx, xy, yy] = noiseShape(sensor, k);
      largest = Math.max(largest, 1 / ((xx + yy) / 2 - Math.hypot((xx - yy) / 2, xy)));
    }
  }
  return largest;
}

/** α and β of each step in turn. */
export function rowSchedule(geometry: Geometry, tolerance: number): number[] {
  const bound = largestWeight(geometry);
  const count = Math.ceil(STEPS * Math.sqrt(bound / Math.max(tolerance, LEAST_TOLERANCE)));
  const alpha = (k: number): number => (4 * k * (2 * k + 1)) / ((k + 1) * (2 * k + 3));
  const beta = (k: number): number => ((k - 1) ** 2 * (2 * k - 3)) / (k * k * (2 * k + 1));
  const accelerated = Array.from({ length: count }, (_, k) => [alpha(k + 1) / bound, beta(k + 1)]);
  // A plain step clears what is left of the smooth slopes inside the pupil, which are by far the largest.
  return [...accelerated.flat(), 1 / bound, 0];
}
