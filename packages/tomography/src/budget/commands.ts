// The controller, seen backwards: weights on a mirror's shape are weights on the slopes that command it.
import { compose, fromDense, type OperatorWithAdjoint } from "@ao/core";
import { addScaled, rowsOf } from "@ao/core/internal";
import type { Pair } from "@ao/optics";
import type { Geometry, LayerGeometry } from "@ao/optics/internal";
import type { ControlLaw, ControlPart } from "../control/law.js";
import { forEachNoiseBlock } from "../covariance/matrices.js";
import { addFiltered, noiseGain } from "./filter.js";
import { WeightedSlopes } from "./sensing.js";
import { emptyResponse, type Response, type Waves } from "./waves.js";

/** The parts of the controller that have one gain. */
interface Branch {
  readonly gain: number;
  readonly maps: readonly OperatorWithAdjoint[];
  readonly weights: Float64Array;
  readonly slopes: WeightedSlopes;
}

/** The targets and the map share them. */
const knownParts = new WeakMap<ControlLaw, ControlPart[]>();

/** The law's parts. The low-order one has few rows, which are solved for once and kept. */
function partsOf({ high, low }: ControlLaw): ControlPart[] {
  if (!low) return [high];
  const { rows, columns } = low.innovation;
  const matrix = { data: new Float64Array(rows * columns), shape: [rows, columns] };
  rowsOf(matrix).forEach((row, i) => low.innovation.applyAdjoint(new Float64Array(rows).fill(1, i, i + 1), row));
  return [high, { gain: low.gain, map: compose(low.shapes, fromDense(matrix)) }];
}

/** A weighted sum of the commands, as a functional of the true sky and of the sensors' noise. */
export class WeightedCommands {
  readonly #law: ControlLaw;
  readonly #truth: Geometry;
  readonly #branches: readonly Branch[];

  constructor(law: ControlLaw, truth: Geometry) {
    const parts = knownParts.get(law) ?? partsOf(law);
    knownParts.set(law, parts);
    this.#law = law;
    this.#truth = truth;
    this.#branches = [...new Set(parts.map(({ gain }) => gain))].map((gain) => ({
      gain,
      maps: parts.filter((part) => part.gain === gain).map(({ map }) => map),
      weights: new Float64Array(truth.slopeCount),
      slopes: new WeightedSlopes(truth),
    }));
  }

  /** Sets the commands' weights. It costs one solve of the estimate's equations. */
  load(commandWeights: Float64Array): void {
    const part = new Float64Array(this.#truth.slopeCount);
    for (const { maps, weights, slopes } of this.#branches) {
      weights.fill(0);
      for (const map of maps) {
        map.applyAdjoint(commandWeights, part);
        addScaled(weights, 1, part);
      }
      slopes.load(weights);
    }
  }

  /** The variance that noise gives it: the second term of Ono et al. (2018), Eq. 38, after the loop's filter. */
  noise(): number {
    let variance = 0;
    for (const { gain, weights: a } of this.#branches) {
      for (const { gain: otherGain, weights: b } of this.#branches) {
        let sum = 0;
        forEachNoiseBlock(this.#truth, (x, y, xx, xy, yy) => {
          sum += xx * a[x] * b[x] + xy * (a[x] * b[y] + a[y] * b[x]) + yy * a[y] * b[y];
        });
        variance += sum * noiseGain(this.#law.correction.loop, gain, otherGain);
      }
    }
    return variance;
  }

  /** Its responses to a layer's waves: in the loop, and if the commands followed the slopes at once. */
  respond({ range, wind }: Pick<LayerGeometry, "range"> & { wind?: Pair }, waves: Waves) {
    const [lagging, instant]: Response[] = [emptyResponse(waves), emptyResponse(waves)];
    for (const { gain, slopes } of this.#branches) {
      const response = slopes.respond(range, waves);
      addScaled(instant.re, 1, response.re);
      addScaled(instant.im, 1, response.im);
      if (wind) addFiltered(this.#law.correction.loop, gain, wind, waves, response, lagging);
    }
    return { lagging: wind ? lagging : instant, instant };
  }
}
