// An estimate along a line, such as a fault, with its uncertainty.
import type { Panel } from "./figure.js";
import { linePanel, type Series } from "./lines.js";
import { shortened } from "./names.js";
import { INK } from "./svg.js";

export interface Band {
  readonly title: string;
  /** The quantity and its unit. */
  readonly label: string;
  /** Along the line, rising. */
  readonly distance: ArrayLike<number>;
  readonly estimate: ArrayLike<number>;
  readonly deviation: ArrayLike<number>;
  /** At the same places. */
  readonly truth?: ArrayLike<number>;
  /** The unit of distance: metres by default, and none if it is empty. */
  readonly unit?: string;
}

const TITLE_LENGTH = 42;

/** The estimate in a band of two standard deviations to each side. */
export function bandPanel({ title, label, distance, estimate, deviation, truth, unit = "m" }: Band): Panel {
  const halfWidth = Array.from(deviation, (value) => 2 * value);
  const series: Series[] = [{ name: "Estimate ± 2σ", x: distance, y: estimate, halfWidth }];
  if (truth) series.push({ name: "Truth", x: distance, y: truth, style: "dashed", colour: INK });
  const x = { label: `Distance along the fault${unit && ` (${unit})`}` };
  return linePanel({ title: shortened(title, TITLE_LENGTH), x, y: { label }, series, height: 180 });
}
