import { join } from "node:path";
import { rounded } from "@ao/core/internal";
import { decodeArray } from "@ao/io";
import { writeTogether } from "../../files/output.js";
import { convergedOutcome, jsonOf, linesOf } from "../../invert/run.js";
import type { Outcome } from "../../invert/session.js";
import { fieldPanels } from "../../plot/field.js";
import { renderFigure } from "../../plot/figure.js";
import { extent } from "../../plot/map.js";
import { printJson, printLines, showProgress } from "../../terminal.js";
import { commandLine } from "../../wording.js";
import type { DemoOptions } from "../command.js";
import { prepareFolder } from "../folder.js";
import { PROBLEM, simulateSite, SITE_FILES, STORATIVITY, trueField, WELLS } from "./site.js";

const RESULT = "aquifer";
const PICTURE = "aquifer.png";

/** The estimate beside the truth, from the files as a user would read them. */
async function compare({ report }: Outcome) {
  const [x, y, estimate, deviation] = ["grid_x", "grid_y", "lnT_estimate", "lnT_std"].map(
    (name) => decodeArray(report.files.get(`${name}.npy`) as Uint8Array).data,
  );
  const pointOf = (at: number): [number, number] => [x[at % x.length], y[Math.floor(at / x.length)]];
  const truth = estimate.map((_, at) => trueField(...pointOf(at)));
  const box = [extent([WELLS.map((well) => well.x)]), extent([WELLS.map((well) => well.y)])];
  const among = [...truth.keys()].filter((at) =>
    pointOf(at).every((p, axis) => p >= box[axis][0] && p <= box[axis][1]),
  );
  const mean = (valueAt: (at: number) => number): number =>
    among.reduce((sum, at) => sum + valueAt(at), 0) / among.length;
  const level = mean((at) => truth[at]);
  const scores = {
    trueTransmissivity: rounded(Math.exp(level)),
    trueStorativity: STORATIVITY,
    trueSpread: rounded(Math.sqrt(mean((at) => (truth[at] - level) ** 2))),
    mapError: rounded(Math.sqrt(mean((at) => (estimate[at] - truth[at]) ** 2))),
    coverage: rounded(mean((at) => Number(Math.abs(estimate[at] - truth[at]) <= 2 * deviation[at]))),
  };
  const grid = { shape: [y.length, x.length], origin: [x[0], y[0]], spacing: [x[1] - x[0], y[1] - y[0]] } as const;
  const style = { unit: "m", wells: WELLS, size: 230 };
  const pair = [
    { title: "Truth", values: truth },
    { title: "Estimate", values: estimate },
  ];
  const picture = await renderFigure({
    title: "Hydraulic tomography of a simulated aquifer",
    subtitle: "Each black well is pumped in turn, and all the others are read.",
    rows: [
      [
        ...fieldPanels(grid, pair, { ...style, label: "ln T, for T in m²/s" }),
        ...fieldPanels(grid, [{ title: "Standard deviation", values: deviation }], { ...style, label: "σ of ln T" }),
      ],
    ],
  });
  return { scores, picture };
}

export async function demo({ output, plot, threads, json }: DemoOptions): Promise<void> {
  const { files, picture } = prepareFolder(output, SITE_FILES, PICTURE, plot);
  showProgress("Simulating the pumping tests…");
  const site = [...simulateSite(threads).values()];
  await writeTogether((open) => files.forEach((file, i) => open(file)(site[i])));

  const [problem, result] = [join(output, PROBLEM), join(output, RESULT)];
  const outcome = await convergedOutcome(problem, { output: result, threads });
  const { scores, picture: bytes } = await compare(outcome);
  await writeTogether((open) => open(picture)(bytes));

  const command = commandLine("invert", [problem], result);
  if (json) return printJson({ ...jsonOf(outcome), ...scores, problem, plot: picture.name, command });
  const { trueTransmissivity, trueSpread, mapError, coverage } = scores;
  const truth = [
    [
      "Truth",
      `${trueTransmissivity.toExponential(2)} m²/s and ${STORATIVITY.toExponential(2)}; ln T varies by ${trueSpread} rms`,
    ],
    ["Map's error", `${mapError} rms, and within two standard deviations at ${Math.round(100 * coverage)}% of points`],
  ] as const;
  printLines([
    `Simulated four pumping tests in an aquifer with a gravel channel and a lens of silt: ${problem}.`,
    ...linesOf({
      ...outcome,
      plot: picture.name,
      report: { ...outcome.report, rows: [...outcome.report.rows, ...truth] },
    }),
    "To repeat the inversion from the files:",
    `  ${command}`,
  ]);
}
