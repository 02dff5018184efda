// Bluestein (1970): with c[k] = exp(−πi k² / n), the DFT of x is c · ((c · x) ∗ c̄), and the convolution may be padded.
import { allocate } from "../../simd/assembly";
import { complexSize } from "./interleaved";
import { storeRotation } from "./lane-fft";

/** The cheapest length for the convolution among those of the form 2ᵃ 3ᵇ 5ᶜ. */
export function convolutionLength(length: usize): usize {
  const least: usize = 2 * length - 1;
  let best: usize = 0;
  let bestCost: f64 = Infinity;
  for (let threes: usize = 1; threes <= 27; threes *= 3) {
    for (let fives: usize = 1; fives <= 25; fives *= 5) {
      let padded = threes * fives;
      while (padded < least) padded *= 2;
      // Per bit of the length, odd factors cost about a quarter more than twos.
      const cost = <f64>padded * (Math.log2(<f64>padded) + 0.25 * Math.log2(<f64>(threes * fives)));
      if (cost < bestCost) {
        bestCost = cost;
        best = padded;
      }
    }
  }
  return best;
}

/** c, interleaved. */
export function createChirp<T>(length: usize): usize {
  const chirp = allocate(<f64>length * <f64>complexSize<T>());
  const period = 2 * <u64>length;
  for (let k: usize = 0; k < length; k++) {
    // Reduced as an integer: k² / n in floating point would lose digits as k grows.
    storeRotation<T>(chirp + k * complexSize<T>(), -(<f64>((<u64>k * <u64>k) % period)) / <f64>period);
  }
  return chirp;
}

/** c̄[|k|] / padded, wrapped round to length `padded` and interleaved: the convolution's kernel, with its scale. */
export function createChirpKernel<T>(chirp: usize, length: usize, padded: usize): usize {
  const size = complexSize<T>();
  const kernel = allocate(<f64>padded * <f64>size);
  for (let k: usize = 0; k < length; k++) {
    const re = <T>(<f64>load<T>(chirp + k * size) / <f64>padded);
    const im = <T>(-(<f64>load<T>(chirp + k * size, sizeof<T>())) / <f64>padded);
    const mirror = (padded - k) % padded;
    store<T>(kernel + k * size, re);
    store<T>(kernel + k * size, im, sizeof<T>());
    store<T>(kernel + mirror * size, re);
    store<T>(kernel + mirror * size, im, sizeof<T>());
  }
  return kernel;
}
