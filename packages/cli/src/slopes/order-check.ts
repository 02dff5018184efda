// Slopes in the wrong order have the right shape and size. But a gradient has no curl, and a shuffled one has.
import type { FloatArray } from "@ao/core";
import type { Geometry } from "@ao/optics/internal";
import { listed } from "../wording.js";
import type { Order } from "./layout.js";
import type { FrameReader } from "./source.js";

const ORDER_FLAGS = { interleaved: "--interleaved", columnMajor: "--column-major" } as const;
/** The fewest changes first, which settles a tie. */
const CHANGES = [[], ["interleaved"], ["columnMajor"], ["interleaved", "columnMajor"]] as const;
/** Between mean squares. Noise alone does not reach it over this many loops. */
const SUSPECT_RATIO = 2;
const FEWEST_LOOPS = 200;
/** A mean square curl below this fraction of the mean square slope may be mere rounding. */
const NEGLIGIBLE = 1e-4;

/** Four valid subapertures round one corner: the packed places of their x slopes row by row, and the step to y. */
type Loop = readonly [a: number, b: number, c: number, d: number, toY: number];

function loopsOf({ sensors }: Geometry): Loop[] {
  return sensors.flatMap(({ size, valid, packedStart }) => {
    const places = new Int32Array(size * (size + 1)).fill(-1);
    valid.forEach((cell, rank) => (places[cell] = packedStart + rank));
    return Array.from(valid)
      .filter((cell) => cell % size < size - 1)
      .map((cell): Loop => [places[cell], places[cell + 1], places[cell + size], places[cell + size + 1], valid.length])
      .filter((loop) => !loop.includes(-1));
  });
}

class CurlTally {
  loops = 0;
  curlSquares = 0;
  slopeSquares = 0;

  add(s: FloatArray, loops: readonly Loop[]): void {
    for (const [a, b, c, d, y] of loops) {
      const curl = s[b + y] + s[d + y] - s[a + y] - s[c + y] - (s[c] + s[d] - s[a] - s[b]);
      if (!Number.isFinite(curl)) continue;
      this.loops++;
      this.curlSquares += curl ** 2;
      this.slopeSquares += s[a] ** 2 + s[a + y] ** 2;
    }
  }

  /** Of no use as evidence, and so infinite, if too few loops were whole. */
  get meanSquare(): number {
    return this.loops < FEWEST_LOOPS ? Infinity : this.curlSquares / this.loops;
  }
}

/** A sentence if the slopes are far more like a wavefront's in another order. */
export function orderWarnings(
  readerOf: (order: Order) => FrameReader,
  sample: readonly number[],
  geometry: Geometry,
  order: Order,
): string[] {
  const loops = loopsOf(geometry);
  const trials = CHANGES.map((flags) => {
    const changed = Object.fromEntries(flags.map((flag) => [flag, !order[flag]]));
    return { flags, read: readerOf({ ...order, ...changed }), tally: new CurlTally() };
  });
  for (const frame of sample) for (const { read, tally } of trials) tally.add(read(frame), loops);
  const given = trials[0].tally;
  if (given.loops < FEWEST_LOOPS || given.curlSquares < NEGLIGIBLE * given.slopeSquares) return [];
  const best = trials.reduce((a, b) => (b.tally.meanSquare < a.tally.meanSquare ? b : a));
  if (!(SUSPECT_RATIO * best.tally.meanSquare < given.meanSquare)) return [];
  const advice = best.flags.map((flag) => `${order[flag] ? "without" : "with"} ${ORDER_FLAGS[flag]}`);
  return [`The slopes look more like a wavefront's ${listed(advice, "and")}; check their order.`];
}
