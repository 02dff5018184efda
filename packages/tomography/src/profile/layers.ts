// Layers from the simultaneous covariances: non-negative strengths on candidate ranges, joined and then moved freely.
import { restoreFocus } from "./focus.js";
import {
  chanceGain,
  gainOf,
  matchOf,
  putBack,
  Residual,
  type Sheet,
  sheetAt,
  strengthOf,
  takeOut,
} from "./residual.js";
import { climb, nonNegativeSolve } from "./search.js";
import { candidateRanges, type Sight } from "./sight.js";

/** The gap, in resolutions, below which two layers are one. */
const CLOSEST = 0.55;
const MOST_CANDIDATES = 200;
/** A layer must stand at least this many standard errors out of the noise, and hold this share of the turbulence. */
const SIGNIFICANCE = 2;
const WEAKEST = 0.005;
const FOCUS_ROUNDS = 3;
const MOST_ROUNDS = 60;
/** Refinement ends when no layer moves by this share of a resolution, nor changes by this share of the total. */
const SETTLED = 2e-3;

export const totalOf = (sheets: readonly { fraction: number }[]): number =>
  sheets.reduce((sum, { fraction }) => sum + fraction, 0);

function candidateSheets(residuals: readonly Residual[], sight: Sight): Sheet[] {
  const ranges = candidateRanges(sight, MOST_CANDIDATES);
  const units = ranges.map((range) => sheetAt(range));
  const gram = units.map(() => new Float64Array(units.length));
  units.forEach((unit, i) => {
    const model = residuals.map(({ map, kernels }) => new Residual(map, kernels, true));
    putBack(model, unit);
    for (let j = 0; j <= i; j++) gram[i][j] = gram[j][i] = matchOf(model, units[j]).product;
  });
  function solve(): Sheet[] {
    const products = Float64Array.from(units, (unit) => matchOf(residuals, unit).product);
    const strengths = nonNegativeSolve(gram, products);
    const sheets = ranges.map((range, i) => sheetAt(range, strengths[i])).filter(({ fraction }) => fraction > 0);
    return joined(sheets, sight);
  }
  for (let round = 0; round < FOCUS_ROUNDS; round++) restoreFocus(residuals, solve());
  return solve();
}

/** Joins neighbours, the closest first, until all can be told apart and are over `least` apart. They must be in order. */
export function joined(given: readonly Sheet[], sight: Sight, least = 0): Sheet[] {
  const sheets = [...given];
  for (;;) {
    const closestAt = (range: number): number => Math.max(least, CLOSEST * sight.resolutionAt(range));
    const gaps = sheets.slice(1).map(({ range }, i) => (range - sheets[i].range) / closestAt(sheets[i].range));
    const i = gaps.indexOf(Math.min(...gaps));
    if (i < 0 || gaps[i] > 1) return sheets;
    const [low, high] = [sheets[i], sheets[i + 1]];
    const fraction = low.fraction + high.fraction;
    sheets.splice(i, 2, sheetAt((low.fraction * low.range + high.fraction * high.range) / fraction, fraction));
  }
}

/** The best range and strength near a layer's own, with the others as they are. */
function refined(residuals: readonly Residual[], sheet: Sheet, sight: Sight): { sheet: Sheet; gain: number } {
  const within = (range: number): number => Math.min(Math.max(range, 0), sight.top);
  const resolution = sight.resolutionAt(sheet.range);
  putBack(residuals, sheet);
  const gainAt = ([range]: readonly number[]): number => gainOf(matchOf(residuals, sheetAt(within(range))));
  const range = within(climb(gainAt, [sheet.range], resolution / 8, SETTLED * resolution)[0]);
  const match = matchOf(residuals, sheetAt(range));
  const better = sheetAt(range, Math.max(0, strengthOf(match)));
  takeOut(residuals, better);
  return { sheet: better, gain: gainOf(match) };
}

/** Finds the layers, and leaves them taken out of the residuals. */
export function fitLayers(residuals: readonly Residual[], sight: Sight): { sheets: Sheet[]; converged: boolean } {
  // The more places there are for a layer, the higher the highest peak of the noise.
  const squaredErrors = Math.max(SIGNIFICANCE ** 2, 3 * Math.log(sight.top / sight.resolutionAt(0)));
  let sheets: Sheet[] = [];
  function replace(others: Sheet[]): void {
    for (const sheet of sheets) if (!others.includes(sheet)) putBack(residuals, sheet);
    for (const sheet of others) if (!sheets.includes(sheet)) takeOut(residuals, sheet);
    sheets = others;
  }
  replace(candidateSheets(residuals, sight));
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const before = sheets;
    const found = before.map((sheet) => refined(residuals, sheet, sight));
    sheets = found.map(({ sheet }) => sheet);
    const [total, leastGain] = [totalOf(sheets), squaredErrors * chanceGain(residuals)];
    const kept = sheets.filter(({ fraction }, i) => found[i].gain > leastGain && fraction > WEAKEST * total);
    kept.sort((a, b) => a.range - b.range);
    replace(joined(kept, sight));
    const isSettled = ({ range, fraction }: Sheet, i: number): boolean =>
      Math.abs(range - before[i].range) <= 2 * SETTLED * sight.resolutionAt(range) &&
      Math.abs(fraction - before[i].fraction) <= SETTLED * total;
    if (sheets.length === before.length && sheets.every(isSettled)) return { sheets, converged: true };
  }
  return { sheets, converged: false };
}
