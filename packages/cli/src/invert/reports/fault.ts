import { encodeVtu } from "@ao/io";
import type { FaultEstimate, FaultProblem, FaultResult } from "@ao/toolkit";
import { encodeTable } from "../../files/csv.js";
import { counted } from "../../wording.js";
import type { Reporter } from "./api.js";
import { npy, picture, quantity } from "./common.js";
import { faultRows, pressureRows } from "./fault-pictures.js";

const FILES = {
  bands: "fault_estimate.png",
  estimate: "ln_resistance_estimate.npy",
  deviation: "ln_resistance_std.npy",
  points: "fault_points.npy",
  index: "fault_index.npy",
  table: "fault_estimate.csv",
  surface: "estimate.vtu",
  flow: "fitted_flow.vtu",
  readings: "fitted_pressures.csv",
  fit: "fitted_pressures.png",
};

/** The vertices of all the faults, one fault after another and each in order along its length. */
function join(faults: readonly FaultEstimate[], space: number) {
  const cells: number[] = [];
  let count = 0;
  const vertices = faults.flatMap((fault, index) => {
    const { path, mesh } = fault;
    // A closed fault's path may end where it began.
    const order = [...new Set(path?.vertices ?? fault.estimate.keys())];
    const rowOf = new Map(order.map((vertex, k) => [vertex, count + k]));
    for (const vertex of mesh.cells.data) cells.push(rowOf.get(vertex) as number);
    count += order.length;
    return order.map((vertex, k) => ({
      fault,
      index,
      vertex,
      distance: path?.distances[k],
      point: [...mesh.points.data.subarray(space * vertex, space * (vertex + 1))],
    }));
  });
  return { vertices, cells: { data: Int32Array.from(cells), shape: [cells.length / space, space] } };
}

function faultFiles({ faults, mesh }: FaultResult, axes: readonly string[]): [string, Uint8Array][] {
  const { vertices, cells } = join(faults, axes.length);
  const [estimate, deviation, priorMean, priorDeviation] = (
    ["estimate", "deviation", "priorMean", "priorDeviation"] as const
  ).map((key) => Float64Array.from(vertices, ({ fault, vertex }) => fault[key][vertex]));
  const points = {
    data: Float64Array.from(vertices.flatMap(({ point }) => point)),
    shape: [vertices.length, axes.length],
  };
  const index = Int32Array.from(vertices, (vertex) => vertex.index);
  const columns = {
    ln_resistance_estimate: estimate,
    ln_resistance_std: deviation,
    prior_mean: priorMean,
    prior_std: priorDeviation,
  };
  const rows = vertices.map(({ fault, distance, point }, k) => [
    fault.name,
    distance,
    ...point,
    ...Object.values(columns).map((column) => column[k]),
  ]);
  const cellType = mesh.dimension === 2 ? "line" : "triangle";
  return [
    [FILES.estimate, npy(estimate)],
    [FILES.deviation, npy(deviation)],
    [FILES.points, npy(points.data, points.shape)],
    [FILES.index, npy(index)],
    [FILES.table, encodeTable(["fault", "distance_m", ...axes, ...Object.keys(columns)], rows)],
    [FILES.surface, encodeVtu({ points, cells, cellType, pointData: { ...columns, fault_index: index } })],
  ];
}

function flowFiles({ mesh, pressure, flux, readings }: FaultResult, axes: readonly string[]): [string, Uint8Array][] {
  const { points, cells, dimension } = mesh;
  const cellData = { pressure, flux: { data: flux, shape: [pressure.length, dimension] } };
  const rows = readings.map(({ name, x, y, z, pressure, fitted }) => [
    name,
    ...[x, y, z].slice(0, dimension),
    pressure,
    fitted,
  ]);
  return [
    [FILES.flow, encodeVtu({ points, cells, cellType: dimension === 2 ? "triangle" : "tetrahedron", cellData })],
    [FILES.readings, encodeTable(["name", ...axes, "observed", "fitted"], rows)],
  ];
}

export const faultReporter: Reporter<FaultProblem, FaultResult> = {
  names: Object.values(FILES),
  unit: "",
  async report(problem, result) {
    const { rmse, noise, readings, eigenvalues, solves } = result;
    const axes = ["x_m", "y_m", "z_m"].slice(0, result.mesh.dimension);
    const faults = result.faults.map(({ name, resistance, varianceRatio }) => ({ name, resistance, varianceRatio }));
    const misfit = `${quantity(rmse)} rms, for ${problem.noise === undefined ? "an estimated" : "a"} noise of ${quantity(noise)}`;
    const bands = await picture(result, {
      title: "Resistance t of the faults",
      subtitle: "Where ln t is large, a fault seals.",
      rows: faultRows(result.faults),
    });
    const fit = await picture(result, {
      title: "Observed and fitted pressure",
      subtitle: `The misfit is ${misfit}.`,
      rows: pressureRows(problem, result),
    });
    return {
      headline: `Fitted the resistance of ${counted(faults.length, "fault")} to ${counted(readings.length, "reading")}.`,
      rows: [
        ...faults.map(({ name, resistance, varianceRatio }, i): [string, string] => [
          i === 0 ? "Resistance" : "",
          `${name}: ${quantity(resistance)} in geometric mean, with ${Math.round(100 * varianceRatio)}% of the prior's variance left`,
        ]),
        ["Misfit", misfit],
        ["Resolved", `${counted(eigenvalues.filter((value) => value > 1).length, "pattern")} along the faults`],
      ],
      values: { faults, rmse, noise, eigenvalues: [...eigenvalues], solves, readings: readings.length },
      files: new Map([[FILES.bands, bands], ...faultFiles(result, axes), ...flowFiles(result, axes), [FILES.fit, fit]]),
    };
  },
};
