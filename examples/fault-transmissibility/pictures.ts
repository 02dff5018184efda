import { evaluate, functionSpace } from "@ao/fem";
import type { FaultFlow } from "@ao/models";
import { bandPanel, fieldPanels, type Panel } from "../support/picture.js";
import { alongFault } from "./setup.js";

export interface Bands {
  readonly mean: Float64Array;
  readonly variance: Float64Array;
  readonly truth: Float64Array;
}

export function band(model: FaultFlow, fault: number, title: string, { mean, variance, truth }: Bands): Panel {
  const { distance, pick } = alongFault(model, fault);
  const deviation = pick(variance).map(Math.sqrt);
  return bandPanel({ title, label: "ln t", unit: "", distance, estimate: pick(mean), deviation, truth: pick(truth) });
}

/** The pressure, with the faults drawn over it. */
export function pressureMap(model: FaultFlow, m: Float64Array, title: string): Panel[] {
  const { pressure } = model.flow(m);
  const { mesh } = pressure.space;
  const values = evaluate(mesh, pressure, functionSpace(mesh, "P0").points).data;
  const lines = model.faults.flatMap(({ mesh: { cells, points } }) =>
    Array.from({ length: cells.shape[0] }, (_, cell) =>
      [0, 1, 2, 3].map((k) => points.data[2 * cells.data[2 * cell + (k >> 1)] + (k % 2)]),
    ),
  );
  return fieldPanels(mesh, [{ title, values }], { label: "Pressure", lines });
}
