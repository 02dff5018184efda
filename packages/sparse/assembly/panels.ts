// The rectangle of a panel times vectors. K says what an unknown is: f64, v128 (complex), or FourSides.
// Every loop reads four entries to a row whatever the panel's width, and ignores the extra ones: small panels are too
// many for a branch on their width to pay.
import { bothImaginary, bothReal, bytes, get, put, sumLanes, times, timesI, twoProducts } from "./scalars";

/** One unknown of four real right-hand sides. */
@unmanaged
export class FourSides {
  first: v128;
  second: v128;
}

export function unknownBytes<K>(count: i32): usize {
  return isReference<K>() ? <usize>count * offsetof<FourSides>() : bytes<K>(count);
}

export function entryBytes<K>(count: i32): usize {
  return isVector<K>() ? bytes<v128>(count) : bytes<f64>(count);
}

function addTo(address: usize, value: v128): void {
  v128.store(address, f64x2.add(v128.load(address), value));
}

function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** Adds sign · (the entry at `factor`) · (the unknown at `from`) to the unknown at `to`. */
export function addMultiple<K>(to: usize, from: usize, factor: usize, sign: f64): void {
  if (isReference<K>()) {
    const scale = f64x2.splat(sign * load<f64>(factor));
    addTo(to, f64x2.mul(scale, v128.load(from)));
    addTo(to + 16, f64x2.mul(scale, v128.load(from, 16)));
  } else if (isVector<K>()) {
    put<K>(to, addProduct(get<K>(to), f64x2.splat(sign), inline.always(times<K>(get<K>(factor), get<K>(from)))));
  } else {
    store<f64>(to, load<f64>(to) + sign * load<f64>(factor) * load<f64>(from));
  }
}

function signedOrZero(address: usize, wanted: bool, sign: f64): v128 {
  return wanted ? f64x2.mul(v128.load(address), f64x2.splat(sign)) : f64x2.splat(0);
}

function fourProducts(a0: v128, b0: v128, a1: v128, b1: v128, a2: v128, b2: v128, a3: v128, b3: v128): v128 {
  return f64x2.add(inline.always(twoProducts(a0, b0, a1, b1)), inline.always(twoProducts(a2, b2, a3, b3)));
}

/** x[indices] += sign · R y, for the `width` unknowns at y and the row-major rectangle R at `row`. */
export function scatter<K>(x: usize, y: usize, row: usize, width: i32, indices: usize, end: usize, sign: f64): void {
  const step = entryBytes<K>(width);
  if (isFloat<K>()) {
    const head = f64x2(sign * load<f64>(y), select<f64>(sign * load<f64>(y, 8), 0, width > 1));
    const tail = f64x2(
      select<f64>(sign * load<f64>(y, 16), 0, width > 2),
      select<f64>(sign * load<f64>(y, 24), 0, width > 3),
    );
    for (; indices < end; indices += 4, row += step) {
      const to = x + bytes<f64>(load<i32>(indices));
      store<f64>(
        to,
        load<f64>(to) + sumLanes(inline.always(twoProducts(v128.load(row), head, v128.load(row, 16), tail))),
      );
    }
    return;
  }
  // Each of the four unknowns becomes two vectors: its two pairs of sides, or its real and imaginary parts.
  const second: usize = isVector<K>() ? 0 : 16;
  let a0 = signedOrZero(y, true, sign);
  let a1 = signedOrZero(y + unknownBytes<K>(1), width > 1, sign);
  let a2 = signedOrZero(y + unknownBytes<K>(2), width > 2, sign);
  let a3 = signedOrZero(y + unknownBytes<K>(3), width > 3, sign);
  const b0 = isVector<K>() ? bothImaginary(a0) : signedOrZero(y + second, true, sign);
  const b1 = isVector<K>() ? bothImaginary(a1) : signedOrZero(y + second + unknownBytes<K>(1), width > 1, sign);
  const b2 = isVector<K>() ? bothImaginary(a2) : signedOrZero(y + second + unknownBytes<K>(2), width > 2, sign);
  const b3 = isVector<K>() ? bothImaginary(a3) : signedOrZero(y + second + unknownBytes<K>(3), width > 3, sign);
  if (isVector<K>()) {
    a0 = bothReal(a0);
    a1 = bothReal(a1);
    a2 = bothReal(a2);
    a3 = bothReal(a3);
  }
  for (; indices < end; indices += 4, row += step) {
    const to = x + unknownBytes<K>(load<i32>(indices));
    const r0 = isVector<K>() ? v128.load(row) : v128.load64_splat(row);
    const r1 = isVector<K>() ? v128.load(row, 16) : v128.load64_splat(row, 8);
    const r2 = isVector<K>() ? v128.load(row, 32) : v128.load64_splat(row, 16);
    const r3 = isVector<K>() ? v128.load(row, 48) : v128.load64_splat(row, 24);
    const a = inline.always(fourProducts(r0, a0, r1, a1, r2, a2, r3, a3));
    const b = inline.always(fourProducts(r0, b0, r1, b1, r2, b2, r3, b3));
    addTo(to, isVector<K>() ? f64x2.add(a, inline.always(timesI(b))) : a);
    if (!isVector<K>()) addTo(to + 16, b);
  }
}

