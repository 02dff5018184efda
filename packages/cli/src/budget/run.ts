import { geometryOf } from "@ao/optics/internal";
import { tomography } from "@ao/toolkit";
import { filesNamedBy } from "../files/input.js";
import { checkOutput, writeTogether } from "../files/output.js";
import { readSystem } from "../files/system.js";
import type { GlobalOptions } from "../options.js";
import { printJson, printLines, showProgress, tell } from "../terminal.js";
import { altitudeLines, budgetJson, mapLines, targetLines } from "./summary.js";

type Forwarded = "method" | "tolerance" | "maxIterations" | "threads" | "accuracy" | "seed" | "altitudes";
type Loop = "frameRate" | "delay" | "gain" | "lowOrderGain" | "predict";

export interface BudgetOptions extends GlobalOptions, Pick<tomography.ErrorBudgetOptions, Forwarded | Loop> {
  plot?: string;
  map?: boolean;
  mapPoints?: number;
  mapRadius?: number;
}

export async function budget(systemPath: string, options: BudgetOptions): Promise<void> {
  const { json, plot: plotName, map, mapPoints, mapRadius, altitudes, ...settings } = options;
  delete settings.debug;
  const system = await readSystem(systemPath);
  const plot = plotName === undefined ? undefined : checkOutput(plotName, [systemPath, ...filesNamedBy(systemPath)]);
  const isMapAsked = map || mapPoints !== undefined || mapRadius !== undefined;

  const started = performance.now();
  const result = tomography.errorBudget(system, {
    ...settings,
    map: (isMapAsked || plot !== undefined) && { points: mapPoints, radiusArcsec: mapRadius },
    altitudes: altitudes ?? plot !== undefined,
    onProgress: (stage) => showProgress(`Budget: ${stage}…`),
  });
  const elapsedMs = Math.round(performance.now() - started);
  if (plot) {
    showProgress("Drawing…");
    const { drawBudget } = await import("./plot.js");
    const picture = await drawBudget(result, geometryOf(system));
    await writeTogether((open) => open(plot)(picture));
  }

  for (const note of result.notes) tell(`note: ${note}`);
  if (json) return printJson({ ...budgetJson(result), elapsedMs, plot: plotName });
  printLines([
    ...targetLines(result),
    ...(isMapAsked && result.map ? mapLines(result.map) : []),
    ...(altitudes && result.byAltitude ? altitudeLines(result.byAltitude) : []),
    ...(plot ? ["", `Plot: ${plotName}`] : []),
  ]);
}
