// The paper's inverse problems: flow across the unit square, read by a lattice of sensors.
import { createRandom } from "@ao/core";
import { gridMesh, lumpedMass, functionSpace, type Mesh, nameParts } from "@ao/fem";
import { type FaultFlow, faultFlow, type FaultFlowOptions, faultPrior } from "@ao/models";

export const EXAMPLE = "fault-transmissibility";
export const SIDES = { left: { pressure: 0 }, right: { pressure: 1 } };
export const PRIOR = { delta: 0.4, gamma: 0.004 };

type Interval = readonly [number, number];

/** n x n squares, with a fault at x = ½ that stops `gap` short of the top and the bottom. */
export const faultedSquare = (n: number, gap = 0.25): Mesh =>
  nameParts(gridMesh([n, n]), {
    regions: { east: ([x]) => x > 0.5, band: ([, y]) => y > gap && y < 1 - gap },
    interfaces: { fault: ([x, y]) => x === 0.5 && y >= gap && y <= 1 - gap },
  });

export function lattice(count: number, [left, right]: Interval, [bottom, top]: Interval): number[][] {
  const steps = Array.from({ length: count }, (_, i) => i / (count - 1));
  return steps.flatMap((up) => steps.map((across) => [left + across * (right - left), bottom + up * (top - bottom)]));
}

/** Their (35). */
export const wave = ([, y]: Float64Array): number => 2 * Math.sin(8 * Math.PI * (y - 0.5));

/** The model of their §5.2, with `count` x `count` sensors. */
export function paperModel(n: number, count: number, options: Partial<FaultFlowOptions> = {}): FaultFlow {
  const sensors = lattice(count, [0.2, 0.8], [0.1, 0.9]);
  return faultFlow(faultedSquare(n), { faults: "fault", boundaries: SIDES, sensors, ...options });
}

/** Readings with errors of 1% of the largest. */
export function simulate(model: FaultFlow, truth: Float64Array, seed: number): { data: Float64Array; noise: number } {
  const exact = model.solve(truth).data;
  const [noise, random] = [0.01 * Math.max(...exact), createRandom(seed)];
  return { data: exact.map((value) => value + noise * random.normal()), noise };
}

export const problemOf = (model: FaultFlow, truth: Float64Array, seed: number) => ({
  model,
  prior: faultPrior(model, PRIOR),
  ...simulate(model, truth, seed),
});

/** The integral over each fault of a function of the parameter's index. */
export const integrals = ({ faults }: FaultFlow, integrand: (index: number) => number): number[] =>
  faults.map(({ mesh, offset }) =>
    lumpedMass(functionSpace(mesh, "P1")).reduce((sum, weight, i) => sum + weight * integrand(offset + i), 0),
  );

/** On each fault, the integral of one list over that of another. */
export function ratios(model: FaultFlow, above: Float64Array, below: Float64Array): number[] {
  const [tops, bottoms] = [above, below].map((values) => integrals(model, (i) => values[i]));
  return tops.map((top, k) => top / bottoms[k]);
}

/** Puts a fault's share of the parameters in order of height, which rises along each of ours, with their distances. */
export function alongFault({ faults }: FaultFlow, index: number) {
  const { mesh, offset, size } = faults[index];
  const { data } = mesh.points;
  const order = Array.from({ length: size }, (_, i) => i).sort((a, b) => data[2 * a + 1] - data[2 * b + 1]);
  let length = 0;
  const distance = order.map((vertex, i) => {
    const last = order[Math.max(0, i - 1)];
    return (length += Math.hypot(data[2 * vertex] - data[2 * last], data[2 * vertex + 1] - data[2 * last + 1]));
  });
  return { distance, pick: (values: Float64Array) => order.map((vertex) => values[offset + vertex]) };
}
