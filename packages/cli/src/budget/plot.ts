// The budget's figure: each target's errors, the Strehl ratio over the field, and the error against altitude.
import type { NdArray } from "@ao/core";
import { rounded } from "@ao/core/internal";
import { ARCSEC, type Geometry } from "@ao/optics/internal";
import type { tomography } from "@ao/toolkit";
import { border, type Scale, verticalAxis } from "../plot/axes.js";
import { type Panel, renderFigure } from "../plot/figure.js";
import { KEY_END, KEY_START, legendPanel } from "../plot/legend.js";
import { linePanel, paletteColour } from "../plot/lines.js";
import { colourBar, mapPanel, sequentialScale } from "../plot/map.js";
import { disc, element, INK, moved, stroke, text } from "../plot/svg.js";
import { NM_PER_METRE } from "../wavefront.js";
import { listed } from "../wording.js";
import { micrometres } from "../wording.js";
import { PARTS } from "./summary.js";

const SIDE = 200;
const BARS_WIDTH = 430;
const MOST_TARGETS = 10;
/** The share of a target's slot that its bars fill, and the most width that they take. */
const FILL = 0.8;
const WIDEST_GROUP = 240;
/** The map is drawn with about this many cells along a side. */
const MAP_CELLS = 120;
const STAR = "m0-4.5l1.1 3.1h3.3l-2.6 2l1 3.1l-2.8-1.9l-2.8 1.9l1-3.1l-2.6-2h3.3z";

const BARS = [
  { key: "total", name: "Total", colour: "#555" } as const,
  ...PARTS.map(({ key, name }, i) => ({ key, name, colour: paletteColour(i) })),
];

function barPanel(targets: readonly tomography.TargetBudget[]): Panel {
  const top = 1.1 * NM_PER_METRE * Math.max(...targets.map(({ total }) => total));
  const slot = BARS_WIDTH / targets.length;
  const width = Math.min(FILL * slot, WIDEST_GROUP) / BARS.length;
  const groups = targets.map((target, t) => {
    const bars = BARS.map(({ key, colour }, b) => {
      const nm = NM_PER_METRE * target[key];
      const [x, height] = [(b - BARS.length / 2) * width, (SIDE * nm) / top];
      const label = b === 0 || width > 16 ? text(nm.toFixed(0), x + width / 2, SIDE - height - 6, { size: 8 }) : "";
      return element("rect", { x, y: SIDE - height, width, height, fill: colour }) + label;
    });
    return moved((t + 0.5) * slot, 0, ...bars, text(String(t), 0, SIDE + 11, { size: 9 }));
  });
  const axis = verticalAxis({ label: "Error (nm rms)", range: [0, top] }, SIDE, "left");
  const key = (fill: string): string =>
    element("rect", { x: KEY_START, y: -4, width: KEY_END - KEY_START, height: 8, fill });
  const legend = legendPanel(
    BARS.map(({ name, colour }) => ({ name, key: key(colour) })),
    SIDE,
  );
  const labels =
    text("Errors, which add in quadrature", BARS_WIDTH / 2, -10) + text("Target", BARS_WIDTH / 2, SIDE + 26);
  return {
    width: BARS_WIDTH,
    height: SIDE,
    margin: { left: axis.room, right: legend.width, top: 20, bottom: 32 },
    svg: groups.join("") + border(BARS_WIDTH, SIDE) + axis.svg + labels + moved(BARS_WIDTH, 0, legend.svg),
  };
}

/** Bilinear values at the centres of fine cells between the map's outermost points. */
function refined({ data, shape: [points] }: NdArray): NdArray {
  const split = (cell: number): [index: number, share: number] => {
    const at = ((cell + 0.5) * (points - 1)) / MAP_CELLS;
    return [Math.floor(at), at % 1];
  };
  const fine = Float64Array.from({ length: MAP_CELLS ** 2 }, (_, cell) => {
    const [[row, up], [column, across]] = [Math.floor(cell / MAP_CELLS), cell % MAP_CELLS].map(split);
    const along = (start: number): number => (1 - across) * data[start] + across * data[start + 1];
    return (1 - up) * along(row * points + column) + up * along((row + 1) * points + column);
  });
  return { data: fine, shape: [MAP_CELLS, MAP_CELLS] };
}

function strehlPanels({ axisArcsec, strehl, wavelength }: tomography.FieldMap, geometry: Geometry): Panel[] {
  const radius = axisArcsec[axisArcsec.length - 1];
  const [x, y] = ["x (arcsec)", "y (arcsec)"].map((label) => ({ label, range: [-radius, radius] as const }));
  const scale = sequentialScale(`Strehl ratio at ${micrometres(wavelength)}`, [strehl.data]);
  const overlay = (across: Scale, up: Scale): string => {
    const place = (direction: readonly number[], mark: string): string => {
      const [atX, atY] = direction.map((angle) => angle / ARCSEC);
      return Math.max(Math.abs(atX), Math.abs(atY)) > 1.001 * radius ? "" : moved(across(atX), up(atY), mark);
    };
    const star = (range: number): string =>
      stroke(`M0 0${STAR}`, { fill: range === Infinity ? "white" : "orange", "stroke-width": 0.4 });
    const target = (t: number): string =>
      disc(0, 0, 1.6, { fill: INK, stroke: "white", "stroke-width": 0.5 }) +
      (t < MOST_TARGETS ? text(String(t), 6, -5, { size: 8, hasHalo: true }) : "");
    const stars = geometry.sensors.map(({ direction, range }) => place(direction, star(range)));
    return [...stars, ...geometry.targets.map((direction, t) => place(direction, target(t)))].join("");
  };
  const axes = { title: "Strehl ratio, with stars and targets", x, y, width: SIDE, height: SIDE };
  return [mapPanel(axes, refined(strehl), scale, overlay), colourBar(scale, SIDE)];
}

function altitudePanel({ altitudes, tomography: { data, shape } }: tomography.AltitudeErrors): Panel {
  const series = Array.from({ length: Math.min(shape[0], MOST_TARGETS) }, (_, t) => ({
    name: shape[0] > 1 ? `Target ${t}` : undefined,
    x: altitudes.map((metres) => metres / 1000),
    y: data.slice(t * shape[1], (t + 1) * shape[1]).map((error) => NM_PER_METRE * error),
  }));
  return linePanel({
    title: "If all the turbulence lay at one altitude",
    x: { label: "Altitude (km)" },
    y: { label: "Tomographic error (nm rms)" },
    series,
    width: SIDE,
    height: SIDE,
  });
}

export function drawBudget(budget: tomography.ErrorBudget, geometry: Geometry): Promise<Uint8Array> {
  const { targets, map, byAltitude, removedModes } = budget;
  const part = targets.length > MOST_TARGETS ? `, first ${MOST_TARGETS} of ${targets.length} targets` : "";
  const grid = map ? `; the map joins ${map.axisArcsec.length} x ${map.axisArcsec.length} directions` : "";
  return renderFigure({
    title: `Error budget, ${rounded(geometry.diameter)} m telescope${part}`,
    subtitle: `Without ${listed(removedModes, "and")}${grid}`,
    rows: [
      [barPanel(targets.slice(0, MOST_TARGETS))],
      [...(map ? strehlPanels(map, geometry) : []), ...(byAltitude ? [altitudePanel(byAltitude)] : [])],
    ],
  });
}
