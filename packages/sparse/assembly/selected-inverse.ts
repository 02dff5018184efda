// Entries of Z = (L D Lᵀ)⁻¹ within the pattern of L, from Z L = L⁻ᵀ D⁻¹ (Takahashi, Fagan and Chen, 1973). It is the
// multifrontal method run backwards: a front gets its trailing block of Z from its parent, and fills in its pivots'.
import { multiplyTile } from "../../linalg/assembly/tile";
import { bytes, integerAt, setInteger } from "./scalars";
import { PANEL_WIDTH } from "./sweeps";

const ROW_BYTES: usize = 32;
/** The pivots that share one pass over the rest of a front, which may be far larger than the cache. */
const BLOCK_WIDTH: i32 = 32;

/** Every field is 32 bits wide, and src/direct/selected-inverse.ts lists them in the same order. */
@unmanaged
export class Inversion {
  nodeCount: i32;
  /** The assembly tree, as src/direct/supernodes.ts describes it. */
  labelStarts: usize;
  labels: usize;
  widths: usize;
  firstChildren: usize;
  siblings: usize;
  /** The end of the values of L that are still to be read, as sweeps.ts lays them out. */
  factorEnd: usize;
  inversePivots: usize;
  /** For each label, a range of `partners`: the labels, none earlier than it, whose entries go to `results`. */
  partnerStarts: usize;
  partners: usize;
  results: usize;
  /**
   * A front's Z, both triangles, as panels of four columns, each row after row, which the tile kernel reads as they are.
   * Idle pivots fill up the last panel of real ones.
   */
  front: usize;
  /** The rows of one of its panels. */
  height: i32;
  /** The panels of L in one block of pivots, with the same rows. */
  panels: usize;
  /** For each label, its row in the front. */
  positions: usize;
  /** The top of the stack of lower triangles that await the children. */
  stack: usize;
}

function padded(count: i32): i32 {
  return (count + PANEL_WIDTH - 1) & -PANEL_WIDTH;
}

function entry(job: Inversion, row: i32, column: i32): usize {
  return job.front + <usize>((column >> 2) * job.height + row) * ROW_BYTES + bytes<f64>(column & 3);
}

/** A row of the panel of L that starts at column `first`. */
function rowOfL(job: Inversion, row: i32, first: i32): usize {
  return job.panels + <usize>(((first & (BLOCK_WIDTH - 1)) >> 2) * job.height + row) * ROW_BYTES;
}

/** Z[i, first] = beta Z[i, first] − Z[i, k] L[k, first] for one tile, summed over a range of k. */
function subtractTile(job: Inversion, i: i32, first: i32, from: i32, end: i32, beta: f64): void {
  const tile = entry(job, i, first);
  multiplyTile<f64>(entry(job, from, i), rowOfL(job, from, first), end - from, tile, ROW_BYTES, 4, 4, -1, beta);
}

function sizeOf(job: Inversion, node: i32): i32 {
  return integerAt(job.labelStarts, node + 1) - integerAt(job.labelStarts, node);
}

function triangleBytes(size: i32): usize {
  return <usize>size * <usize>(size + 1) * 4;
}

function popTrailingBlock(job: Inversion, first: i32, end: i32): void {
  let from = (job.stack -= triangleBytes(end - first));
  for (let j = first; j < end; j++) {
    for (let i = j, to = inline.always(entry(job, j, j)); i < end; i++, from += 8, to += ROW_BYTES) {
      store<f64>(to, load<f64>(from));
      store<f64>(inline.always(entry(job, j, i)), load<f64>(from));
    }
  }
}

/** A node lists its last child first, and that one is visited next, so it must end on top. */
function pushTrailingBlocks(job: Inversion, node: i32): void {
  const firstChild = integerAt(job.firstChildren, node);
  for (let child = firstChild; child >= 0; child = integerAt(job.siblings, child)) {
    job.stack += triangleBytes(sizeOf(job, child) - integerAt(job.widths, child));
  }
  for (let child = firstChild, top = job.stack; child >= 0; child = integerAt(job.siblings, child)) {
    const size = sizeOf(job, child) - integerAt(job.widths, child);
    const labels = job.labels + bytes<i32>(integerAt(job.labelStarts, child + 1) - size);
    const rows = job.panels;
    for (let i = 0; i < size; i++) setInteger(rows, i, integerAt(job.positions, integerAt(labels, i)));
    let to = (top -= triangleBytes(size));
    for (let j = 0; j < size; j++) {
      const column = inline.always(entry(job, 0, integerAt(rows, j)));
      for (let i = j; i < size; i++, to += 8) store<f64>(to, load<f64>(column + <usize>integerAt(rows, i) * ROW_BYTES));
    }
  }
}

