// With R the fine sensors' reconstructor and Wᵀ its prediction of the low-order slopes, the innovation is d = s_l − Wᵀ s_f.
// Its covariance S, and its covariance G with the error φ − R s_f, are small differences of large terms. So they are
// worked out with the exact covariances for R and W as the method has them, which also keeps S positive definite.
import { adjoint, compose, type NdArray, type OperatorWithAdjoint, sum } from "@ao/core";
import { addScaled, dot, largestMagnitude, rowsOf, scaleInPlace } from "@ao/core/internal";
import { type Geometry, gridIndices, wavefrontWriter } from "@ao/optics/internal";
import { planeComb, planeSlopeOperator, slopeSlopeOperator, spanOf } from "../covariance/kernels.js";
import { crossSlopeMatrix, noisySlopeMatrix } from "../covariance/matrices.js";
import { addSampledPhase } from "../covariance/sampled.js";
import { type Engine, type Report, type Settings } from "../engine.js";
import { raySum } from "../ray-sum.js";
import { GUIDE_SAMPLING, planeCount, planScreens, type Screen } from "../screens.js";
import { gridOperators, noiseCovariance } from "../toeplitz.js";

/** A system's sensors in two sets, each with the system's own targets, corners and unseen modes. */
export interface Split {
  readonly fine: Geometry;
  readonly low: Geometry;
}

/** R Cov(s_f, d) is a small correction to G, for which this many are ample. */
const CORRECTION_ITERATIONS = 60;

/** The covariance of each low-order slope with the samples of screens that have one plane each. */
function withPlanes({ fine, low }: Split, screens: readonly Screen[]): Float64Array[] {
  const spans = [spanOf(screens, "x"), spanOf(screens, "y")];
  const area = spans[0].count * spans[1].count;
  const rowStep = planeCount(screens) * area;
  const data = new Float64Array(low.slopeCount * rowStep);
  const points = new Float64Array(2 * area);
  for (const screen of screens) {
    for (const layer of screen.layers) {
      const [x, y] = spans.map((span, axis) => planeComb(fine, screen, 0, span, layer, axis));
      for (let i = 0; i < area; i++) {
        points[2 * i] = x.start + (i % x.count) * x.step;
        points[2 * i + 1] = y.start + Math.floor(i / x.count) * y.step;
      }
      for (const sensor of low.sensors) {
        const start = sensor.packedStart * rowStep + screen.firstPlane * area;
        addSampledPhase(low, "area", sensor, layer, points, { data, start, rowStep, columnStep: 1 });
      }
    }
  }
  return rowsOf({ data, shape: [low.slopeCount, rowStep] });
}

/** S, and Gᵀ with a column for each value of the output. `engine` gives the wavefronts that `prediction` takes. */
export function innovationStatistics(
  split: Split,
  { gradient }: Settings,
  engine: Engine,
  prediction: OperatorWithAdjoint,
): { covariance: NdArray; withError: NdArray } {
  const { fine, low } = split;
  const count = low.slopeCount;
  // G is smooth, and its terms cancel before they are interpolated.
  const screens = planScreens(fine, GUIDE_SAMPLING);
  const [unpack] = gridOperators(gridIndices(fine), fine.gridSlopeCount);
  const ofGrids = slopeSlopeOperator(fine, gradient, { threads: 1 });
  const ofFine = sum(compose(adjoint(unpack), ofGrids, unpack), noiseCovariance(fine));
  const toPlanes = compose(planeSlopeOperator(fine, gradient, screens, { threads: 1 }), unpack);
  const toTargets = raySum(fine, screens);
  const writeWavefront = wavefrontWriter(fine);
  const lowFine = rowsOf(crossSlopeMatrix(low, fine, gradient));
  const lowPlanes = withPlanes(split, screens);

  const phase = new Float64Array(prediction.columns);
  const predictors = lowFine.map((_, j) => {
    const unit = Float64Array.from(lowFine, (_, i) => (i === j ? 1 : 0));
    const predictor = new Float64Array(fine.slopeCount);
    prediction.applyAdjoint(unit, phase);
    engine.transpose(phase, predictor);
    return predictor;
  });

  const covariance = noisySlopeMatrix(low, gradient);
  const withError = { data: new Float64Array(count * toTargets.rows), shape: [count, toTargets.rows] };
  const [withFine, planes, error] = [fine.slopeCount, toPlanes.rows, toTargets.rows].map((n) => new Float64Array(n));
  const report: Report = { status: "converged", iterations: 0, residual: 0, dropped: 0 };
  rowsOf(withError).forEach((row, j) => {
    // Cov(s_f, d), which would vanish if the method were exact.
    ofFine.apply(predictors[j], withFine);
    for (let i = 0; i < withFine.length; i++) withFine[i] = lowFine[j][i] - withFine[i];
    for (let i = 0; i < count; i++) {
      covariance.data[i * count + j] -= dot(lowFine[i], predictors[j]) + dot(predictors[i], withFine);
    }
    toPlanes.apply(predictors[j], planes);
    addScaled(lowPlanes[j], -1, planes);
    toTargets.apply(lowPlanes[j], error);

    // The engine expects numbers of the size of slopes.
    const scale = largestMagnitude(withFine) / fine.sensors[0].noise || 1;
    scaleInPlace(withFine, 1 / scale);
    engine.reset();
    engine.solve(withFine, phase, CORRECTION_ITERATIONS, report);
    addScaled(error, -scale, phase);
    writeWavefront(error, row);
  });
  engine.reset();
  return { covariance, withError };
}
