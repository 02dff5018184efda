// How much of the pupil's light falls on each cell of a grid.
import { InputError } from "@ao/core";
import { ALIGNED, isAligned, type Placement, toPupil } from "./placement.js";
import { litArea } from "./pupil.js";
import { readSamples } from "./samples.js";
import type { Telescope } from "./system.js";

export interface Pupil {
  readonly diameter: number;
  readonly obscuration: number;
  /** Its transmission from 0 to 1, centred, in place of the annulus. */
  readonly image?: {
    readonly data: Float64Array;
    readonly rows: number;
    readonly columns: number;
    readonly pitch: number;
  };
}

/** Where the area is not found exactly, a cell has at least this many points along a side, and the pupil that many. */
const POINTS_PER_CELL = 4;
const POINTS_PER_PUPIL = 1024;

/** The share of an image's light that may lie beyond the sensors' reach, where it is cut off. */
const MOST_CUT = 0.01;

function checkWithin(diameter: number, { data, rows, columns, pitch }: NonNullable<Pupil["image"]>): void {
  let [total, cut, widest] = [0, 0, 0];
  for (let index = 0; index < data.length; index++) {
    const x = Math.abs((index % columns) - (columns - 1) / 2);
    const width = 2 * pitch * Math.max(x, Math.abs(Math.floor(index / columns) - (rows - 1) / 2));
    total += data[index];
    if (width > diameter) cut += data[index];
    if (data[index] > 0) widest = Math.max(widest, width + pitch);
  }
  if (cut <= MOST_CUT * total) return;
  const found = `telescope.pupil is ${Number(widest.toPrecision(4))} m wide at this pupilPitch`;
  throw new InputError(`${found}, expected it to fit the diameter of ${diameter} m.`);
}

export function pupilOf({ diameter, obscuration = 0, pupil, pupilPitch }: Telescope): Pupil {
  if (pupil === undefined) return { diameter, obscuration };
  const {
    data,
    shape: [rows, columns],
  } = readSamples("telescope.pupil", pupil, [2]);
  const pitch = pupilPitch ?? diameter / Math.max(rows, columns);
  const negative = data.find((value) => value < 0);
  if (negative !== undefined) {
    const advice = negative === -1 ? "; a map of indices belongs in a sensor's mask" : "";
    throw new InputError(`telescope.pupil holds ${negative}, expected 0 or more${advice}.`);
  }
  checkWithin(diameter, { data, rows, columns, pitch });
  const peak = data.reduce((most, value) => Math.max(most, value), 0);
  return { diameter, obscuration, image: { data: data.map((value) => value / peak), rows, columns, pitch } };
}

function transmission({ diameter, obscuration, image }: Pupil, x: number, y: number): number {
  if (!image) {
    const radius = (2 * Math.sqrt(x * x + y * y)) / diameter;
    return radius <= 1 && radius >= obscuration ? 1 : 0;
  }
  const { data, rows, columns, pitch } = image;
  const row = Math.floor(y / pitch + rows / 2);
  const column = Math.floor(x / pitch + columns / 2);
  return row >= 0 && row < rows && column >= 0 && column < columns ? data[row * columns + column] : 0;
}

function litShares(pupil: Pupil, size: number, placement: Placement): Float64Array {
  const half = size / 2;
  const cells = (lit: (x: number, y: number) => number): Float64Array =>
    Float64Array.from({ length: size * size }, (_, i) => lit((i % size) - half, Math.floor(i / size) - half));
  if (!pupil.image && isAligned({ ...placement, rotation: 0 })) {
    return cells((x, y) => {
      const area = litArea(x, y, half) - litArea(x, y, pupil.obscuration * half);
      // Rounding leaves specks in dark cells.
      return area > 1e-9 ? Math.min(area, 1) : 0;
    });
  }
  const pitch = pupil.diameter / size;
  const points = Math.max(POINTS_PER_CELL, Math.ceil(POINTS_PER_PUPIL / size));
  const [stepX, stepY] = toPupil({ ...placement, offset: [0, 0] }, [pitch / points, 0]);
  return cells((x, y) => {
    const [firstX, firstY] = toPupil(placement, [(x + 0.5 / points) * pitch, (y + 0.5 / points) * pitch]);
    let sum = 0;
    for (let i = 0; i < points; i++) {
      for (let j = 0; j < points; j++)
        sum += transmission(pupil, firstX + j * stepX - i * stepY, firstY + j * stepY + i * stepX);
    }
    return sum / points ** 2;
  });
}

/** Alike sensors ask for the same shares. */
const known = new WeakMap<Pupil, Map<string, Float64Array>>();

/** The lit share of each of size x size cells that span the diameter, row by row along the grid's own axes. */
export function illumination(pupil: Pupil, size: number, placement: Placement = ALIGNED): Float64Array {
  const grids = known.get(pupil) ?? new Map<string, Float64Array>();
  const key = [size, placement.rotation, ...placement.offset].join();
  const shares = grids.get(key) ?? litShares(pupil, size, placement);
  known.set(pupil, grids.set(key, shares));
  return shares.slice();
}
