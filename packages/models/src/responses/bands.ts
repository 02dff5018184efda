// Groups shifts into bands, each served by one real τ. The spectrum of K x = λ M x is positive, so whatever the mesh
// and the coefficients, each Lanczos step shrinks the residual at σ by |√σ − √τ| / |√σ + √τ| (Chebyshev's bound).
import type { Complex } from "@ao/core";
import type { Demand } from "./survey.js";

/** The error allowed in the energy norm of a solution, relative to it, at the shift that weighs most. */
const TOLERANCE = 1e-12;
const LOOSEST_TOLERANCE = 1e-3;
/** The counts of steps that bands are tried for. */
const TARGETS = Array.from({ length: 24 }, (_, k) => 16 * 1.12 ** k);
export const MAX_STEPS = 1000;

export interface Band {
  readonly tau: number;
  /** Indices of shifts, and the relative residual that each needs. */
  readonly shifts: readonly number[];
  readonly tolerances: readonly number[];
  /** The steps that it should take, and the sum of those of its shifts. */
  readonly steps: number;
  readonly shiftSteps: number;
  /** More steps than the bound allows, unless that is over `MAX_STEPS`. */
  readonly maxSteps: number;
}

/** A shift in polar form. */
interface Member {
  readonly index: number;
  readonly logModulus: number;
  readonly angle: number;
  readonly tolerance: number;
}

/** The least of |1 + (σ − τ) μ| for μ in [0, 1/τ], by which a residual is divided to bound the error. */
function separation(ratio: number, angle: number): number {
  const [re, im] = [ratio * Math.cos(angle) - 1, ratio * Math.sin(angle)];
  const along = Math.min(Math.max(-re / (re * re + im * im) || 0, 0), 1);
  return Math.hypot(1 + along * re, along * im);
}

function bandOf(members: readonly Member[], logTau: number): Band {
  let [steps, shiftSteps, maxSteps] = [1, 0, 1];
  const tolerances = members.map(({ logModulus, angle, tolerance }) => {
    const offset = logModulus - logTau;
    const [far, near] = [Math.cosh(offset / 2), Math.cos(angle / 2)];
    const rate = Math.log((far + near) / (far - near)) / 2;
    const needed = tolerance * separation(Math.exp(offset), angle);
    const expected = Math.ceil(-Math.log(needed) / rate);
    steps = Math.max(steps, expected);
    shiftSteps += expected;
    maxSteps = Math.max(maxSteps, Math.ceil((Math.abs(offset) - Math.log(needed / 1000)) / rate) + 4);
    return needed;
  });
  const shifts = members.map(({ index }) => index);
  return { tau: Math.exp(logTau), shifts, tolerances, steps, shiftSteps, maxSteps: Math.min(maxSteps, MAX_STEPS) };
}

/** The fewest bands in which every shift that can converges in `steps`. Each shift allows an interval of ln τ. */
function cover(members: readonly Member[], steps: number): Band[] {
  const intervals = members.map((member) => {
    const square = member.tolerance ** (2 / steps);
    const reach = 2 * Math.acosh(Math.max((Math.cos(member.angle / 2) * (1 + square)) / (1 - square), 1));
    return { member, low: member.logModulus - reach, high: member.logModulus + reach };
  });
  const groups: { members: Member[]; low: number; high: number }[] = [];
  for (const { member, low, high } of intervals.sort((a, b) => a.high - b.high)) {
    const last = groups.at(-1);
    if (last && low <= last.high) {
      last.members.push(member);
      last.low = Math.max(last.low, low);
    } else groups.push({ members: [member], low, high });
  }
  return groups.map((group) => bandOf(group.members, (group.low + group.high) / 2));
}

/** The bands that cost least. */
export function chooseBands(
  all: readonly Complex[],
  { shifts, importance }: Demand,
  costOf: (bands: readonly Band[]) => number,
): { bands: readonly Band[]; cost: number } {
  const members = shifts.map((index) => ({
    index,
    logModulus: Math.log(Math.hypot(all[index].re, all[index].im)),
    angle: Math.atan2(all[index].im, all[index].re),
    tolerance: Math.min(TOLERANCE / importance[index], LOOSEST_TOLERANCE),
  }));
  // No τ above zero bounds the error at σ = 0, which is solved by its own factor.
  const zeros = members.filter(({ logModulus }) => logModulus === -Infinity).map(({ index }) => index);
  const steady = { tau: 0, shifts: zeros, tolerances: zeros.map(() => 0), steps: 1, shiftSteps: 1, maxSteps: 1 };
  const others = members.filter(({ logModulus }) => logModulus > -Infinity);
  return TARGETS.map((steps) => {
    const bands = [...(zeros.length > 0 ? [steady] : []), ...cover(others, steps)];
    return { bands, cost: costOf(bands) };
  }).reduce((best, next) => (next.cost < best.cost ? next : best));
}
