// Known aquifers, drawn on a grid by FFT and pumped on a mesh of their own, so that they share no errors with the inversion.
import { createRandom } from "@ao/core";
import { evaluate, field, functionSpace, gridMesh, type Mesh, triangulate } from "@ao/fem";
import { transientFlow } from "@ao/models";
import { stationaryPrior } from "@ao/priors";
import type { TransientProblem } from "@ao/toolkit";
import { boxAround, fieldPanels, savePicture } from "../support/picture.js";
import { atLeast, between, noted, report } from "../support/report.js";
import { invert } from "./field-site.js";

const PRIOR = { sigma: 1, range: 25, smoothness: 1 };
const [MEAN, STORATIVITY, RATE, NOISE] = [Math.log(2e-3), 5e-3, 5e-3, 0.003];
const SEEDS = [1, 2, 3, 4, 5, 6, 7, 8];
const POSITIONS = [[-24, -9], [-11, 12], [-6, -14], [2, 1], [13, 15], [17, -8], [29, 4]]; // prettier-ignore
const PUMPS = [0, 1, 3, 5, 6];
const TIMES = Array.from({ length: 10 }, (_, i) => 20 * 1.8 ** i);
/** The truth varies on a square of this half-width, in m, and beyond it is at its mean. */
const HALF = 200;

const wells = POSITIONS.map(([x, y], i) => ({ name: `W${i + 1}`, x, y }));
const square = (half: number): number[][] => [[-half, -half], [half, -half], [half, half], [-half, half]]; // prettier-ignore
const valuesAt = (mesh: Mesh, values: Float64Array, points: readonly number[][]): Float64Array =>
  evaluate(mesh, field(functionSpace(mesh, "P1"), values), points).data;

const isInGrid = (point: number[]): boolean => point.every((value) => Math.abs(value) <= HALF);
const intoGrid = (point: number[]): number[] => (isInGrid(point) ? point : [0, 0]);

function campaign(mesh: Mesh, truth: Float64Array, seed: number): TransientProblem {
  const aquifer = { mesh, degree: 2, transmissivity: truth.map(Math.exp), storativity: STORATIVITY } as const;
  const others = (pump: number): number[] => wells.flatMap((_, well) => (well === pump ? [] : [well]));
  const { data } = transientFlow(
    { ...aquifer, wells: POSITIONS.map((position) => ({ position })) },
    PUMPS.map((well) => ({
      pumps: [{ well, rate: RATE }],
      readings: others(well).map((other) => ({ well: other, times: TIMES })),
    })),
  ).solve(new Float64Array());
  const random = createRandom(1000 + seed);
  let row = 0;
  const tests = PUMPS.map((pump) => ({
    pump: wells[pump].name,
    rate: RATE,
    data: others(pump).flatMap((well) =>
      TIMES.map((time) => ({ well: wells[well].name, time, drawdown: data[row++] + NOISE * random.normal() })),
    ),
  }));
  return { model: "transient-hydraulic", field: PRIOR, wells, tests };
}

export async function synthetic(): Promise<void> {
  const grid = gridMesh([2 * HALF, 2 * HALF], {
    bounds: [
      [-HALF, HALF],
      [-HALF, HALF],
    ],
  });
  const generator = stationaryPrior({ counts: [2 * HALF + 1, 2 * HALF + 1] }, { ...PRIOR, mean: MEAN });
  const size = ([x, y]: Float64Array): number => 1.6 + 0.15 * Math.max(0, Math.hypot(x, y) - 40);
  const mesh = triangulate({ outline: square(HALF * 5), points: { wells: POSITIONS } }, { size });
  const vertices = Array.from({ length: mesh.points.shape[0] }, (_, i) => [
    ...mesh.points.data.subarray(2 * i, 2 * i + 2),
  ]);
  const lattice = (step: number): number[][] =>
    Array.from({ length: 400 }, (_, i) => [step * ((i % 20) - 9.5), 0.6 * step * (Math.floor(i / 20) - 9.5)]);
  const [among, far] = [lattice(2.5), lattice(20).filter(([x, y]) => Math.hypot(x, y) > 80)];

  const runs = SEEDS.map((seed) => {
    const drawn = generator.sample(seed);
    const truth = valuesAt(grid, drawn, vertices.map(intoGrid)).map((value, i) =>
      isInGrid(vertices[i]) ? value : MEAN,
    );
    const result = invert(campaign(mesh, truth, seed));
    const [map] = result.fields;
    const compare = (points: number[][]) => {
      const [estimate, deviation] = [map.estimate, map.deviation].map((values) => valuesAt(map.mesh, values, points));
      return Array.from(valuesAt(grid, drawn, points), (value, i) => ({
        value,
        error: estimate[i] - value,
        deviation: deviation[i],
      }));
    };
    return { truth, result, among: compare(among), far: compare(far) };
  });

  const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
  const share = (part: "among" | "far", width: number): number =>
    mean(runs.flatMap((run) => run[part].map(({ error, deviation }) => Number(Math.abs(error) < width * deviation))));
  const explained = runs.map(({ among }) => {
    const middle = mean(among.map(({ value }) => value));
    return 1 - mean(among.map(({ error }) => error ** 2)) / mean(among.map(({ value }) => (value - middle) ** 2));
  });
  report(`${SEEDS.length} known aquifers, with ${wells.length} wells and ${PUMPS.length} tests`, [
    atLeast("Share of the variance of ln T among the wells that a map explains", mean(explained), 0.3),
    between("Truth within one standard deviation, among the wells", share("among", 1), 0.58, 0.78, 0.683),
    between("Truth within two", share("among", 2), 0.9, 0.99, 0.954),
    between("Truth within one, beyond 80 m", share("far", 1), 0.58, 0.78, 0.683),
    between("Truth within two", share("far", 2), 0.9, 0.99, 0.954),
    between("Estimated noise, m", mean(runs.map(({ result }) => result.noise)), 0.85 * NOISE, 1.15 * NOISE, NOISE),
    noted("RMSE of the maps, m", mean(runs.map(({ result }) => result.rmse))),
    noted("RMSE of the uniform aquifers, m", mean(runs.map(({ result }) => result.uniformRmse))),
    noted("Most iterations", Math.max(...runs.map(({ result }) => result.iterations))),
  ]);

  const style = {
    unit: "m",
    box: boxAround(wells),
    wells,
    label: "ln T (m²/s)",
    range: [MEAN - 2.5, MEAN + 2.5],
  } as const;
  const rows = runs.slice(0, 2).map(({ truth, result: { fields } }) => [
    ...fieldPanels(mesh, [{ title: "Truth", values: truth }], style),
    ...fieldPanels(fields[0].mesh, [{ title: "Estimate", values: fields[0].estimate }], style),
    ...fieldPanels(fields[0].mesh, [{ title: "Standard deviation", values: fields[0].deviation }], {
      ...style,
      label: "ln T",
      range: [0, 1.1],
    }),
  ]);
  await savePicture("field-tomography", "synthetic", {
    title: "Two of the known aquifers",
    subtitle: "Five of the seven wells are pumped in turn",
    rows,
  });
}
