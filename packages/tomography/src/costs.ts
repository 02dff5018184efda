// Rough times of the methods, in seconds on one core, fitted to systems of 300 to 47,000 slopes. Only their ratios matter,
// and those within a factor of two or so. They do not depend on the machine, so neither does the method that is chosen.
import { type Geometry, withSensors } from "@ao/optics/internal";
import { chooseTorus } from "./completion/torus.js";
import { layeredModel, type ModelSettings } from "./layered/model.js";
import { layerTorus } from "./layered/prior.js";

export interface Cost {
  readonly setUp: number;
  /** An iteration. A frame costs about one more than it takes. */
  readonly pass: number;
  /** Those that a frame takes to reach the tolerance. */
  readonly iterations: number;
}

export function denseCost({ sensors, slopeCount, layers, targets, corners }: Geometry): Cost {
  const outputs = targets.length * corners.valid.length;
  const covariances = slopeCount * (slopeCount / 2 + outputs);
  // Covariances between grids with different axes do not separate, and are sampled.
  let sampled = 0;
  for (const a of sensors) {
    const crossed = sensors.reduce((count, b) => count + (a.rotation === b.rotation ? 0 : b.valid.length), 0);
    sampled += 2 * a.valid.length * (crossed + (a.rotation === 0 ? 0 : outputs));
  }
  const flops = slopeCount ** 2 * (slopeCount / 3 + 2 * outputs);
  return {
    setUp: (20e-9 * covariances + 120e-9 * sampled) * layers.length + 0.07e-9 * flops,
    pass: 0.4e-9 * slopeCount * outputs,
    iterations: 0,
  };
}

export function completionCost(geometry: Geometry): Cost {
  const fine = geometry.sensors.filter(({ isLowOrder }) => !isLowOrder);
  const [rows, columns] = chooseTorus(withSensors(geometry, fine));
  const values = 2 * fine.length * rows * columns;
  return { setUp: 1e-6 * values * geometry.layers.length, pass: 10e-9 * values, iterations: 50 };
}

export function sparseCost(geometry: Geometry, settings: ModelSettings): Cost {
  const [rows, columns] = layerTorus(geometry, layeredModel(geometry, settings).grids);
  const unknowns = geometry.layers.length * rows * columns;
  return { setUp: 2e-6 * unknowns, pass: (12 + 3 * geometry.sensors.length) * 1e-9 * unknowns, iterations: 40 };
}
