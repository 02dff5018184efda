// Hᵀ W H: how far the actuators' functions overlap in the light of one direction.
import { type OperatorWithAdjoint, sum } from "@ao/core";
import type { Pair } from "@ao/optics";
import {
  type Band,
  type BandRow,
  entryOf,
  type MirrorSet,
  rowBetween,
  separable,
  separablePath,
  type SeparableTerm,
  sparsePath,
  transposed,
} from "@ao/optics/internal";
import type { Aperture } from "./aperture.js";
import type { Skyline } from "./skyline.js";

/** Pairs of rows of actuators whose overlaps are found at once. */
const BATCH = 64;

export interface Overlaps {
  /** H: from commands to the path at the aperture's points. */
  readonly path: OperatorWithAdjoint;
  /** Lowers each unknown's first column to that of any that it may overlap. */
  widen(firstColumns: Int32Array): void;
  addTo(matrix: Skyline, weight: number): void;
}

/** The products of each of one mirror's functions along an axis with each of another's that it overlaps. */
function productsOf(left: Band, right: Band): { lefts: number[]; rights: number[]; rows: BandRow[] } {
  const products = { lefts: [] as number[], rights: [] as number[], rows: [] as BandRow[] };
  left.rows.forEach((a, i) =>
    right.rows.forEach((b, j) => {
      const first = Math.max(a.first, b.first);
      const end = Math.min(a.first + a.taps.length, b.first + b.taps.length);
      if (end <= first) return;
      products.lefts.push(i);
      products.rights.push(j);
      products.rows.push(rowBetween(end, first - 1, end, (point) => entryOf(a, point) * entryOf(b, point)));
    }),
  );
  return products;
}

/** An overlap is the weights filtered by such a product along x and by one along y. */
function separableOverlaps(
  terms: SeparableTerm[],
  { axis, weights }: Aperture,
  unknowns: Int32Array,
): Omit<Overlaps, "path"> {
  const mirrors = terms.map(({ alongX, alongY, from }) => {
    const size = alongX.columns;
    const grid = new Int32Array(size * size).fill(-1);
    from?.valid.forEach((index, k) => (grid[index] = unknowns[from.start + k]));
    const lines = Array.from({ length: size }, (_, row) => grid.subarray(row * size, (row + 1) * size));
    return { lines, alongX, alongY };
  });
  return {
    widen(firstColumns) {
      const leasts = mirrors.map(({ lines }) =>
        lines.map((line) => Math.min(...line.filter((unknown) => unknown >= 0))),
      );
      const met = axis.map((_, y) =>
        Math.min(
          ...mirrors.flatMap(({ alongY: { rows } }, m) =>
            leasts[m].slice(rows[y].first, rows[y].first + rows[y].taps.length),
          ),
        ),
      );
      for (const { lines, alongY } of mirrors) {
        transposed(alongY).rows.forEach(({ first, taps }, row) => {
          const least = Math.min(...met.slice(first, first + taps.length));
          for (const unknown of lines[row])
            if (unknown >= 0 && least < firstColumns[unknown]) firstColumns[unknown] = least;
        });
      }
    },
    addTo(matrix, weight) {
      const functions = mirrors.map(({ alongX, alongY }) => [transposed(alongX), transposed(alongY)]);
      for (let a = 0; a < mirrors.length; a++) {
        for (let b = 0; b <= a; b++) {
          const [xs, ys] = [0, 1].map((along) => productsOf(functions[a][along], functions[b][along]));
          const alongX = { rows: xs.rows, columns: axis.length };
          const room = new Float64Array(BATCH * xs.rows.length);
          for (let top = 0; top < ys.rows.length; top += BATCH) {
            const alongY = { rows: ys.rows.slice(top, top + BATCH), columns: axis.length };
            const filter = separable([{ alongX, alongY }], weights.length);
            filter.apply(weights, room.subarray(0, filter.rows));
            alongY.rows.forEach((_, y) => {
              const [left, right] = [mirrors[a].lines[ys.lefts[top + y]], mirrors[b].lines[ys.rights[top + y]]];
              for (let x = 0, at = y * xs.rows.length; x < xs.rows.length; x++, at++) {
                const i = left[xs.lefts[x]];
                const j = right[xs.rights[x]];
                if (i < 0 || j < 0 || (a === b && j > i)) continue;
                matrix.add(Math.max(i, j), Math.min(i, j), weight * room[at]);
              }
            });
          }
        }
      }
    },
  };
}

/** Point by point, for mirrors of any kind. */
function sparseOverlaps(
  matrices: ReturnType<typeof sparsePath>[],
  { weights }: Aperture,
  unknowns: Int32Array,
): Omit<Overlaps, "path"> {
  const met = new Int32Array(unknowns.length);
  const heights = new Float64Array(unknowns.length);
  /** Lists in `met`, in order, the unknowns that reach each lit point. Their values there are `heights[unknown]`. */
  function forEachPoint(visit: (count: number, weight: number) => void): void {
    const rows = matrices.map((matrix) => matrix.toCsr());
    weights.forEach((weight, point) => {
      if (weight === 0) return;
      let count = 0;
      for (const { rowStarts, columnIndices, values } of rows) {
        for (let k = rowStarts[point]; k < rowStarts[point + 1]; k++) {
          heights[(met[count++] = unknowns[columnIndices[k]])] = values[k];
        }
      }
      met.subarray(0, count).sort();
      visit(count, weight);
    });
  }
  return {
    widen: (firstColumns) =>
      forEachPoint((count) => {
        for (let i = 0; i < count; i++) firstColumns[met[i]] = Math.min(firstColumns[met[i]], met[0]);
      }),
    addTo: (matrix, weight) =>
      forEachPoint((count, light) => {
        for (let i = 0; i < count; i++) {
          const row = met[i];
          const factor = weight * light * heights[row];
          for (let j = 0; j <= i; j++) matrix.add(row, met[j], factor * heights[met[j]]);
        }
      }),
  };
}

/** `unknowns` holds each command's row of the matrix. */
export function overlapsOf(set: MirrorSet, aperture: Aperture, direction: Pair, unknowns: Int32Array): Overlaps {
  const { mirrors, commandCount } = set;
  const { axis } = aperture;
  const terms = mirrors.map((mirror) => separablePath(mirror, axis, axis, { direction }));
  const separate = terms.filter((term) => term !== undefined);
  if (separate.length === terms.length) {
    return { path: separable(separate, commandCount), ...separableOverlaps(separate, aperture, unknowns) };
  }
  const matrices = mirrors.map((mirror) => sparsePath(mirror, commandCount, axis, axis, { direction }));
  const parts: OperatorWithAdjoint[] = matrices.filter((_, m) => !terms[m]);
  if (separate.length > 0) parts.push(separable(separate, commandCount));
  return { path: sum(parts[0], ...parts.slice(1)), ...sparseOverlaps(matrices, aperture, unknowns) };
}
