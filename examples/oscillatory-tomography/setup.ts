// The aquifer of Saibaba, Bakhos and Kitanidis (2013), Table 1. The paper gives neither its wells nor its rate.
import { gridMesh } from "@ao/fem";
import type { Aquifer, PeriodicTest } from "@ao/models";
import { frankeField } from "../support/franke.js";

export const MEAN = -11.02;
export const STORATIVITY = Math.exp(-11.52);
const VARIANCE = 1.42;
/** In m³/s. */
const RATE = 1e-5;
/** From the pump at the centre to the rows and columns of the wells, in m: one to five penetration depths. */
export const OFFSETS = [-15, -5, 5, 15];

/** A square of `points`² nodes and this side in m. Well 0 pumps, and the 16 others are read. */
export function squareAquifer(points: number, side: number): { aquifer: Aquifer; truth: Float64Array } {
  const bounds = [0, side];
  const mesh = gridMesh([points - 1, points - 1], { bounds: [bounds, bounds] });
  const offsets = [[0, 0], ...OFFSETS.flatMap((y) => OFFSETS.map((x) => [x, y]))];
  const wells = offsets.map((offset) => ({ position: offset.map((length) => side / 2 + length) }));
  const aquifer = { mesh, wells, transmissivity: "field", storativity: STORATIVITY } as const;
  return { aquifer, truth: frankeField(mesh, side, MEAN, VARIANCE) };
}

/** Tests at evenly spaced frequencies between two periods. A single one has the longest. */
export function sweep(count: number, longest: number, shortest: number): PeriodicTest[] {
  const wells = Array.from({ length: OFFSETS.length ** 2 }, (_, i) => i + 1);
  return Array.from({ length: count }, (_, j) => {
    const frequency = 1 / longest + ((1 / shortest - 1 / longest) * j) / Math.max(count - 1, 1);
    return { period: 1 / frequency, pumps: [{ well: 0, rate: RATE }], wells };
  });
}
