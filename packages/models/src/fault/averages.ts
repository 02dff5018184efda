// The mean of the pressure over a ball, (26) of Lee et al. (2022). It serves sensors and, transposed, wells.
import { InputError, type NdArray } from "@ao/core";
import { gaussLegendre, lazy } from "@ao/core/internal";
import { type FunctionSpace, locatePoints } from "@ao/fem";
import { cellMeasure, formatPoint } from "@ao/fem/internal";
import { type SparseMatrix, sparseMatrix } from "@ao/sparse";
import type { Fault } from "./api.js";

/** A point this near to a facet, as a share of its cell, reads the limit of small balls: here, one ten times as wide. */
const ON_FACET = 1e-6;

type BallRule = readonly { readonly offset: readonly number[]; readonly weight: number }[];

/** Gauss's rule in the radius and the height, and equal steps in the angle, which miss the axes and diagonals. */
function ballRule(dimension: number, radii: number, heights: number, angles: number): BallRule {
  const levels = dimension === 2 ? [{ at: 0, weight: 1 }] : gaussLegendre(heights, -1, 1);
  return gaussLegendre(radii, 0, 1).flatMap(({ at: r, weight }) =>
    levels.flatMap((level) =>
      Array.from({ length: angles }, (_, k) => {
        const [angle, across] = [(2 * Math.PI * (k + 0.5)) / angles, r * Math.sqrt(1 - level.at ** 2)];
        const offset = [across * Math.cos(angle), across * Math.sin(angle), r * level.at].slice(0, dimension);
        return { offset, weight: weight * r ** (dimension - 1) * level.weight };
      }),
    ),
  );
}

const BALLS = [lazy(() => ballRule(2, 6, 1, 64)), lazy(() => ballRule(3, 4, 12, 24))];
const SPECKS = [lazy(() => ballRule(2, 1, 1, 24)), lazy(() => ballRule(3, 1, 6, 8))];

export interface Balls {
  /** (balls, coordinates). */
  readonly centers: NdArray;
  readonly radii: ArrayLike<number>;
  /** What to call one in a message. */
  readonly noun: string;
}

/** A row for each ball: the mean of a P0 or DP1 function over the part of it that is in the mesh. */
export function ballAverages(
  Q: FunctionSpace,
  faults: readonly Fault[],
  { centers, radii, noun }: Balls,
): SparseMatrix {
  const { mesh } = Q;
  const { dimension } = mesh;
  const corners = dimension + 1;
  const [rowIndices, columnIndices, values]: number[][] = [[], [], []];
  const located = locatePoints(mesh, centers);
  const onFaults = faults.map((fault) => locatePoints(fault.mesh, centers).cells);

  function ruleFor(ball: number, refuse: (problem: string) => never): [BallRule, number] {
    const cell = located.cells[ball];
    if (cell < 0) refuse(", expected it in the mesh");
    if (radii[ball] > 0) return [BALLS[dimension - 2](), radii[ball]];
    const fault = faults.find((_, k) => onFaults[k][ball] >= 0);
    if (fault)
      refuse(` on the fault ${JSON.stringify(fault.name)}, expected it to one side, as the pressure jumps there`);
    const nearest = Math.min(...located.barycentric.data.subarray(ball * corners, (ball + 1) * corners));
    if (nearest > ON_FACET) return [[{ offset: [0, 0, 0], weight: 1 }], 0];
    return [SPECKS[dimension - 2](), 10 * ON_FACET * cellMeasure(mesh, cell) ** (1 / dimension)];
  }

  for (let ball = 0; ball < radii.length; ball++) {
    const center = centers.data.subarray(ball * dimension, (ball + 1) * dimension);
    const refuse = (problem: string): never => {
      throw new InputError(`${noun} ${ball} is at ${formatPoint(center)}${problem}.`);
    };
    const [rule, radius] = ruleFor(ball, refuse);
    const data = new Float64Array(rule.length * dimension);
    rule.forEach(({ offset }, q) => center.forEach((x, k) => (data[q * dimension + k] = x + radius * offset[k])));
    const { cells, barycentric } = locatePoints(mesh, { data, shape: [rule.length, dimension] });
    const total = rule.reduce((sum, { weight }, q) => sum + (cells[q] < 0 ? 0 : weight), 0);
    if (total === 0) refuse(` with a radius of ${radii[ball]}, expected more of its ball in the mesh`);
    const width = Q.family === "P0" ? 1 : corners;
    rule.forEach(({ weight }, q) => {
      for (let k = 0; k < width && cells[q] >= 0; k++) {
        rowIndices.push(ball);
        columnIndices.push(cells[q] * width + k);
        values.push((weight / total) * (width === 1 ? 1 : barycentric.data[q * corners + k]));
      }
    });
  }
  return sparseMatrix({ shape: [radii.length, Q.size], rowIndices, columnIndices, values });
}
