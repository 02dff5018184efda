// An orthogonal pair of six-tap filters is three rotations, each of pairs that straddle the last one's. With the
// cosines left to the end, that takes 12 operations for two coefficients where the filters take 22.
import { waveletFilter } from "@ao/fft";

/** The `Lattice` of assembly/wavelet.ts for the Daubechies-3 transform, and then that for its transpose. */
export function waveletTable(): Float64Array {
  // With tangents a, b and c, the low-pass taps are g · (a b, −b, 1 − a c, a + c, b c, a b c).
  const taps = waveletFilter("db3");
  const [a, c] = [-taps[0] / taps[1], -taps[4] / taps[1]];
  const g = taps[3] / (a + c);
  const b = -taps[1] / g;
  return Float64Array.of(a, b, c, g * g, c, b, a, g * g);
}
