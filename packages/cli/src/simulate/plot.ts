// The figure of a simulation: the targets' PSFs, and their errors against time.
import type { NdArray } from "@ao/core";
import { rounded } from "@ao/core/internal";
import type { PointSpreadFunction } from "@ao/optics";
import { interpolateInferno } from "d3-scale-chromatic";
import { type Panel, renderFigure } from "../plot/figure.js";
import { linePanel } from "../plot/lines.js";
import { colourBar, type ColourScale, extent, mapPanel } from "../plot/map.js";
import { listed, micrometres, strehlText } from "../wording.js";
import type { History } from "./history.js";
import { loopText, type Result, type TargetResult } from "./report.js";

const SIDE = 200;
const MOST_TARGETS = 9;
/** Pixels from the centre to the edge of a map. That shows the core and all the corrected halo of 74 actuators. */
const MOST_RADIUS = 120;
const DECADES = 6;
const BRIGHTNESS: ColourScale = {
  label: "log₁₀ (intensity / perfect peak)",
  range: [-DECADES, 0],
  colourAt: interpolateInferno,
};

/** The logarithm of the pixels within `radius` of the target. */
function centreOf({ data, shape: [side] }: PointSpreadFunction, radius: number): NdArray {
  const width = 2 * radius + 1;
  const first = side / 2 - radius;
  const at = (index: number): number => data[(first + Math.floor(index / width)) * side + first + (index % width)];
  return { data: Float64Array.from({ length: width * width }, (_, i) => Math.log10(at(i))), shape: [width, width] };
}

const nameOf = ({ directionArcsec }: TargetResult): string =>
  `(${directionArcsec.map((angle) => `${rounded(angle)}″`.replace("-", "−")).join(", ")})`;

function psfPanel(target: TargetResult, psf: PointSpreadFunction): Panel {
  const radius = Math.min(psf.shape[0] / 2 - 1, MOST_RADIUS);
  const half = (radius + 0.5) * psf.pixelArcsec;
  const [x, y] = ["x (arcsec)", "y (arcsec)"].map((label) => ({ label, range: [-half, half] as const }));
  const title = `${nameOf(target)}: ${strehlText(target.strehl)} at ${micrometres(target.wavelength)}`;
  return mapPanel({ title, x, y, width: SIDE, height: SIDE }, centreOf(psf, radius), BRIGHTNESS);
}

/** Evenly spaced in the list, so that those of a grid span its field and include its centre. */
function spread<T>(items: readonly T[]): readonly T[] {
  if (items.length <= MOST_TARGETS) return items;
  return Array.from(
    { length: MOST_TARGETS },
    (_, i) => items[Math.round((i * (items.length - 1)) / (MOST_TARGETS - 1))],
  );
}

function historyPanel({ loop, settlingFrames, targets }: Result, history: History, width: number): Panel {
  const { frames, residualNm } = history.curves();
  const x = frames.map((frame) => frame / loop.frameRate);
  const shown = spread(residualNm);
  const series = spread(targets).map((target, i) => ({
    name: `${nameOf(target)}: ${rounded(target.residualNm)} nm`,
    x,
    y: shown[i],
  }));
  const start = settlingFrames / loop.frameRate;
  const marker = {
    name: "Exposure starts",
    x: [start, start],
    y: extent(shown),
    style: "dashed",
    colour: "#888",
  } as const;
  return linePanel({
    title: "Residual error",
    x: { label: "Time (s)" },
    y: { label: "Error (nm rms)", log: true },
    series: [...series, marker],
    width,
    height: 150,
  });
}

export function drawRun(result: Result, history: History): Promise<Uint8Array> {
  const { targets, summary } = result;
  const maps = spread(targets).flatMap((target) => (target.psf ? [psfPanel(target, target.psf)] : []));
  const columns = maps.length === 4 ? 2 : Math.min(maps.length, 3);
  const bar = colourBar(BRIGHTNESS, SIDE);
  const rows = Array.from({ length: Math.ceil(maps.length / columns) }, (_, row) => [
    ...maps.slice(row * columns, (row + 1) * columns),
    bar,
  ]);
  const part = maps.length < targets.length ? `, ${maps.length} of ${targets.length} targets` : "";
  return renderFigure({
    title: `Long-exposure PSF and Strehl ratio${part}`,
    subtitle: `Loop: ${loopText(result)}. Without ${listed(summary.removedModes, "and")}`,
    rows: [...rows, [historyPanel(result, history, columns * SIDE)]],
  });
}