/** Takes the last unread panel of L, and spreads it over the front's rows. */
function readPanel(job: Inversion, first: i32, pivots: i32, size: i32): void {
  const width = min(PANEL_WIDTH, pivots - first);
  let from = (job.factorEnd -= bytes<f64>(width * (size - first) - (width * (width + 1)) / 2));
  const idle = padded(pivots) - pivots;
  for (let i = first; i < size + idle; i++) {
    const to = inline.always(rowOfL(job, i, first));
    const count = i >= pivots && i < pivots + idle ? 0 : min(i - first, width);
    for (let j = 0; j < PANEL_WIDTH; j++)
      store<f64>(to + bytes<f64>(j), j < count ? load<f64>(from + bytes<f64>(j)) : 0);
    from += bytes<f64>(count);
  }
}

/** Multiplies the leading `count` entries of a row of the panel's Z by the inverse of its small triangle of L. */
function substituteRow(row: usize, corner: usize, count: i32): void {
  for (let j = count - 1; j >= 0; j--) {
    let value = load<f64>(row + bytes<f64>(j));
    for (let k = j + 1; k < PANEL_WIDTH; k++) {
      value -= load<f64>(row + bytes<f64>(k)) * load<f64>(corner + bytes<f64>(PANEL_WIDTH * k + j));
    }
    store<f64>(row + bytes<f64>(j), value);
  }
}

/** Fills in the panel of Z from column `first`, given everything to its right, and the sums over rows from `tail` on. */
function invertPanel(job: Inversion, first: i32, tail: i32, end: i32, inversePivots: usize, width: i32): void {
  const below = first + PANEL_WIDTH;
  const corner = rowOfL(job, first, first);
  for (let i = below; i < tail; i += PANEL_WIDTH) subtractTile(job, i, first, below, end, 0);
  for (let i = tail; i < end && below < tail; i += PANEL_WIDTH) subtractTile(job, i, first, below, tail, 1);
  for (let i = below, row = entry(job, below, first); i < end; i++, row += ROW_BYTES) {
    inline.always(substituteRow(row, corner, PANEL_WIDTH - 1));
    const mirror = inline.always(entry(job, first, i));
    for (let j = 0; j < PANEL_WIDTH; j++) store<f64>(mirror + <usize>j * ROW_BYTES, load<f64>(row + bytes<f64>(j)));
  }
  const block = entry(job, first, first);
  if (below < end) subtractTile(job, first, first, below, end, 0);
  else memory.fill(block, 0, <usize>PANEL_WIDTH * ROW_BYTES);
  for (let i = PANEL_WIDTH - 1; i >= 0; i--) {
    const row = block + <usize>i * ROW_BYTES;
    if (i < width)
      store<f64>(row + bytes<f64>(i), load<f64>(row + bytes<f64>(i)) + load<f64>(inversePivots + bytes<f64>(i)));
    substituteRow(row, corner, i + 1);
    for (let j = 0; j < i; j++) store<f64>(block + bytes<f64>(PANEL_WIDTH * j + i), load<f64>(row + bytes<f64>(j)));
  }
}

function invertBlock(job: Inversion, start: i32, pivots: i32, size: i32, inversePivots: usize): void {
  const tail = min(start + BLOCK_WIDTH, padded(pivots));
  const end = size + padded(pivots) - pivots;
  for (let first = tail - PANEL_WIDTH; first >= start; first -= PANEL_WIDTH) readPanel(job, first, pivots, size);
  for (let i = tail; i < end; i += PANEL_WIDTH) {
    for (let first = start; first < tail; first += PANEL_WIDTH) subtractTile(job, i, first, tail, end, 0);
  }
  for (let first = tail - PANEL_WIDTH; first >= start; first -= PANEL_WIDTH) {
    invertPanel(job, first, tail, end, inversePivots + bytes<f64>(first), pivots - first);
  }
}

export function invertSelected(job: Inversion): void {
  for (let node = job.nodeCount - 1; node >= 0; node--) {
    const labels = job.labels + bytes<i32>(integerAt(job.labelStarts, node));
    const size = sizeOf(job, node);
    const pivots = integerAt(job.widths, node);
    const idle = padded(pivots) - pivots;
    const firstLabel = integerAt(labels, 0);
    job.height = padded(size + idle);
    for (let i = 0; i < size; i++) setInteger(job.positions, integerAt(labels, i), i < pivots ? i : i + idle);
    popTrailingBlock(job, pivots + idle, size + idle);
    for (let start = (pivots - 1) & -BLOCK_WIDTH; start >= 0; start -= BLOCK_WIDTH) {
      invertBlock(job, start, pivots, size, job.inversePivots + bytes<f64>(firstLabel));
    }
    for (let p = 0; p < pivots; p++) {
      const end = integerAt(job.partnerStarts, firstLabel + p + 1);
      for (let at = integerAt(job.partnerStarts, firstLabel + p); at < end; at++) {
        const row = integerAt(job.positions, integerAt(job.partners, at));
        store<f64>(job.results + bytes<f64>(at), load<f64>(entry(job, row, p)));
      }
    }
    pushTrailingBlocks(job, node);
  }
}
