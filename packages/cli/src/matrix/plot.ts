// The figure of a matrix, gathered as its rows go by.
import type { NdArray } from "@ao/core";
import type { Grid } from "@ao/optics/internal";
import type { InvertedModes } from "@ao/tomography";
import { type Panel, renderFigure } from "../plot/figure.js";
import { linePanel } from "../plot/lines.js";
import { colourBar, mapPanel, signedScale } from "../plot/map.js";

/** One actuator's or one point's values over a sensor. */
export interface Detail {
  readonly name: string;
  readonly along: "row" | "column";
  /** That row's or column's place in the file. */
  readonly index: number;
  readonly sensor: Grid;
  /** The places of that sensor's slopes, `[axis, y, x]`. */
  readonly map: NdArray<Int32Array>;
}

export interface Subject {
  readonly title: string;
  readonly subtitle: string;
  readonly shape: readonly number[];
  /** What the rows and the columns hold. */
  readonly sides: readonly string[];
  readonly unit: string;
  readonly detail?: Detail;
  readonly inverted?: InvertedModes;
}

export interface MatrixPicture {
  add(index: number, row: Float64Array): void;
  draw(): Promise<Uint8Array>;
}

const [WIDTH, HEIGHT] = [440, 200];
const SIDE = 190;
/** The colours saturate at this quantile, since a few large weights would leave the rest white. */
const SATURATION = 0.99;

function overview({ shape: [rows, columns], sides, unit }: Subject, cells: NdArray): Panel[] {
  const sizes = cells.data.map(Math.abs).sort();
  const limit = sizes[Math.floor(SATURATION * (sizes.length - 1))] || sizes[sizes.length - 1];
  const scale = signedScale(`Value (${unit})`, [[limit]]);
  const x = { label: `Column (${sides[1]})`, range: [-0.5, columns - 0.5] as const };
  const y = { label: `Row (${sides[0]})`, range: [-0.5, rows - 0.5] as const };
  const title = cells.data.length < rows * columns ? "The largest value in each block" : "Every value";
  return [mapPanel({ title, x, y, width: WIDTH, height: HEIGHT }, cells, scale), colourBar(scale, HEIGHT)];
}

function detailPanels({ name, sensor: { size, pitch }, map }: Detail, values: Float64Array, unit: string): Panel[] {
  const weights = Float64Array.from(map.data, (place) => (place < 0 ? NaN : values[place]));
  const scale = signedScale(`Value (${unit})`, [weights]);
  const half = (size * pitch) / 2;
  const [x, y] = ["x (m)", "y (m)"].map((label) => ({ label, range: [-half, half] as const }));
  const maps = ["x", "y"].map((axis, k) => {
    const data = weights.subarray(k * size * size, (k + 1) * size * size);
    const axes = { title: `${name}, ${axis} slopes`, x, y, width: SIDE, height: SIDE };
    return mapPanel(axes, { data, shape: [size, size] }, scale);
  });
  return [...maps, colourBar(scale, SIDE)];
}

function spectrum({ singularValues, kept, damping }: InvertedModes): Panel {
  const y = singularValues.map((value) => value / singularValues[0]);
  const x = y.map((_, mode) => mode + 1);
  return linePanel({
    title: "Modes of the interaction matrix",
    x: { label: "Mode" },
    y: { label: "Singular value over the largest", log: true },
    series: [
      { name: "kept", x: x.subarray(0, kept), y: y.subarray(0, kept) },
      ...(y[kept] > 0 ? [{ name: "dropped", x: x.subarray(kept), y: y.subarray(kept), style: "points" as const }] : []),
      ...(damping > 0 ? [{ name: "damping", x: [1, x.length], y: [damping, damping], style: "dashed" as const }] : []),
    ].map((series) => ({ ...series, y: Array.from(series.y, (value) => value || NaN) })),
    width: WIDTH,
    height: 130,
  });
}

export function startPicture(subject: Subject): MatrixPicture {
  const { title, subtitle, shape, unit, detail, inverted } = subject;
  const [rows, columns] = [Math.min(shape[0], HEIGHT), Math.min(shape[1], WIDTH)];
  const data = new Float64Array(rows * columns);
  const values = new Float64Array(shape[detail?.along === "column" ? 0 : 1]);
  return {
    add(index, row) {
      const start = Math.floor((index * rows) / shape[0]) * columns;
      for (let k = 0; k < row.length; k++) {
        const at = start + Math.floor((k * columns) / row.length);
        if (Math.abs(row[k]) > Math.abs(data[at])) data[at] = row[k];
      }
      if (detail?.along === "column") values[index] = row[detail.index];
      else if (index === detail?.index) values.set(row);
    },
    draw() {
      const panels = [
        overview(subject, { data, shape: [rows, columns] }),
        ...(detail ? [detailPanels(detail, values, unit)] : []),
        ...(inverted ? [[spectrum(inverted)]] : []),
      ];
      return renderFigure({ title, subtitle, rows: panels });
    },
  };
}