function addSums<K>(to: usize, a: v128, b: v128, sign: f64): void {
  addTo(to, f64x2.mul(isVector<K>() ? f64x2.add(a, timesI(b)) : a, f64x2.splat(sign)));
  if (!isVector<K>()) addTo(to + 16, f64x2.mul(b, f64x2.splat(sign)));
}

/** y += sign · Rᵀ x[indices]. It reads R from its last row, so that a backward sweep only ever descends in memory. */
export function gather<K>(x: usize, y: usize, row: usize, width: i32, indices: usize, end: usize, sign: f64): void {
  const step = entryBytes<K>(width);
  row += ((end - indices) >> 2) * step;
  let a0 = f64x2.splat(0);
  let a1 = a0;
  if (isFloat<K>()) {
    while (end > indices) {
      end -= 4;
      row -= step;
      const known = v128.load64_splat(x + bytes<f64>(load<i32>(end)));
      a0 = addProduct(a0, known, v128.load(row));
      a1 = addProduct(a1, known, v128.load(row, 16));
    }
    store<f64>(y, load<f64>(y) + sign * f64x2.extract_lane(a0, 0));
    store<f64>(y, load<f64>(y, 8) + select<f64>(sign * f64x2.extract_lane(a0, 1), 0, width > 1), 8);
    store<f64>(y, load<f64>(y, 16) + select<f64>(sign * f64x2.extract_lane(a1, 0), 0, width > 2), 16);
    store<f64>(y, load<f64>(y, 24) + select<f64>(sign * f64x2.extract_lane(a1, 1), 0, width > 3), 24);
    return;
  }
  let a2 = a0;
  let a3 = a0;
  let b0 = a0;
  let b1 = a0;
  let b2 = a0;
  let b3 = a0;
  while (end > indices) {
    end -= 4;
    row -= step;
    const from = x + unknownBytes<K>(load<i32>(end));
    const a = isVector<K>() ? v128.load64_splat(from) : v128.load(from);
    const b = isVector<K>() ? v128.load64_splat(from, 8) : v128.load(from, 16);
    const r0 = isVector<K>() ? v128.load(row) : v128.load64_splat(row);
    a0 = addProduct(a0, r0, a);
    b0 = addProduct(b0, r0, b);
    const r1 = isVector<K>() ? v128.load(row, 16) : v128.load64_splat(row, 8);
    a1 = addProduct(a1, r1, a);
    b1 = addProduct(b1, r1, b);
    const r2 = isVector<K>() ? v128.load(row, 32) : v128.load64_splat(row, 16);
    a2 = addProduct(a2, r2, a);
    b2 = addProduct(b2, r2, b);
    const r3 = isVector<K>() ? v128.load(row, 48) : v128.load64_splat(row, 24);
    a3 = addProduct(a3, r3, a);
    b3 = addProduct(b3, r3, b);
  }
  inline.always(addSums<K>(y, a0, b0, sign));
  if (width > 1) inline.always(addSums<K>(y + unknownBytes<K>(1), a1, b1, sign));
  if (width > 2) inline.always(addSums<K>(y + unknownBytes<K>(2), a2, b2, sign));
  if (width > 3) inline.always(addSums<K>(y + unknownBytes<K>(3), a3, b3, sign));
}
