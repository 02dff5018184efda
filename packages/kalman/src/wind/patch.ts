import { type FloatArray, InputError } from "@ao/core";
import { checkFinite, checkInteger, checkLength, describe } from "@ao/core/internal";
import type { FitSettings } from "./settings.js";

/** How far the unbiased fit reads around a cell: 1 for the Laplacian, 2 for the shift and 1 for the gradient. */
const MARGIN = 4;

/** The cells of an axis that a patch covers. */
interface Span {
  readonly first: number;
  readonly length: number;
}

/** The shortest span that holds the used cells, which on a periodic axis may cross the edge. */
function spanOf(used: Uint8Array, periodic: boolean): Span {
  const cells = Array.from(used.keys()).filter((cell) => used[cell]);
  let best = { first: cells[0], length: cells[cells.length - 1] - cells[0] + 1 };
  for (let i = 1; periodic && i < cells.length; i++) {
    const length = used.length - (cells[i] - cells[i - 1] - 1);
    if (length < best.length) best = { first: cells[i], length };
  }
  return best;
}

function centralSquare(rows: number, columns: number, side: number): Uint8Array {
  const inside = (index: number, size: number): boolean => {
    const first = Math.floor((size - side) / 2);
    return index >= first && index < first + side;
  };
  return new Uint8Array(rows * columns).map((_, i) =>
    Number(inside(Math.floor(i / columns), rows) && inside(i % columns, columns)),
  );
}

/** The rectangle of a layer that a wind fit reads: the mask's cells and a margin. */
export class Patch {
  readonly rows: number;
  /** Even, for the kernels. */
  readonly columns: number;
  readonly points: number;
  /** 1 at the cells to fit. */
  readonly mask: Float64Array;
  /** How many those are. */
  readonly fitted: number;
  private readonly top: number;
  private readonly left: number;
  private readonly periodic: boolean;
  private readonly sourceColumns: Int32Array;

  constructor(
    private readonly shape: readonly number[],
    mask: ArrayLike<number> | undefined,
    name: string,
    { patch, periodic, correctBias }: FitSettings,
  ) {
    const [rows, columns] = shape;
    const cells = mask ?? centralSquare(rows, columns, patch);
    checkLength(name, cells, rows * columns);
    checkFinite(name, cells);
    const reach = periodic ? 0 : correctBias ? MARGIN : 1;
    const isFitted = (y: number, x: number): boolean =>
      cells[y * columns + x] !== 0 && Math.min(y, x, rows - 1 - y, columns - 1 - x) >= reach;
    const [usedRows, usedColumns] = [new Uint8Array(rows), new Uint8Array(columns)];
    for (let y = 0; y < rows; y++) {
      for (let x = 0; x < columns; x++) if (isFitted(y, x)) usedRows[y] = usedColumns[x] = 1;
    }
    if (!usedRows.includes(1)) {
      const [subject, where] = [mask ? name : "The layer", reach ? ` at least ${reach} from the grid's edge` : ""];
      throw new InputError(`${subject} has no cell to fit on its ${rows} x ${columns} grid, expected some${where}.`);
    }
    const [down, across] = [spanOf(usedRows, periodic), spanOf(usedColumns, periodic)];
    this.periodic = periodic;
    this.top = down.first - MARGIN;
    this.left = across.first - MARGIN;
    this.rows = down.length + 2 * MARGIN;
    this.columns = across.length + (across.length % 2) + 2 * MARGIN;
    this.points = this.rows * this.columns;
    this.sourceColumns = new Int32Array(this.columns);
    this.mask = new Float64Array(this.points);
    for (let y = 0; y < down.length; y++) {
      for (let x = 0; x < across.length; x++) {
        const fitted = isFitted((down.first + y) % rows, (across.first + x) % columns);
        this.mask[(y + MARGIN) * this.columns + x + MARGIN] = Number(fitted);
      }
    }
    this.fitted = this.mask.reduce((sum, value) => sum + value);
  }

  /** Copies the patch, moved by whole cells, from the layer that begins at `start`. Off the grid it is NaN. */
  gather(source: FloatArray, start: number, offsetX: number, offsetY: number, out: Float64Array): void {
    const { rows, columns, sourceColumns, shape } = this;
    for (let x = 0; x < columns; x++) sourceColumns[x] = this.onAxis(this.left + offsetX + x, shape[1]);
    for (let y = 0; y < rows; y++) {
      const row = this.onAxis(this.top + offsetY + y, shape[0]);
      const from = start + row * shape[1];
      for (let x = 0, to = y * columns; x < columns; x++, to++) {
        const column = sourceColumns[x];
        if ((row | column) < 0) out[to] = NaN;
        else out[to] = source[from + column];
      }
    }
  }

  /** The grid's index for a cell, or −1. */
  private onAxis(cell: number, size: number): number {
    if (cell >= 0 && cell < size) return cell;
    return this.periodic ? (cell - size * Math.floor(cell / size)) | 0 : -1;
  }
}

export function checkLayerShape(shape: readonly number[]): void {
  if (shape?.length !== 2) throw new InputError(`shape is ${describe(shape)}, expected [rows, columns].`);
  checkInteger("The number of rows", shape[0], 1);
  checkInteger("The number of columns", shape[1], 1);
}
