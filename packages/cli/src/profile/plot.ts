// The profile's figure. Its panels share the altitude: the layers, their winds, and the fit that found them.
import { rounded } from "@ao/core/internal";
import type { Layer } from "@ao/optics";
import type { tomography } from "@ao/toolkit";
import { type Axis, axesPanel, type Scale } from "../plot/axes.js";
import { type Panel, renderFigure } from "../plot/figure.js";
import { legendPanel } from "../plot/legend.js";
import { keyOf, paletteColour } from "../plot/lines.js";
import { disc, element, INK, moved, stroke } from "../plot/svg.js";
import { counted } from "../wording.js";
import { metres } from "./summary.js";

const [WIDTH, HEIGHT] = [150, 240];
const KM = 1000;
const ARROW = "M0 0h13m-4-2.5l4 2.5l-4 2.5";
const [UNRESOLVED, UNSEARCHED] = ["#888", "#eee"];

interface Group {
  readonly name: string;
  readonly layers: readonly Layer[];
  readonly colour: string;
  /** Its marks are rings, through which the others show. */
  readonly isOpen?: boolean;
}

export interface ProfilePicture {
  readonly r0: number;
  readonly layers: readonly (Layer & { isResolved?: boolean })[];
  readonly estimate?: tomography.ProfileEstimate;
  readonly reduced?: readonly Layer[];
}

const markOf = ({ colour, isOpen }: Group, x: number, y: number): string =>
  disc(x, y, isOpen ? 3.4 : 2.2, { fill: isOpen ? "none" : colour, stroke: colour, "stroke-width": 0.9 });

type Draw = (across: Scale, up: Scale) => string;

const eachLayer =
  (groups: readonly Group[], draw: (layer: Layer, group: Group, across: Scale, y: number) => string): Draw =>
  (across, up) =>
    groups
      .flatMap((group) => group.layers.map((layer) => draw(layer, group, across, up(layer.altitude / KM))))
      .join("");

function stem({ fraction }: Layer, group: Group, across: Scale, y: number): string {
  const style = { stroke: group.colour, ...(group.isOpen ? { "stroke-dasharray": "3 2" } : { "stroke-width": 1.6 }) };
  return stroke(`M${across(0)} ${y}H${across(fraction)}`, style) + markOf(group, across(fraction), y);
}

function arrow({ windSpeed, windDirectionDeg = 0 }: Layer, group: Group, across: Scale, y: number): string {
  if (windSpeed === undefined) return "";
  const shaft = stroke(ARROW, { stroke: group.colour, transform: `rotate(${-windDirectionDeg})` });
  return moved(across(windSpeed), y, shaft, markOf(group, 0, 0));
}

export function drawProfile({ r0, layers, estimate, reduced = [] }: ProfilePicture): Promise<Uint8Array> {
  const groups: Group[] = [
    { name: "Layers", layers: layers.filter(({ isResolved }) => isResolved !== false), colour: paletteColour(0) },
    { name: "Unresolved", layers: layers.filter(({ isResolved }) => isResolved === false), colour: UNRESOLVED },
    { name: "Reduced", layers: reduced, colour: paletteColour(1), isOpen: true },
  ].filter((group) => group.layers.length > 0);
  const all = groups.flatMap((group) => group.layers);
  const top = Math.max(estimate?.maxAltitude ?? KM, ...all.map(({ altitude }) => altitude)) / KM;
  const y: Axis = { label: "Altitude (km)", range: [-0.07 * top, 1.07 * top] };
  function panel(title: string, x: Axis, draw: Draw): Panel {
    return axesPanel({ title, x, y, width: WIDTH, height: HEIGHT }, (across, up) => {
      const shade =
        estimate && element("rect", { width: WIDTH, height: up(estimate.maxAltitude / KM), fill: UNSEARCHED });
      return (shade ?? "") + draw(across, up);
    });
  }

  const strongest = Math.max(...all.map(({ fraction }) => fraction));
  const fastest = Math.max(...all.map(({ windSpeed = 0 }) => windSpeed));
  const panels = [panel("Profile", { label: "Fraction", range: [0, 1.1 * strongest] }, eachLayer(groups, stem))];
  if (fastest > 0) {
    const x: Axis = { label: "Speed (m/s)", range: [-0.1 * fastest, 1.15 * fastest] };
    panels.push(panel("Wind, with +x to the right", x, eachLayer(groups, arrow)));
  }
  const entries = groups.map((group) => ({ name: group.name, key: markOf(group, 16, 0) }));
  if (estimate) {
    const { altitudes, measured, fitted } = estimate.response;
    const [low, high] = [Math.min(0, ...measured, ...fitted), Math.max(0.01, ...measured, ...fitted)];
    const x: Axis = { label: "Fraction, for a lone layer", range: [low - 0.05 * high, 1.1 * high] };
    const curve = (values: Float64Array, across: Scale, up: Scale): string =>
      `M${Array.from(values, (value, i) => `${across(value)} ${up(altitudes[i] / KM)}`).join("L")}`;
    const draw: Draw = (across, up) =>
      stroke(curve(measured, across, up), { stroke: paletteColour(4), "stroke-width": 1.8 }) +
      stroke(curve(fitted, across, up), { "stroke-dasharray": "3 2" });
    panels.push(panel("Covariance between stars", x, draw));
    entries.push(
      { name: "Measured", key: keyOf({}, paletteColour(4)) },
      { name: "Fitted", key: keyOf({ style: "dashed" }, INK) },
      { name: "Not searched", key: element("rect", { x: 8, y: -4, width: 16, height: 8, fill: UNSEARCHED }) },
    );
  }
  const how = estimate && `; ${estimate.method} method, ${counted(estimate.frames, "frame")}`;
  return renderFigure({
    title: estimate ? "Measured turbulence profile" : "The system's turbulence profile",
    subtitle: `r0 ${rounded(r0)} m at 500 nm, at zenith${estimate ? `${how}, resolution ${metres(estimate.resolution)}` : ""}`,
    rows: [[...panels, legendPanel(entries, HEIGHT)]],
  });
}
