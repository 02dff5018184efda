// The aquifer itself, which both kinds of hydraulic tomography report alike.
import { encodeVtu } from "@ao/io";
import type { EstimatedField, HydraulicProblem, HydraulicResult } from "@ao/toolkit";
import { boxOf, cropped, fieldPanels } from "../../plot/field.js";
import type { Panel } from "../../plot/figure.js";
import { boxAround } from "../../plot/wells.js";
import type { Box } from "../../raster.js";
import { listed } from "../../wording.js";
import type { Report } from "./api.js";
import { npy, picture, quantity } from "./common.js";
import { gridOver } from "./grid.js";

type Problem = HydraulicProblem & { readonly tests: readonly { readonly pump: string }[] };

const DAY = 86_400;
const LABELS: Record<string, string> = { lnT: "ln T, for T in m²/s", lnS: "ln S", lnL: "ln L, for L in 1/s" };
const MAP = "estimate_map.png";
/** The longer side of a map in points, for few wells and for many. */
const [SMALL_MAP, LARGE_MAP] = [260, 380];
const FEW_WELLS = 16;

const partsOf = ({ name, estimate, deviation }: EstimatedField): [string, Float64Array][] => [
  [`${name}_estimate`, estimate],
  [`${name}_std`, deviation],
];

export const AQUIFER_FILES = [
  MAP,
  ...Object.keys(LABELS).flatMap((name) => [`${name}_estimate.npy`, `${name}_std.npy`]),
  "grid_x.npy",
  "grid_y.npy",
  "estimate.vtu",
];

/** The properties that vary from place to place. */
const mappedOf = ({ field, storativity }: Problem): string[] => [
  ...(field === "uniform" ? [] : ["transmissivity"]),
  ...(typeof storativity === "object" ? ["storativity"] : []),
];

/** "a uniform aquifer", for a sentence. */
export function aquiferName(problem: Problem): string {
  const mapped = mappedOf(problem);
  if (mapped.length === 0) return "a uniform aquifer";
  return `${mapped.length === 1 ? "a map" : "maps"} of ${listed(mapped, "and")}`;
}

/** Wells that no test uses may lie far from all that is known. */
function shownBox(problem: Problem, observed: readonly string[], { mesh }: EstimatedField): Box {
  const used = new Set([...problem.tests.map(({ pump }) => pump), ...observed]);
  return cropped(boxAround(problem.wells.filter(({ name }) => used.has(name))), boxOf(mesh));
}

function mapRows(problem: Problem, { fields }: HydraulicResult, box: Box): Panel[][] {
  const pumped = new Set(problem.tests.map(({ pump }) => pump));
  const wells = problem.wells.map((well) => ({ ...well, isPumped: pumped.has(well.name) }));
  const style = { unit: "m", box, wells, size: wells.length > FEW_WELLS ? LARGE_MAP : SMALL_MAP };
  const shown = fields.filter(
    ({ name }) => name === "lnT" || (name === "lnS" && typeof problem.storativity === "object"),
  );
  return shown.map(({ name, mesh, estimate, deviation }) => {
    const symbol = name.replace("ln", "ln ");
    const map = (title: string, values: Float64Array, label: string): Panel[] => {
      const constant = values.every((value) => value === values[0]) ? `: ${quantity(values[0])} everywhere` : "";
      return fieldPanels(mesh, [{ title: title + constant.replace(" -", " −"), values }], { ...style, label });
    };
    return [...map("Estimate", estimate, LABELS[name]), ...map("Standard deviation", deviation, `σ of ${symbol}`)];
  });
}

/** A standard error of a logarithm, as the share or the factor that it stands for. */
function margin(error: number | undefined): string {
  if (!error) return "";
  if (!(error < 10)) return ", not determined by the data";
  return error < 0.3
    ? ` ± ${Number((100 * error).toPrecision(2))}%`
    : `, within a factor of ${quantity(Math.exp(error))}`;
}

function rowsOf(problem: Problem, result: HydraulicResult): Report["rows"] {
  const { transmissivity, storativity, leakance, relativeErrors: errors, rmse, uniformRmse, noise } = result;
  const isMap = mappedOf(problem).length > 0;
  const given = (setting: unknown): string => (typeof setting === "number" ? ", as given" : "");
  const rows: [string, string][] = [
    [
      "Transmissivity",
      `${quantity(transmissivity)} m²/s = ${quantity(DAY * transmissivity)} m²/d${margin(errors.transmissivity)}`,
    ],
    ["Storativity", quantity(storativity) + (given(problem.storativity) || margin(errors.storativity))],
  ];
  if (leakance) {
    const value = `${quantity(leakance)} 1/s, a resistance of ${quantity(1 / leakance / DAY)} d`;
    rows.push(["Leakance", value + (given(problem.leakage) || margin(errors.leakance))]);
  }
  return [
    ...rows,
    ["", `(${isMap ? "geometric means among the wells, " : ""}with one standard error)`],
    ["Misfit", `${quantity(rmse)} m rms${isMap ? `, against ${quantity(uniformRmse)} m for a uniform aquifer` : ""}`],
    ["Noise", `${quantity(noise)} m${given(problem.noise) || ", estimated"}`],
  ];
}

/** All of a report but its headline and its fit to the data. `observed` names the wells that were read. */
export async function aquiferReport(
  problem: Problem,
  result: HydraulicResult,
  observed: readonly string[],
): Promise<Omit<Report, "headline">> {
  const { transmissivity, storativity, leakance, relativeErrors, rmse, uniformRmse, noise, solves, fields } = result;
  const { mesh } = fields[0];
  const box = shownBox(problem, observed, fields[0]);
  const grid = gridOver(mesh, box);
  const parts = fields.flatMap(partsOf);
  const mean = problem.field === "uniform" ? "" : " in geometric mean among the wells";
  const map = await picture(result, {
    title: aquiferName(problem).replace(/^./, (letter) => letter.toUpperCase()),
    subtitle: `T = ${quantity(transmissivity)} m²/s = ${quantity(DAY * transmissivity)} m²/d${mean}. Pumped wells are black.`,
    rows: mapRows(problem, result, box),
  });
  const { points, cells } = mesh;
  return {
    rows: rowsOf(problem, result),
    values: { transmissivity, storativity, leakance, relativeErrors, rmse, uniformRmse, noise, solves },
    files: new Map([
      [MAP, map],
      ...parts.map(([name, values]) => {
        const { data, shape } = grid.sample(values);
        return [`${name}.npy`, npy(data, shape)] as const;
      }),
      ["grid_x.npy", npy(grid.x)],
      ["grid_y.npy", npy(grid.y)],
      ["estimate.vtu", encodeVtu({ points, cells, cellType: "triangle", pointData: Object.fromEntries(parts) })],
    ]),
  };
}
