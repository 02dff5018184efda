// The figures of wavefronts over the pupil.
import type { FloatArray, NdArray } from "@ao/core";
import { difference, rounded } from "@ao/core/internal";
import { ARCSEC, type Geometry, type Grid } from "@ao/optics/internal";
import { NM_PER_METRE, rmsNm } from "../wavefront.js";
import { listed } from "../wording.js";
import { type Panel, renderFigure } from "./figure.js";
import { colourBar, mapPanel, signedScale } from "./map.js";

interface Named {
  readonly name: string;
  /** In metres. */
  readonly wavefront: FloatArray;
}

const SIDE = 200;
const MOST_TARGETS = 9;

/** In nanometres, and NaN outside the pupil. */
function toMap({ size, valid }: Grid, wavefront: FloatArray): NdArray {
  const data = new Float64Array(size * size).fill(NaN);
  for (const index of valid) data[index] = NM_PER_METRE * wavefront[index];
  return { data, shape: [size, size] };
}

/** Maps on one colour scale, and its bar. */
function panelsOf(corners: Grid, wavefronts: readonly Named[]): { maps: Panel[]; bar: Panel } {
  const values = wavefronts.map(({ wavefront }) => toMap(corners, wavefront));
  const scale = signedScale(
    "Optical path (nm)",
    values.map(({ data }) => data),
  );
  // Each cell is centred on its corner.
  const half = (corners.size * corners.pitch) / 2;
  const [x, y] = ["x (m)", "y (m)"].map((label) => ({ label, range: [-half, half] as const }));
  const maps = wavefronts.map(({ name, wavefront }, i) => {
    const title = `${name}: ${rounded(rmsNm(corners, wavefront))} nm rms`;
    return mapPanel({ title, x, y, width: SIDE, height: SIDE }, values[i], scale);
  });
  return { maps, bar: colourBar(scale, SIDE) };
}

const subtitleOf = ({ unseenModes }: Geometry, frame: number): string =>
  `Frame ${frame}, without ${listed(["piston", ...unseenModes], "and")}`;

const arcsec = (radians: number): string => `${rounded(radians / ARCSEC)}″`.replace("-", "−");

/** One frame of output: a map for each of the first few targets. */
export function drawTargets(geometry: Geometry, output: FloatArray, frame: number): Promise<Uint8Array> {
  const { corners, targets } = geometry;
  const length = corners.size ** 2;
  const shown = targets.slice(0, MOST_TARGETS).map(([x, y], i) => ({
    name: `Towards (${arcsec(x)}, ${arcsec(y)})`,
    wavefront: output.subarray(i * length, (i + 1) * length),
  }));
  const { maps, bar } = panelsOf(corners, shown);
  const columns = maps.length === 4 ? 2 : 3;
  const rows = Array.from({ length: Math.ceil(maps.length / columns) }, (_, row) => [
    ...maps.slice(row * columns, (row + 1) * columns),
    bar,
  ]);
  const part = shown.length < targets.length ? `, first ${shown.length} of ${targets.length} targets` : "";
  return renderFigure({ title: `Estimated wavefront${part}`, subtitle: subtitleOf(geometry, frame), rows });
}

/** One target's true wavefront, its estimate, and their difference on a scale of its own. */
export function drawComparison(geometry: Geometry, truth: FloatArray, estimate: FloatArray, frame: number) {
  const pair = panelsOf(geometry.corners, [
    { name: "Turbulence", wavefront: truth },
    { name: "Estimate", wavefront: estimate },
  ]);
  const residual = panelsOf(geometry.corners, [{ name: "Residual", wavefront: difference(truth, estimate) }]);
  return renderFigure({
    title: `Tomography with ${geometry.sensors.length} guide stars on a ${geometry.diameter} m telescope`,
    subtitle: subtitleOf(geometry, frame),
    rows: [[...pair.maps, pair.bar, ...residual.maps, residual.bar]],
  });
}
