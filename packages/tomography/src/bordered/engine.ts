// Low-order sensors as a border on alike fine ones. A fast method estimates the wavefronts towards the targets and the
// low-order stars from the fine slopes alone. What the low-order slopes hold beyond that, their innovation d, then adds
// G S⁻¹ d to each target, where S is the Schur complement of the fine slopes' covariance in that of all.
import { type FloatArray, fromDense, InputError, type Operator } from "@ao/core";
import { cgWorkspace } from "@ao/krylov";
import { cholesky } from "@ao/linalg";
import { type Geometry, type SensorGeometry, wavefrontWriter, withSensors } from "@ao/optics/internal";
import { denseProduct } from "../dense-product.js";
import { checkRow, copyStats, type Engine, type MethodTraits, type Settings } from "../engine.js";
import { SlopeFilter, slopeTooLarge } from "../slopes.js";
import { slopePrediction } from "./prediction.js";
import { innovationStatistics, type Split } from "./statistics.js";

/** Some of a system's sensors, with their slopes packed. */
class Share {
  readonly geometry: Geometry;
  readonly slopes: Float64Array;
  readonly #given: readonly SensorGeometry[];
  readonly #packedLength: number;

  constructor(whole: Geometry, isLowOrder: boolean) {
    this.#given = whole.sensors.filter((sensor) => sensor.isLowOrder === isLowOrder);
    this.#packedLength = whole.slopeCount;
    this.geometry = { ...withSensors(whole, this.#given), unseenModes: whole.unseenModes };
    this.slopes = new Float64Array(this.geometry.slopeCount);
  }

  /** Takes its slopes from a frame of all, packed or of whole grids. */
  read(frame: FloatArray): Float64Array {
    const { slopes } = this;
    for (let s = 0, to = 0; s < this.#given.length; s++) {
      const { valid, size, packedStart, gridStart } = this.#given[s];
      if (frame.length === this.#packedLength) {
        for (let i = packedStart, end = i + 2 * valid.length; i < end; i++) slopes[to++] = frame[i];
        continue;
      }
      for (let start = gridStart; start <= gridStart + size * size; start += size * size) {
        for (let k = 0; k < valid.length; k++) slopes[to++] = frame[start + valid[k]];
      }
    }
    return slopes;
  }

  /** Puts them back in a packed frame of all. */
  write(frame: FloatArray): void {
    this.geometry.sensors.forEach(({ packedStart, valid }, s) => {
      frame.set(this.slopes.subarray(packedStart, packedStart + 2 * valid.length), this.#given[s].packedStart);
    });
  }
}

/** M A M, for the filter's latest frame. */
function filtered(filter: SlopeFilter, A: Operator): Operator {
  const input = new Float64Array(A.columns);
  return {
    rows: A.rows,
    columns: A.columns,
    apply(x, out) {
      input.set(x);
      filter.apply(input);
      A.apply(input, out);
      filter.apply(out);
    },
  };
}

/** A system without its low-order sensors. */
export const fineSensorsOf = (geometry: Geometry): Geometry => new Share(geometry, false).geometry;

/**
 * Makes a method that needs alike sensors serve a system that may have low-order ones too. A filter has no static map,
 * so S and G are those of its `staticTwin`.
 */
export function borderedEngine(
  method: Pick<MethodTraits, "create" | "staticTwin">,
  geometry: Geometry,
  settings: Settings,
): Engine {
  if (!geometry.sensors.some(({ isLowOrder }) => isLowOrder)) return method.create(geometry, settings);
  const [fine, low] = [new Share(geometry, false), new Share(geometry, true)];
  const split: Split = { fine: fine.geometry, low: low.geometry };
  const prediction = slopePrediction(split.low);
  const guides = split.low.sensors.map(({ direction }) => direction);
  const guided = [
    { ...split.fine, targets: [...geometry.targets, ...guides], corners: prediction.corners, unseenModes: [] },
    { ...settings, guideCount: guides.length },
  ] satisfies [Geometry, Settings];
  const engine = method.create(...guided);
  const map = method.staticTwin?.(...guided) ?? engine;
  const { covariance, withError } = innovationStatistics(split, settings, map, prediction);
  const transposedG = denseProduct(withError, 1);

  // S⁻¹ leaves CG one iteration for each low-order slope that is dropped or mode that is removed.
  const filter = new SlopeFilter(split.low);
  const S = filtered(filter, fromDense(covariance));
  const options = { preconditioner: filtered(filter, cholesky(covariance).inverse), tolerance: 1e-8 };
  const solver = cgWorkspace(S.rows);
  const innovation = new Float64Array(S.rows);
  const phase = new Float64Array(prediction.columns);
  const correction = new Float64Array(transposedG.columns);
  const writeWavefront = wavefrontWriter(geometry);

  return {
    ...engine,
    solve(slopes, out, iterations, report) {
      try {
        filter.read(low.read(slopes));
        engine.solve(fine.read(slopes), phase, iterations, report);
      } catch (error) {
        // Each share knows only its own numbering.
        throw error instanceof InputError ? slopeTooLarge(geometry, slopes) : error;
      }
      report.dropped += filter.dropped;
      prediction.apply(phase, innovation);
      for (let i = 0; i < innovation.length; i++) innovation[i] = filter.slopes[i] - innovation[i];
      filter.apply(innovation);
      const stats = solver.solve(S, innovation, options);
      if (stats.status !== "converged") copyStats(stats, report);
      transposedG.applyAdjoint(solver.x, correction);
      for (let i = 0; i < correction.length; i++) correction[i] += phase[i];
      writeWavefront(correction, out);
    },
    transpose(given, slopes) {
      filter.read(innovation.fill(0));
      writeWavefront(given, correction);
      transposedG.apply(correction, innovation);
      filter.apply(innovation);
      checkRow(solver.solve(S, innovation, options));
      low.slopes.set(solver.x);
      prediction.applyAdjoint(low.slopes, phase);
      for (let i = 0; i < phase.length; i++) phase[i] = (i < correction.length ? correction[i] : 0) - phase[i];
      engine.transpose(phase, fine.slopes);
      fine.write(slopes);
      low.write(slopes);
    },
  };
}
