import type { FloatArray } from "@ao/core";
import { rootMeanSquare, rounded } from "@ao/core/internal";
import type { MirrorGeometry } from "@ao/optics/internal";
import { type Panel, renderFigure } from "../plot/figure.js";
import { colourBar, mapPanel, signedScale } from "../plot/map.js";
import { NM_PER_METRE } from "../wavefront.js";

const SIDE = 200;
const COLUMNS = 3;
const MOST_MIRRORS = 9;

/** Each mirror has a scale of its own, as one on the ground does most of the work. */
function panelsOf({ size, pitch, valid, start, range }: MirrorGeometry, index: number, commands: FloatArray): Panel[] {
  const own = Float64Array.from(valid, (_, k) => NM_PER_METRE * commands[start + k]);
  const data = new Float64Array(size * size).fill(NaN);
  valid.forEach((actuator, k) => (data[actuator] = own[k]));
  const scale = signedScale("Optical path (nm)", [own]);
  const half = (size * pitch) / 2;
  const [x, y] = ["x (m)", "y (m)"].map((label) => ({ label, range: [-half, half] as const }));
  const title = `${index} at ${rounded(range / 1000)} km: ${rounded(rootMeanSquare(own))} nm rms`;
  return [
    mapPanel({ title: `Mirror ${title}`, x, y, width: SIDE, height: SIDE }, { data, shape: [size, size] }, scale),
    colourBar(scale, SIDE),
  ];
}

/** One frame of commands: a map of the actuators for each of the first few mirrors. */
export function drawCommands(
  mirrors: readonly MirrorGeometry[],
  commands: FloatArray,
  frame: number,
): Promise<Uint8Array> {
  const panels = mirrors.slice(0, MOST_MIRRORS).map((mirror, index) => panelsOf(mirror, index, commands));
  const rows = Array.from({ length: Math.ceil(panels.length / COLUMNS) }, (_, row) =>
    panels.slice(row * COLUMNS, (row + 1) * COLUMNS).flat(),
  );
  const part = panels.length < mirrors.length ? `, first ${panels.length} of ${mirrors.length} mirrors` : "";
  return renderFigure({ title: `Commands${part}`, subtitle: `Frame ${frame}, along each mirror's own axes`, rows });
}
