// The factor on α of Yudytskiy et al. (2014), Eq. 14, for the flux. The paper tunes it by hand.
import type { Geometry } from "@ao/optics/internal";
import { slopeDeviation } from "../covariance/layered.js";
import { sparseNoiseFloor } from "../layered/defaults.js";
import type { ModelSettings } from "../layered/model.js";

/**
 * The turbulence between the grids' points is in the slopes but not in the model, so it acts as more noise. α grows by
 * as much as that would lower the slopes' total weight: hardly for faint stars, and most for bright ones, as in Table 5.
 */
export function priorWeightOf(geometry: Geometry, settings: ModelSettings): number {
  let [assumed, real] = [0, 0];
  for (const sensor of geometry.sensors.filter(({ isLowOrder }) => !isLowOrder)) {
    const unmodelled = sparseNoiseFloor(sensor, geometry, settings) * slopeDeviation(geometry, sensor);
    assumed += sensor.valid.length / sensor.noise ** 2;
    real += sensor.valid.length / (sensor.noise ** 2 + unmodelled ** 2);
  }
  return real > 0 ? assumed / real : 1;
}
