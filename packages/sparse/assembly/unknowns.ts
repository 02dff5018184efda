// The steps of a solve around its sweeps. K is as in panels.ts.
import { addMultiple, entryBytes, unknownBytes } from "./panels";
import { bytes, integerAt } from "./scalars";

/** Copies one unknown times `scale`, and returns zeros if that is finite and NaN if not. */
function copyScaled<K>(to: usize, from: usize, scale: f64): v128 {
  const scales = f64x2.splat(scale);
  const first = f64x2.mul(scales, isFloat<K>() ? v128.load64_zero(from) : v128.load(from));
  if (isFloat<K>()) store<f64>(to, f64x2.extract_lane(first, 0));
  else v128.store(to, first);
  if (!isReference<K>()) return f64x2.sub(first, first);
  const second = f64x2.mul(scales, v128.load(from, 16));
  v128.store(to, second, 16);
  return v128.or(f64x2.sub(first, first), f64x2.sub(second, second));
}

/**
 * inner[i] = scales[i] · outer[order[i]], or with `outwards` the transpose of that. With `divide` it divides by the
 * scales. Returns whether all results are finite.
 */
export function permute<K>(
  size: i32,
  order: usize,
  scales: usize,
  outer: usize,
  inner: usize,
  outwards: bool,
  divide: bool,
): bool {
  let flaws = f64x2.splat(0);
  for (let i = 0; i < size; i++, inner += unknownBytes<K>(1)) {
    const other = outer + unknownBytes<K>(integerAt(order, i));
    let scale = load<f64>(scales + bytes<f64>(i));
    if (divide) scale = 1 / scale;
    flaws = v128.or(flaws, inline.always(copyScaled<K>(outwards ? other : inner, outwards ? inner : other, scale)));
  }
  return !v128.any_true(flaws);
}

/**
 * out = D⁻¹ x, from the diagonal of D⁻¹ and, for each 2 x 2 block, its first row in `pairs` and its entries above and
 * below the diagonal in `couplings`.
 */
export function applyPivots<K>(
  size: i32,
  diagonal: usize,
  pairCount: i32,
  pairs: usize,
  couplings: usize,
  x: usize,
  out: usize,
): void {
  for (let i = 0; i < size; i++) {
    const to = out + unknownBytes<K>(i);
    const from = x + unknownBytes<K>(i);
    if (isVector<K>()) {
      v128.store(to, f64x2.splat(0));
      inline.always(addMultiple<K>(to, from, diagonal + entryBytes<K>(i), 1));
    } else {
      inline.always(copyScaled<K>(to, from, load<f64>(diagonal + entryBytes<K>(i))));
    }
  }
  for (let pair = 0; pair < pairCount; pair++) {
    const first = unknownBytes<K>(integerAt(pairs, pair));
    const second = first + unknownBytes<K>(1);
    addMultiple<K>(out + first, x + second, couplings + entryBytes<K>(2 * pair), 1);
    addMultiple<K>(out + second, x + first, couplings + entryBytes<K>(2 * pair + 1), 1);
  }
}
