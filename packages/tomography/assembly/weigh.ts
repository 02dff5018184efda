// The fit's weights, with the low-order modes 1, x, y and x² + y² taken out.

function total(a: v128): f64 {
  return f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1);
}

/**
 * values = weights · (values − their modes), on a square grid of an even size. The modes' coefficients are
 * the 4 x 4 `projector` times the weighted moments of the values.
 */
export function weighWithoutModes(size: usize, axis: usize, weights: usize, projector: usize, values: usize): void {
  const width = size << 3;
  let level: f64 = 0;
  let alongX: f64 = 0;
  let alongY: f64 = 0;
  let square: f64 = 0;
  for (let row: usize = 0; row < size; row++) {
    let sum = f64x2.splat(0);
    let first = sum;
    let second = sum;
    for (let column: usize = 0, at = row * width; column < width; column += 16, at += 16) {
      const x = v128.load(axis + column);
      const value = f64x2.mul(v128.load(weights + at), v128.load(values + at));
      const moment = f64x2.mul(value, x);
      sum = f64x2.add(sum, value);
      first = f64x2.add(first, moment);
      second = f64x2.add(second, f64x2.mul(moment, x));
    }
    const y = load<f64>(axis + (row << 3));
    level += total(sum);
    alongX += total(first);
    alongY += y * total(sum);
    square += total(second) + y * y * total(sum);
  }
  const tip = f64x2.splat(coefficient(projector + 32, level, alongX, alongY, square));
  const tilt = coefficient(projector + 64, level, alongX, alongY, square);
  const focus = coefficient(projector + 96, level, alongX, alongY, square);
  const piston = coefficient(projector, level, alongX, alongY, square);
  for (let row: usize = 0; row < size; row++) {
    const y = load<f64>(axis + (row << 3));
    const constant = f64x2.splat(piston + y * (tilt + y * focus));
    const curvature = f64x2.splat(focus);
    for (let column: usize = 0, at = row * width; column < width; column += 16, at += 16) {
      const x = v128.load(axis + column);
      const modes = f64x2.add(constant, f64x2.mul(x, f64x2.add(tip, f64x2.mul(x, curvature))));
      v128.store(values + at, f64x2.mul(v128.load(weights + at), f64x2.sub(v128.load(values + at), modes)));
    }
  }
}

function coefficient(row: usize, a: f64, b: f64, c: f64, d: f64): f64 {
  return a * load<f64>(row) + b * load<f64>(row, 8) + c * load<f64>(row, 16) + d * load<f64>(row, 24);
}
