import type { Panel } from "./figure.js";
import { moved, text, textWidth } from "./svg.js";

export interface LegendEntry {
  readonly name: string;
  /** Markup that runs from x = {@link KEY_START} to {@link KEY_END} along y = 0. */
  readonly key: string;
}

export const KEY_START = 8;
export const KEY_END = 24;
const KEY_GAP = 4;
const SIZE = 9;
const PITCH = 13;

/** Entries in as many columns as it takes to stay within a height. */
export function legendPanel(entries: readonly LegendEntry[], height: number): Panel {
  const columns = Math.ceil(entries.length / Math.max(1, Math.floor(height / PITCH)));
  const rows = Math.ceil(entries.length / columns);
  let [svg, width] = ["", 0];
  for (let column = 0; column < columns; column++) {
    const part = entries.slice(column * rows, (column + 1) * rows);
    part.forEach(({ name, key }, row) => {
      svg += moved(width, PITCH * (row + 0.5), key, text(name, KEY_END + KEY_GAP, 0, { size: SIZE, anchor: "start" }));
    });
    width += KEY_END + 2 * KEY_GAP + Math.max(0, ...part.map(({ name }) => textWidth(name, SIZE)));
  }
  return { width, height, margin: { left: 0, right: 0, top: 0, bottom: 0 }, svg };
}
