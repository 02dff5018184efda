// Tables 1 to 3 of the paper and its forty times on one basis: iterations of FOM to 1e-10, with 40 nodes.
import { type Aquifer, solveParabolic, talbotContour } from "@ao/models";
import { discretize } from "../../packages/models/src/aquifer/discretize.js";
import { frankeField, standardized } from "../support/franke.js";
import { linePanel, paletteColour, savePicture, type Series } from "../support/picture.js";
import { atMost, type Figure, noted, report } from "../support/report.js";
import { EXAMPLE, exponentialPrior, MEAN_LOG_T, RATE, SIDE, square, VARIANCE } from "./setup.js";

const POINTS = 101;
const contour = talbotContour(40);

interface Case {
  name: string;
  points?: number;
  variance?: number;
  minutes?: number;
  /** The paper's counts with one preconditioner and with two. */
  franke: [single: number, flexible: number];
  random?: [single: number, flexible: number];
}

const CASES: Case[] = [
  { name: "variance 0.8", variance: 0.8, franke: [73, 40], random: [89, 45] },
  { name: "variance 3.5", variance: 3.5, franke: [125, 54], random: [139, 54] },
  { name: "1 min", minutes: 1, franke: [134, 55], random: [145, 59] },
  { name: "5 min", franke: [95, 48], random: [126, 53] },
  { name: "20 min", minutes: 20, franke: [58, 33], random: [92, 45] },
  { name: "41² nodes", points: 41, franke: [96, 49] },
  { name: "201² nodes", points: 201, franke: [94, 45] },
];
const FINER: Case[] = [
  { name: "301² nodes", points: 301, franke: [92, 44] },
  { name: "401² nodes", points: 401, franke: [91, 44] },
];

/** The largest residual after each iteration. */
function history(
  aquifer: Aquifer,
  logT: Float64Array,
  times: number[],
  preconditioners: "single" | "flexible",
): number[] {
  const discrete = discretize(aquifer);
  const residuals: number[] = [];
  const problem = { ...discrete.matrices(logT), load: discrete.well(0), rate: RATE };
  const { stats } = solveParabolic(problem, times, {
    contour,
    preconditioners,
    callback: ({ residual }) => residuals.push(residual),
  });
  if (stats.status !== "converged")
    throw new Error(`FOM ended as ${stats.status}, at a residual of ${stats.residual}.`);
  return residuals;
}

export async function iterations(full: boolean): Promise<void> {
  const draw = exponentialPrior(POINTS).sample(1);
  const curves = new Map<string, Series[]>([
    ["Franke", []],
    ["Random", []],
  ]);
  const byMesh: number[] = [];
  for (const [field, series] of curves) {
    const figures: Figure[] = [];
    for (const { name, points = POINTS, variance = VARIANCE, minutes = 5, franke, random } of [
      ...CASES,
      ...(full ? FINER : []),
    ]) {
      const paper = field === "Franke" ? franke : random;
      if (!paper) continue;
      const aquifer = square(points);
      const logT =
        field === "Franke"
          ? frankeField(aquifer.mesh, SIDE, MEAN_LOG_T, variance)
          : standardized(draw, MEAN_LOG_T, variance);
      const [single, flexible] = (["single", "flexible"] as const).map((kind) =>
        history(aquifer, logT, [60 * minutes], kind),
      );
      figures.push(
        noted(`${name}, single`, single.length, paper[0]),
        atMost(`${name}, flexible`, flexible.length, Math.min(paper[1], single.length - 1), paper[1]),
      );
      if (field === "Franke" && variance === VARIANCE && minutes === 5) byMesh.push(flexible.length);
      if (!name.endsWith("min")) continue;
      const colour = paletteColour(series.length / 2);
      const x = single.map((_, i) => i + 1);
      series.push(
        { name, x: x.slice(0, flexible.length), y: flexible, colour },
        { x, y: single, colour, style: "dashed" },
      );
    }
    report(`${field} field: 101² nodes, variance 1.6 and 5 min unless stated`, figures);
  }

  const aquifer = square(POINTS);
  const late = Array.from({ length: 40 }, (_, i) => 60 * (40 + (20 * i) / 39));
  const together = history(aquifer, frankeField(aquifer.mesh, SIDE, MEAN_LOG_T, VARIANCE), late, "flexible");
  report("Flexible FOM", [
    atMost("spread of the counts over the meshes", Math.max(...byMesh) - Math.min(...byMesh), 5, full ? 5 : 4),
    atMost("40 times from 40 to 60 min, together", together.length, 27, 27),
  ]);
  await savePicture(EXAMPLE, "iterations", {
    title: "Shifted FOM on the 20 systems of a Talbot contour",
    subtitle: "Solid: two preconditioners in turn. Dashed: one",
    rows: [
      [...curves].map(([field, series]) =>
        linePanel({
          title: `${field} field`,
          x: { label: "Iteration" },
          y: { label: "Largest residual", log: true },
          series,
        }),
      ),
    ],
  });
}
