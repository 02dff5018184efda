// The figure of a comparison: the error against each of three costs.
import { METHODS } from "@ao/optics/internal";
import { renderFigure } from "../plot/figure.js";
import { linePanel, paletteColour, type Series } from "../plot/lines.js";
import { INK } from "../plot/svg.js";
import { counted, listed } from "../wording.js";
import { type Comparison, leastError, predictUnequally, type Run } from "./report.js";

/** A run with more than this many times the least error would squeeze the others together. */
const WORST_SHOWN = 2;

const COSTS = [
  { title: "Time per frame", label: "Median (ms)", of: (run: Run) => run.frameMs.median },
  { title: "Set-up", label: "Time (s)", of: (run: Run) => run.setupMs / 1000 },
  { title: "Memory", label: "Held (MB)", of: (run: Run) => run.memoryMb },
];

function seriesName({ method, settings, isOwn }: Run): string {
  return isOwn ? "As in the file" : settings.winds ? `${method}, ${settings.winds} winds` : method;
}

/** One for each method, in its own colour. Only a frame's time follows the iterations, so only that panel joins them. */
function seriesOf(runs: readonly Run[], cost: (run: Run) => number, isMain: boolean): Series[] {
  return [...new Set(runs.map(seriesName))].map((name): Series => {
    const own = runs.filter((run) => seriesName(run) === name);
    const [{ method, settings, isOwn }] = own;
    const budgets = isOwn ? [] : own.flatMap((run) => run.settings.iterations ?? []);
    return {
      name: isMain ? name + (budgets.length > 0 ? ` (${budgets.join(", ")})` : "") : undefined,
      x: own.map(cost),
      y: own.map(({ errorNm }) => errorNm),
      style: isMain && own.length > 1 ? "line-points" : "points",
      colour: isOwn ? INK : paletteColour(METHODS.indexOf(method)),
      mark: isOwn ? "square" : settings.winds === "known" ? "diamond" : undefined,
    };
  });
}

export function drawComparison({ runs, slopes, removedModes }: Comparison): Promise<Uint8Array> {
  const shown = runs.filter(({ errorNm }) => errorNm <= WORST_SHOWN * leastError(runs));
  const panels = COSTS.map(({ title, label, of }, i) =>
    linePanel({
      title,
      x: { label, log: true },
      y: { label: "Error (nm rms)" },
      series: seriesOf(shown, of, i === 0),
      width: i === 0 ? 300 : 200,
      height: i === 0 ? 220 : 150,
    }),
  );
  const hidden = runs.length - shown.length;
  const omission = hidden > 0 ? `. Not shown: ${counted(hidden, "run")} with over twice the least error` : "";
  const prediction = predictUnequally(runs) ? ". Only kalman predicts" : "";
  return renderFigure({
    title: `The methods on ${counted(slopes, "slope")}`,
    subtitle: `Iterations in brackets. Without ${listed(removedModes, "and")}${prediction}${omission}`,
    rows: [panels.slice(0, 1), panels.slice(1)],
  });
}
