import { describe, rounded } from "@ao/core/internal";
import { formatPoint } from "@ao/fem/internal";
import type { FaultEstimate, FaultProblem, FaultResult } from "./api.js";
import { closed, distanceTo, isWithin, lengthOf } from "./plane.js";
import { coordinatesOf, extentOf, titleOf } from "./site.js";

/** A misfit of this many times the stated noise is no accident. */
const POOR_FIT = 2;
/** With fewer degrees of freedom than this, an estimated noise is uncertain by over a quarter. */
const FEW_SPARE = 8;
/** With this share of its prior variance left, a fault is unseen. */
const UNSEEN = 0.9;
/** A gap below this share of the fault's length is more likely rounding than geology. */
const NARROW = 0.01;
/** The mesher joins points that are nearer than this share of the outline's extent. */
const JOINED = 1e-9;

/** Even a very narrow gap lets much of the flow by. */
function gapNotes({ outline, faults }: FaultProblem): string[] {
  if (!outline) return [];
  const barriers = [
    { title: "the outline", line: closed(outline) },
    ...faults.map(({ name, line = [] }) => ({ title: describe(name), line })),
  ];
  return faults.flatMap(({ name, line = [] }) =>
    [line[0], line[line.length - 1]].flatMap(([x, y]) =>
      barriers.flatMap((barrier) => {
        const gap = distanceTo(barrier.line, x, y);
        const isNarrow = gap > JOINED * extentOf(outline) && gap < NARROW * lengthOf(line);
        if (!isNarrow || !isWithin(outline, x, y)) return [];
        const where = `The fault ${describe(name)} ends at ${formatPoint([x, y])}, ${rounded(gap, 2)} m from ${barrier.title}`;
        return [`${where}; unless it has crossed that, the flow goes through the gap, so extend it if the two meet.`];
      }),
    ),
  );
}

function wellNotes({ wells = [], data }: FaultProblem): string[] {
  return wells.flatMap((well) => {
    const at = coordinatesOf(well);
    const distances = data.map((reading) => Math.hypot(...coordinatesOf(reading).map((x, k) => x - at[k])));
    if (well.radius || well.rate === 0 || !distances.includes(0)) return [];
    return [`${titleOf("well", well)} is read but has no radius, so its pressure depends on the mesh.`];
  });
}

type Fit = Pick<FaultResult, "rmse" | "noise" | "eigenvalues">;

function noiseNotes(problem: FaultProblem, { rmse, noise, eigenvalues }: Fit): string[] {
  if (problem.noise !== undefined) {
    const misfit = `The misfit is ${rounded(rmse / noise, 2)} times the stated noise, so the bands are too narrow`;
    return rmse > POOR_FIT * noise ? [`${misfit}: check the noise, the conductivity and the boundaries.`] : [];
  }
  const spare = eigenvalues.reduce((left, value) => left - value / (1 + value), problem.data.length);
  if (spare >= FEW_SPARE) return [];
  return [
    `The fit leaves about ${rounded(spare, 2)} readings to show the noise, so it and the bands are rough; state it if you can.`,
  ];
}

/** `fit` is given if it has converged. */
export function notesOn(problem: FaultProblem, faults: readonly FaultEstimate[], fit?: Fit): string[] {
  return [
    ...gapNotes(problem),
    ...wellNotes(problem),
    ...(fit ? noiseNotes(problem, fit) : []),
    ...faults
      .filter(({ varianceRatio }) => varianceRatio > UNSEEN)
      .map(({ name }) => `The readings say little of the fault ${describe(name)}, so its band is nearly the prior's.`),
  ];
}
