import type { FloatArray, OperatorWithAdjoint } from "@ao/core";
import type { Geometry } from "@ao/optics/internal";
import { type Span, spanOf } from "./covariance/kernels.js";
import { planeCount, type Screen, type Taps } from "./screens.js";

/** What each tap along one axis adds to the index of a sample in the planes. */
function offsetsOf({ firsts }: Taps, span: Span, oversampling: number, step: number, planeStep: number): Int32Array {
  return Int32Array.from({ length: 4 * firsts.length }, (_, tap) => {
    const fine = firsts[tap >> 2] + (tap & 3);
    const coarse = Math.floor(fine / oversampling);
    return (coarse - span.first) * step + (fine - coarse * oversampling) * planeStep;
  });
}

/** From the planes that `planeSlopeOperator` gives, to every corner of every target (Ono et al. 2018, Eq. 32). */
export function raySum({ corners: { size }, targets }: Geometry, screens: readonly Screen[]): OperatorWithAdjoint {
  const [across, down] = [spanOf(screens, "x"), spanOf(screens, "y")];
  const area = across.count * down.count;
  const views = screens.flatMap(({ views, oversampling, firstPlane }) =>
    views.map(({ target, x, y }) => ({
      from: firstPlane * area,
      to: target * size * size,
      xOffsets: offsetsOf(x, across, oversampling, 1, area),
      yOffsets: offsetsOf(y, down, oversampling, across.count, oversampling * area),
      xWeights: x.weights,
      yWeights: y.weights,
    })),
  );
  return {
    rows: targets.length * size * size,
    columns: planeCount(screens) * area,
    apply(planes: FloatArray, out: FloatArray) {
      out.fill(0);
      for (let view = 0; view < views.length; view++) {
        const { from, to, xOffsets, yOffsets, xWeights, yWeights } = views[view];
        for (let i = 0; i < 4 * size; i++) {
          const source = from + yOffsets[i];
          const row = to + (i >> 2) * size;
          for (let j = 0; j < 4 * size; j++)
            out[row + (j >> 2)] += yWeights[i] * xWeights[j] * planes[source + xOffsets[j]];
        }
      }
    },
    applyAdjoint(phase: FloatArray, planes: FloatArray) {
      planes.fill(0);
      for (const { from, to, xOffsets, yOffsets, xWeights, yWeights } of views) {
        for (let i = 0; i < 4 * size; i++) {
          const source = from + yOffsets[i];
          const row = to + (i >> 2) * size;
          for (let j = 0; j < 4 * size; j++)
            planes[source + xOffsets[j]] += yWeights[i] * xWeights[j] * phase[row + (j >> 2)];
        }
      }
    },
  };
}
