// Taking out each frame's mean curvature lowers the covariance of two blocks by that of each with the other sensor's
// mean. On a small sensor that is several hundredths of a peak, so it is worked out from the layers and put back.
import { positionOf } from "@ao/optics/internal";
import { Curvatures } from "./curvature.js";
import { kernelAt } from "./kernel.js";
import { lagCorrelators } from "./lag-correlator.js";
import { correlatorOf } from "./measure.js";
import { overlayOf, type Residual, type Sheet } from "./residual.js";

/** With more blocks than this, the maps' free constants leave only thousandths. */
const MOST_BLOCKS = 1000;

/** For each block of the later sensor, and of the earlier, its covariance with the other's mean. */
function withMeans({ map, kernels }: Residual, sheets: readonly Sheet[]): Float64Array[] {
  const [later, earlier] = map.blocks;
  const { size } = later;
  const ranks = new Int32Array(size * size).fill(-1);
  later.valid.forEach((block, rank) => (ranks[block] = rank));
  const [ofLater, ofEarlier] = map.blocks.map(({ valid }) => new Float64Array(valid.length));
  for (const sheet of sheets) {
    const { kernel, power, centreX, centreY, cos, sin } = overlayOf(map, kernels, sheet, size);
    for (let k = 0; k < ofEarlier.length; k++) {
      const [ownX, ownY] = positionOf(earlier, k);
      const [x, y] = [centreX + cos * ownX - sin * ownY, centreY + sin * ownX + cos * ownY];
      const [right, top] = [Math.min(size - 1, x + kernel.reach), Math.min(size - 1, y + kernel.reach)];
      for (let row = Math.max(0, Math.ceil(y - kernel.reach)); row <= top; row++) {
        for (let column = Math.max(0, Math.ceil(x - kernel.reach)); column <= right; column++) {
          const rank = ranks[row * size + column];
          if (rank < 0) continue;
          const value = sheet.fraction * power * kernelAt(kernel, column - x, row - y);
          ofLater[rank] += value / ofEarlier.length;
          ofEarlier[k] += value / ofLater.length;
        }
      }
    }
  }
  return [ofLater, ofEarlier];
}

/** Gives simultaneous maps what these layers would have lost, in place of what they were given before. */
export function restoreFocus(residuals: readonly Residual[], sheets: readonly Sheet[]): void {
  const byLag = lagCorrelators();
  for (const residual of residuals) {
    const { blocks } = residual.map;
    if (blocks.every(({ valid }) => valid.length > MOST_BLOCKS)) continue;
    const sides = blocks.map((own) => new Curvatures(own));
    const correlator = correlatorOf(sides[0], sides[1], 0, byLag);
    // Two made-up frames, each of one sensor's losses against ones, are pooled as the measured frames were.
    withMeans(residual, sheets).forEach((losses, i) => {
      sides[i].set(losses);
      sides[1 - i].set(sides[1 - i].values.fill(1));
      correlator.add();
    });
    const { sums, counts } = correlator.finish();
    residual.setBias(sums.map((sum, i) => (counts[i] > 0 ? (-2 * sum) / counts[i] : 0)));
  }
}
