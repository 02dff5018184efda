// One level of a wavelet transform along one axis, from the tables of src/filter-bank.ts. Each lane holds a line.
import { copyPack, laneCount, PACK, sumOfProducts, VECTOR } from "./lanes";

/** The vectors in a cache line. Lines that lie side by side go this many groups at a time. */
const STRIP: usize = 4;

@unmanaged
export class FilterPair {
  reads: usize;
  taps: usize;
  writes: usize;
}

@unmanaged
export class FilterBank {
  lines: usize;
  starts: usize;
  length: usize;
  tapCount: usize;
  analysis: FilterPair;
  synthesis: FilterPair;
}

export function filterBankScratch(bank: FilterBank): f64 {
  return <f64>(bank.length + bank.tapCount) * <f64>((bank.lines < STRIP ? 1 : STRIP) * VECTOR);
}

/** The bytes that entry `i` of a table of offsets stands for. */
function offsetAt<T>(table: usize, i: usize): usize {
  return load<usize>(table + 4 * i) * sizeof<T>();
}

function twoTaps<T>(tap: usize, x: v128, y: v128): v128 {
  return inline.always(sumOfProducts<T>(v128.load_splat<T>(tap), x, v128.load_splat<T>(tap, 2 * sizeof<T>()), y));
}

/** Applies both filters to `length` + `tapCount` − 2 vectors in place, which works since each pair reads only ahead. */
function filter<T>(at: usize, stride: usize, length: usize, taps: usize, tapCount: usize): void {
  const end = taps + 2 * tapCount * sizeof<T>();
  for (; length > 0; length -= 2, at += 2 * stride) {
    let first = i32x4.splat(0);
    let second = first;
    for (let tap = taps, from = at; tap < end; tap += 4 * sizeof<T>(), from += 2 * stride) {
      const x = v128.load(from);
      const y = v128.load(from + stride);
      first = v128.add<T>(first, inline.always(twoTaps<T>(tap, x, y)));
      second = v128.add<T>(second, inline.always(twoTaps<T>(tap + sizeof<T>(), x, y)));
    }
    v128.store(at, first);
    v128.store(at + stride, second);
  }
}

/** Filters `STRIP` vectors of adjacent lines. */
function filterStrip<T>(bank: FilterBank, pair: FilterPair, start: usize, panel: usize): void {
  const length = bank.length;
  const stride = STRIP * VECTOR;
  for (let i: usize = 0, count = length + bank.tapCount - 2; i < count; i++) {
    const from = start + offsetAt<T>(pair.reads, i);
    inline.always(copyStrip(from, panel + i * stride));
  }
  for (let group: usize = 0; group < STRIP; group++) {
    filter<T>(panel + group * VECTOR, stride, length, pair.taps, bank.tapCount);
  }
  for (let i: usize = 0; i < length; i++) {
    const to = start + offsetAt<T>(pair.writes, i);
    inline.always(copyStrip(panel + i * stride, to));
  }
}

function copyStrip(from: usize, to: usize): void {
  inline.always(copyPack(from, to));
  inline.always(copyPack(from + PACK, to + PACK));
}

/** Filters the `laneCount` lines from `line` on, wherever they start. Spare lanes repeat the last line. */
function filterGroup<T>(bank: FilterBank, pair: FilterPair, data: usize, line: usize, panel: usize): void {
  const length = bank.length;
  const last = bank.lines - 1;
  const a = data + offsetAt<T>(bank.starts, line);
  const b = data + offsetAt<T>(bank.starts, min(line + 1, last));
  const c = data + offsetAt<T>(bank.starts, min(line + 2, last));
  const d = data + offsetAt<T>(bank.starts, min(line + 3, last));
  for (let i: usize = 0, reads = pair.reads, count = length + bank.tapCount - 2; i < count; i++) {
    const offset = offsetAt<T>(reads, i);
    let x = v128.load_lane<T>(b + offset, v128.load_splat<T>(a + offset), 1);
    if (sizeof<T>() === 4) x = v128.load_lane<f32>(d + offset, v128.load_lane<f32>(c + offset, x, 2), 3);
    v128.store(panel + i * VECTOR, x);
  }
  filter<T>(panel, VECTOR, length, pair.taps, bank.tapCount);
  for (let i: usize = 0, writes = pair.writes; i < length; i++, panel += VECTOR) {
    const offset = offsetAt<T>(writes, i);
    store<T>(a + offset, load<T>(panel));
    store<T>(b + offset, load<T>(panel, sizeof<T>()));
    if (sizeof<T>() === 8) continue;
    store<T>(c + offset, load<T>(panel, 2 * sizeof<T>()));
    store<T>(d + offset, load<T>(panel, 3 * sizeof<T>()));
  }
}

export function runFilterBank<T>(bank: FilterBank, data: usize, inverse: bool, scratch: usize): void {
  const pair = inverse ? bank.synthesis : bank.analysis;
  const width = STRIP * laneCount<T>();
  for (let line: usize = 0; line < bank.lines;) {
    const start = offsetAt<T>(bank.starts, line);
    // The starts rise, so the ends of a strip tell whether it has gaps.
    if (
      line + width <= bank.lines &&
      offsetAt<T>(bank.starts, line + width - 1) === start + (width - 1) * sizeof<T>()
    ) {
      filterStrip<T>(bank, pair, data + start, scratch);
      line += width;
    } else {
      filterGroup<T>(bank, pair, data, line, scratch);
      line += laneCount<T>();
    }
  }
}
