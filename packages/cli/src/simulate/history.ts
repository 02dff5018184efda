import { NM_PER_METRE } from "../wavefront.js";

/** More points than a figure can tell apart. */
const MOST_POINTS = 1000;

/** Each target's error against time, in memory that does not grow with the run: a long one is averaged in blocks. */
export function createHistory(frames: number, targets: number) {
  const block = Math.ceil(frames / MOST_POINTS);
  const counts = new Float64Array(Math.ceil(frames / block));
  const squares = Array.from({ length: targets }, () => new Float64Array(counts.length));
  let frame = 0;
  return {
    add(residual: Float64Array): void {
      const point = Math.floor(frame++ / block);
      counts[point]++;
      for (let target = 0; target < targets; target++) squares[target][point] += (NM_PER_METRE * residual[target]) ** 2;
    },
    /** The frame at the middle of each block, and for each target the rms over each. */
    curves: () => ({
      frames: counts.map((count, point) => point * block + (count - 1) / 2),
      residualNm: squares.map((sums) => sums.map((sum, point) => Math.sqrt(sum / counts[point]))),
    }),
  };
}

export type History = ReturnType<typeof createHistory>;
