import type { FaultEstimate, FaultProblem, FaultResult } from "@ao/toolkit";
import { bandPanel } from "../../plot/band.js";
import { fieldPanels } from "../../plot/field.js";
import type { Panel } from "../../plot/figure.js";
import { linePanel, type Series } from "../../plot/lines.js";
import { extent } from "../../plot/map.js";
import { shortNames } from "../../plot/names.js";
import { INK } from "../../plot/svg.js";

const LABEL = "ln t";
const AXES = ["x", "y", "z"];
const NAME_LENGTH = 30;
const SIZE = 240;

function pointOf({ mesh: { points } }: FaultEstimate, vertex: number): number[] {
  const space = points.shape[1];
  return [...points.data.subarray(space * vertex, space * (vertex + 1))];
}

/** A surface, seen along the axis from which it looks largest. */
function surfacePanels(fault: FaultEstimate, name: string): Panel[] {
  const { points, cells } = fault.mesh;
  const areas = [0, 0, 0];
  for (let cell = 0; cell < cells.shape[0]; cell++) {
    const [a, b, c] = [0, 1, 2].map((corner) => pointOf(fault, cells.data[3 * cell + corner]));
    for (let axis = 0; axis < 3; axis++) {
      const [i, j] = [(axis + 1) % 3, (axis + 2) % 3];
      areas[axis] += Math.abs((b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]));
    }
  }
  const hidden = areas.indexOf(Math.max(...areas));
  const seen = {
    cells,
    points: { data: points.data.filter((_, at) => at % 3 !== hidden), shape: [points.shape[0], 2] },
  };
  const style = { unit: "m", axes: AXES.filter((_, axis) => axis !== hidden), size: SIZE };
  return [
    ...fieldPanels(seen, [{ title: name, values: fault.estimate }], { ...style, label: LABEL }),
    ...fieldPanels(seen, [{ title: "Standard deviation", values: fault.deviation }], {
      ...style,
      label: `σ of ${LABEL}`,
    }),
  ];
}

/** A branched line has no one distance along it, so its vertices stand at their x or y, whichever spreads them more. */
function branchedPanel(fault: FaultEstimate, title: string): Panel {
  const { estimate, deviation } = fault;
  const coordinates = [0, 1].map((axis) => Array.from(estimate, (_, vertex) => pointOf(fault, vertex)[axis]));
  const [across, up] = coordinates.map((values) => extent([values])).map(([low, high]) => high - low);
  const axis = across >= up ? 0 : 1;
  const x = coordinates[axis];
  const bound = (side: number): Float64Array => estimate.map((value, k) => value + 2 * side * deviation[k]);
  const series: Series[] = [
    { name: "Estimate", x, y: estimate, style: "points" },
    { name: "± 2σ", x: [...x, ...x], y: [...bound(-1), ...bound(1)], style: "points", mark: "disc", colour: "#888" },
  ];
  return linePanel({ title, x: { label: `${AXES[axis]} (m)` }, y: { label: LABEL }, series, height: 180 });
}

function linePanelOf(fault: FaultEstimate, title: string): Panel {
  if (!fault.path) return branchedPanel(fault, title);
  const { vertices, distances } = fault.path;
  const [estimate, deviation] = [fault.estimate, fault.deviation].map((values) =>
    Array.from(vertices, (at) => values[at]),
  );
  return bandPanel({ title, label: LABEL, distance: distances, estimate, deviation });
}

export function faultRows(faults: readonly FaultEstimate[]): Panel[][] {
  const names = shortNames(
    faults.map(({ name }) => name),
    NAME_LENGTH,
  );
  if (faults[0].mesh.dimension === 2) return faults.map((fault, i) => surfacePanels(fault, names[i]));
  const panels = faults.map((fault, i) => linePanelOf(fault, names[i]));
  const perRow = Math.ceil(Math.sqrt(panels.length));
  return Array.from({ length: Math.ceil(panels.length / perRow) }, (_, row) =>
    panels.slice(row * perRow, (row + 1) * perRow),
  );
}

/** The fitted against the observed, and in a plane the pressure with its faults, sensors and wells. */
export function pressureRows(
  { wells = [] }: FaultProblem,
  { mesh, faults, readings, pressure }: FaultResult,
): Panel[][] {
  const observed = readings.map((reading) => reading.pressure);
  const ends = extent([observed]);
  const series: Series[] = [
    { x: ends, y: ends, style: "dashed", colour: INK },
    { x: observed, y: readings.map(({ fitted }) => fitted), style: "points" },
  ];
  const [x, y] = [{ label: "Observed" }, { label: "Fitted" }];
  const fit = linePanel({ title: "At the sensors", x, y, series, width: SIZE, height: SIZE });
  if (mesh.dimension !== 2) return [[fit]];
  const lines = faults.flatMap((fault) => {
    const { data, shape } = fault.mesh.cells;
    return Array.from({ length: shape[0] }, (_, cell) => [0, 1].flatMap((end) => pointOf(fault, data[2 * cell + end])));
  });
  const marks = [...readings, ...wells.map((well) => ({ ...well, isPumped: true }))].map((at) => ({
    ...at,
    name: at.name ?? "",
  }));
  const style = { label: "Pressure", unit: "m", wells: marks, lines, size: SIZE };
  return [[...fieldPanels(mesh, [{ title: "Fitted, with the faults", values: pressure }], style), fit]];
}
