import { checkInteger } from "@ao/core/internal";

/** The length to pad to: the smallest even number of at least `minimum` that has no prime factor above 5. */
export function nextFastLength(minimum: number): number {
  checkInteger("minimum", minimum, 0);
  let best = Infinity;
  for (let fives = 2; fives < best; fives *= 5) {
    for (let threes = fives; threes < best; threes *= 3) {
      let length = threes;
      while (length < minimum) length *= 2;
      best = Math.min(best, length);
    }
  }
  return best;
}
