// pyTomoAO's sensor: each lenslet is a patch of 3 x 3 points, half a subaperture apart.

/** Points of a square grid, in whole steps from its centre. */
export interface Points {
  readonly columns: Int32Array;
  readonly rows: Int32Array;
  /** No point is more steps than this from the centre, along either axis. */
  readonly reach: number;
}

export interface Gradient {
  /** Those of the valid lenslets' patches, row by row. */
  readonly points: Points;
  /** All x slopes and then all y, with the lenslets going column by column. */
  readonly slopeCount: number;
  /** For each slope, the points of its near edge and then of its far one. Each edge is weighted 1/4, 1/2, 1/4. */
  readonly taps: Int32Array;
}

export function gradientOf(map: readonly (readonly number[])[]): Gradient {
  const n = map.length;
  const side = 2 * n + 1;
  const firsts: number[] = [];
  for (let column = 0; column < n; column++) {
    for (let row = 0; row < n; row++) if (map[row][column]) firsts.push(2 * (row * side + column));
  }
  const patch = [0, 1, 2].flatMap((row) => [0, 1, 2].map((column) => row * side + column));
  const cells = Int32Array.from(new Set(firsts.flatMap((first) => patch.map((step) => first + step)))).sort();
  const ranks = new Int32Array(side * side);
  cells.forEach((cell, rank) => (ranks[cell] = rank));
  const tapsAlong = (across: number, along: number): number[] =>
    firsts.flatMap((first) => [0, 2].flatMap((edge) => [0, 1, 2].map((k) => ranks[first + edge * across + k * along])));
  return {
    points: {
      columns: cells.map((cell) => (cell % side) - n),
      rows: cells.map((cell) => Math.floor(cell / side) - n),
      reach: n,
    },
    slopeCount: 2 * firsts.length,
    taps: Int32Array.from([...tapsAlong(1, side), ...tapsAlong(side, 1)]),
  };
}
