// The last pass of a frame: piston and the modes that no sensor measures are taken out of each target's phase.
import { VECTOR } from "../../fft/assembly/lanes";
import { add, addScaled, mul, splat, sub, total } from "./vectors";

/** For each vector of a phase, that of four orthonormal modes. Piston is the first; the others may be zero. */
const MODES: usize = 4 * VECTOR;

/**
 * Writes the `size` rows of `phase`, each padded to `rowBytes`, without the modes, zero outside the pupil, and unpadded.
 * It overruns `to` by the last row's padding.
 */
export function writeWavefront(phase: usize, size: usize, rowBytes: usize, modes: usize, to: usize): void {
  const zero = splat(0);
  let a = zero;
  let b = zero;
  let c = zero;
  let d = zero;
  for (let at = phase, mode = modes; at < phase + size * rowBytes; at += VECTOR, mode += MODES) {
    const value = v128.load(at);
    a = addScaled(a, value, v128.load(mode));
    b = addScaled(b, value, v128.load(mode, VECTOR));
    c = addScaled(c, value, v128.load(mode, 2 * VECTOR));
    d = addScaled(d, value, v128.load(mode, 3 * VECTOR));
  }
  a = splat(total(a));
  b = splat(total(b));
  c = splat(total(c));
  d = splat(total(d));
  for (let row: usize = 0; row < size; row++, to += size * sizeof<f32>()) {
    for (let at = to; at < to + rowBytes; at += VECTOR, phase += VECTOR, modes += MODES) {
      const piston = v128.load(modes);
      const lower = addScaled(mul(a, piston), b, v128.load(modes, VECTOR));
      const higher = addScaled(mul(c, v128.load(modes, 2 * VECTOR)), d, v128.load(modes, 3 * VECTOR));
      v128.store(at, v128.and(f32x4.ne(piston, zero), sub(v128.load(phase), add(lower, higher))));
    }
  }
}
