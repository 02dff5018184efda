// Observed points with fitted lines: a panel for each test, and a look for each well that it keeps in all of them.
import { schemeTableau10 } from "d3-scale-chromatic";
import type { Panel } from "./figure.js";
import { legendPanel } from "./legend.js";
import { keyOf, linePanel, MARKS, paletteColour, type Series } from "./lines.js";
import { shortened, shortNames } from "./names.js";

interface Fit {
  readonly well: string;
  readonly observed: ArrayLike<number>;
  readonly fitted: ArrayLike<number>;
}

/** Drawdowns in m. */
export interface DrawdownFit extends Fit {
  /** In s, rising. */
  readonly times: ArrayLike<number>;
}

/** Interleaved complex values, for signals Re(value exp(iωt)). */
export interface PhasorFit extends Fit {
  /** In s, in any order. */
  readonly periods: ArrayLike<number>;
}

export interface TestFits<Curve> {
  readonly title: string;
  readonly curves: readonly Curve[];
}

const SIZE = { width: 240, height: 180 };
const NAME_LENGTH = 24;
const TITLE_LENGTH = 42;
const TURN = 2 * Math.PI;
/** W2 comes before W10. */
const { compare: byName } = new Intl.Collator("en", { numeric: true });

/** Lays out the panels of each test, `perRow` tests to a row, with a legend of the wells in each row. */
function fitRows<Curve extends Fit>(
  tests: readonly TestFits<Curve>[],
  perRow: number,
  panelsOf: (title: string, curves: readonly Curve[], seriesOf: (fit: DrawdownFit) => Series[]) => Panel[],
): Panel[][] {
  const wells = [...new Set(tests.flatMap(({ curves }) => curves.map(({ well }) => well)))].sort(byName);
  const names = shortNames(wells, NAME_LENGTH);
  const lookOf = (index: number) => ({
    colour: paletteColour(index),
    mark: MARKS[Math.floor(index / schemeTableau10.length) % MARKS.length],
  });
  const seriesOf = ({ well, times, observed, fitted }: DrawdownFit): Series[] => [
    { ...lookOf(wells.indexOf(well)), x: times, y: observed, style: "points" },
    { ...lookOf(wells.indexOf(well)), x: times, y: fitted },
  ];
  return Array.from({ length: Math.ceil(tests.length / perRow) }, (_, row) => {
    const part = tests.slice(row * perRow, (row + 1) * perRow);
    const present = new Set(part.flatMap(({ curves }) => curves.map(({ well }) => well)));
    const entries = wells.flatMap((well, i) =>
      present.has(well)
        ? [{ name: names[i], key: keyOf({ ...lookOf(i), style: "line-points" }, lookOf(i).colour) }]
        : [],
    );
    const panels = part.flatMap(({ title, curves }) => panelsOf(shortened(title, TITLE_LENGTH), curves, seriesOf));
    return [...panels, legendPanel(entries, SIZE.height + 10)];
  });
}

/** Drawdown against the logarithm of time. */
export function drawdownRows(tests: readonly TestFits<DrawdownFit>[]): Panel[][] {
  const perRow = tests.length <= 3 ? 3 : Math.ceil(Math.sqrt(tests.length));
  const [x, y] = [{ label: "Time (s)", log: true }, { label: "Drawdown (m)" }];
  return fitRows(tests, perRow, (title, curves, seriesOf) => [
    linePanel({ title, x, y, series: curves.flatMap(seriesOf), ...SIZE }),
  ]);
}

/** Amplitude and lag by rising period. The lag is unwrapped from the longest period, where it is least. */
export function polarFits({ well, periods, observed, fitted }: PhasorFit): [amplitude: DrawdownFit, lag: DrawdownFit] {
  const order = Array.from(periods, (_, k) => k).sort((a, b) => periods[a] - periods[b]);
  const times = order.map((k) => periods[k]);
  const amplitudes = (values: ArrayLike<number>): number[] =>
    order.map((k) => Math.hypot(values[2 * k], values[2 * k + 1]));
  const lags = (values: ArrayLike<number>): number[] => order.map((k) => -Math.atan2(values[2 * k + 1], values[2 * k]));
  const nearest = (angle: number, to: number): number => angle + TURN * Math.round((to - angle) / TURN);
  const fittedLags = lags(fitted);
  // A lag is not negative, so the turn that is centred here leaves only a little room for a lead.
  let previous = 0.75 * Math.PI;
  for (let k = order.length - 1; k >= 0; k--) previous = fittedLags[k] = nearest(fittedLags[k], previous);
  return [
    { well, times, observed: amplitudes(observed), fitted: amplitudes(fitted) },
    { well, times, observed: lags(observed).map((lag, k) => nearest(lag, fittedLags[k])), fitted: fittedLags },
  ];
}

/** Amplitude and phase lag against period. The values should be per unit of pumping, so that they lie on curves. */
export function phasorRows(tests: readonly TestFits<PhasorFit>[], label = "Amplitude per unit rate (s/m²)"): Panel[][] {
  const perRow = Math.ceil(Math.sqrt(tests.length / 3));
  const x = { label: "Period (s)", log: true };
  return fitRows(tests, perRow, (title, curves, seriesOf) => {
    const polar = curves.map(polarFits);
    return [{ label, log: true }, { label: "Phase lag (rad)" }].map((y, part) =>
      linePanel({ title, x, y, series: polar.flatMap((pair) => seriesOf(pair[part])), ...SIZE }),
    );
  });
}
