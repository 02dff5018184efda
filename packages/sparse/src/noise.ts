/** Numbers in ±1 with no pattern that an eigenvector would share. Core's generator is too slow for every set-up. */
export function noise(length: number): Float64Array {
  const values = new Float64Array(length);
  for (let i = 0, state = 0x2545f491; i < length; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    values[i] = state / 2 ** 31;
  }
  return values;
}
