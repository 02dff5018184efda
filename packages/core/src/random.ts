import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import type { FloatArray } from "./arrays.js";
import { describe } from "./checks.js";
import { InputError } from "./errors.js";

/** A reproducible stream of random numbers. */
export interface Random {
  /** Uniform on [0, 1). */
  uniform(): number;
  /** Standard normal. */
  normal(): number;
  /** Fills `out` with standard normal values, and returns it. */
  fillNormal<T extends FloatArray>(out: T): T;
}

/** MurmurHash3's finaliser: a one-to-one mixing of 32 bits. */
function scramble(seed: number): number {
  let bits = Math.imul(seed ^ (seed >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

/** The stream for a seed, a whole number from 0 to 2³² − 1 (xoroshiro128+). */
export function createRandom(seed: number): Random {
  if (!Number.isInteger(seed) || seed < 0 || seed >= 2 ** 32) {
    throw new InputError(`seed is ${describe(seed)}, expected a whole number from 0 to ${2 ** 32 - 1}.`);
  }
  // The generator is linear in its seed's bits, so unmixed consecutive seeds would give correlated values.
  const generator = xoroshiro128plus(scramble(seed));
  // A seed fills little of the state; a jump spreads it.
  generator.jump();
  const uniform = (): number => uniformFloat64(generator);
  const normal = (): number => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  return {
    uniform,
    normal,
    fillNormal(out) {
      for (let i = 0; i < out.length; i++) out[i] = normal();
      return out;
    },
  };
}

/** The stream for a seed, or the stream that was given. */
export function streamOf(random: number | Random): Random {
  if (typeof random === "number") return createRandom(random);
  if (typeof random?.fillNormal === "function") return random;
  throw new InputError(`random is ${describe(random)}, expected a seed or a stream from createRandom.`);
}

/** Values of 1 and −1, which estimate a trace or a diagonal with less scatter than normal ones do. */
export function randomSigns(random: Random, length: number): Float64Array {
  return new Float64Array(length).map(() => (random.uniform() < 0.5 ? -1 : 1));
}
