// Products with a matrix packed by src/packed-rows.ts: a stream of integers and a stream of values. A row is its
// length and then its columns. A negative length stands for four real rows that are shifts of each other, as on a
// regular grid: they have one list of columns, and their values are interleaved. Before the columns comes a count of
// rows, which is more than four where the next rows go on in the same way with the same values.
import { bytes, conjugate, get, put, sumLanes, times } from "./scalars";

/** The sum of a row's values times x at its columns. */
export function rowTimes<T>(columns: usize, length: i32, values: usize, x: usize): v128 {
  let sum = f64x2.splat(0);
  if (isVector<T>()) {
    for (const end = columns + bytes<i32>(length); columns < end; columns += 4, values += 16) {
      sum = f64x2.add(sum, inline.always(times<T>(get<T>(values), get<T>(x + bytes<T>(load<i32>(columns))))));
    }
    return sum;
  }
  for (const end = columns + bytes<i32>(length & ~1); columns < end; columns += 8, values += 16) {
    const first = v128.load64_zero(x + bytes<T>(load<i32>(columns)));
    const pair = v128.load64_lane(x + bytes<T>(load<i32>(columns, 4)), first, 1);
    sum = f64x2.add(sum, f64x2.mul(pair, v128.load(values)));
  }
  let total = sumLanes(sum);
  if (length & 1) total += load<f64>(values) * load<f64>(x + bytes<T>(load<i32>(columns)));
  return f64x2.splat(total);
}

/** Two groups of four shifted rows with the same values. */
function multiplyEightRows(columns: usize, end: usize, values: usize, x: usize, out: usize): void {
  let sum0 = f64x2.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  do {
    const from = x + bytes<f64>(load<i32>(columns));
    const upper = v128.load(values);
    const lower = v128.load(values, 16);
    sum0 = f64x2.add(sum0, f64x2.mul(upper, v128.load(from)));
    sum1 = f64x2.add(sum1, f64x2.mul(lower, v128.load(from, 16)));
    sum2 = f64x2.add(sum2, f64x2.mul(upper, v128.load(from, 32)));
    sum3 = f64x2.add(sum3, f64x2.mul(lower, v128.load(from, 48)));
    columns += 4;
    values += 32;
  } while (columns < end);
  v128.store(out, sum0);
  v128.store(out, sum1, 16);
  v128.store(out, sum2, 32);
  v128.store(out, sum3, 48);
}

/** out = A x. */
export function multiplyRows<T>(rows: i32, stream: usize, values: usize, x: usize, out: usize): void {
  for (const end = out + bytes<T>(rows); out < end;) {
    const length = load<i32>(stream);
    stream += 4;
    if (length >= 0) {
      put<T>(out, inline.always(rowTimes<T>(stream, length, values, x)));
      stream += bytes<i32>(length);
      values += bytes<T>(length);
      out += sizeof<T>();
      continue;
    }
    const columns = stream + 4;
    const runEnd = out + bytes<f64>(load<i32>(stream));
    stream = columns + bytes<i32>(-length);
    let shifted = x;
    for (; out + 32 < runEnd; out += 64, shifted += 64)
      inline.always(multiplyEightRows(columns, stream, values, shifted, out));
    if (out < runEnd) {
      let upper = f64x2.splat(0);
      let lower = upper;
      for (let at = columns, value = values; at < stream; at += 4, value += 32) {
        const from = shifted + bytes<f64>(load<i32>(at));
        upper = f64x2.add(upper, f64x2.mul(v128.load(value), v128.load(from)));
        lower = f64x2.add(lower, f64x2.mul(v128.load(value, 16), v128.load(from, 16)));
      }
      v128.store(out, upper);
      v128.store(out, lower, 16);
      out += 32;
    }
    values += bytes<f64>(-4 * length);
  }
}

/** out += Aᴴ y. */
export function addAdjointRows<T>(rows: i32, stream: usize, values: usize, y: usize, out: usize): void {
  for (const end = y + bytes<T>(rows); y < end;) {
    const length = load<i32>(stream);
    const last = stream + bytes<i32>(abs(length) + 1);
    stream += 4;
    if (length >= 0) {
      const factor = get<T>(y);
      for (; stream < last; stream += 4, values += sizeof<T>()) {
        const to = out + bytes<T>(load<i32>(stream));
        const value = isVector<T>() ? conjugate(get<T>(values)) : get<T>(values);
        put<T>(to, f64x2.add(get<T>(to), inline.always(times<T>(value, factor))));
      }
      y += sizeof<T>();
      continue;
    }
    const runBytes = bytes<f64>(load<i32>(stream));
    for (stream += 4; stream <= last; stream += 4, values += 32) {
      let to = out + bytes<f64>(load<i32>(stream));
      // One lane at a time: a vector load that overlaps two recent stores would stall.
      for (let from = y; from < y + runBytes; from += 32, to += 32) {
        store<f64>(to, load<f64>(to) + load<f64>(values) * load<f64>(from));
        store<f64>(to, load<f64>(to, 8) + load<f64>(values, 8) * load<f64>(from, 8), 8);
        store<f64>(to, load<f64>(to, 16) + load<f64>(values, 16) * load<f64>(from, 16), 16);
        store<f64>(to, load<f64>(to, 24) + load<f64>(values, 24) * load<f64>(from, 24), 24);
      }
    }
    y += runBytes;
  }
}

/**
 * Substitution in place with a triangle in compressed rows, whose diagonal entries are stored as their inverses:
 * last in their rows if it is a lower one, first if an upper one.
 */
export function substituteRows<T>(
  size: i32,
  starts: usize,
  columns: usize,
  values: usize,
  x: usize,
  upper: bool,
): void {
  for (let step = 0; step < size; step++) {
    const row = upper ? size - 1 - step : step;
    const start = load<i32>(starts + bytes<i32>(row));
    const length = load<i32>(starts + bytes<i32>(row), 4) - start - 1;
    const first = upper ? start + 1 : start;
    const known = inline.always(rowTimes<T>(columns + bytes<i32>(first), length, values + bytes<T>(first), x));
    const inverse = get<T>(values + bytes<T>(upper ? start : start + length));
    const unknown = x + bytes<T>(row);
    put<T>(unknown, inline.always(times<T>(inverse, f64x2.sub(get<T>(unknown), known))));
  }
}
