// Products and solves with a unit lower triangle, in place. It is stored as panels of up to four columns. A panel is
// its small triangle and then its rectangle, both row after row, so a sweep reads memory as one stream.
import { addMultiple, entryBytes, gather, scatter, unknownBytes } from "./panels";
import { bytes } from "./scalars";

export const PANEL_WIDTH: i32 = 4;

@unmanaged
class Panel {
  width: i32;
  /** The range of the triangle's `indices` that are the rows of its rectangle. */
  firstIndex: i32;
  endIndex: i32;
}

/** A header with byte offsets from itself, so that it can be moved. src/direct/triangle.ts writes it. */
@unmanaged
export class Triangle {
  size: i32;
  panels: usize;
  panelsEnd: usize;
  indices: usize;
  values: usize;
  valuesEnd: usize;
}

/** Entry (i, j) of a panel's small triangle; (width, 0) is where its rectangle starts. */
function cornerEntry<K>(values: usize, i: i32, j: i32): usize {
  return values + entryBytes<K>(((i * (i - 1)) >> 1) + j);
}

function panelBytes<K>(panel: Panel): usize {
  return cornerEntry<K>(0, panel.width, panel.width * (panel.endIndex - panel.firstIndex));
}

/** x = L⁻¹ x, or with `multiply` x = Lᵀ x. */
export function sweepDown<K>(L: Triangle, x: usize, multiply: bool): void {
  const base = changetype<usize>(L);
  let values = base + L.values;
  let y = x;
  for (let at = base + L.panels; at < base + L.panelsEnd; at += offsetof<Panel>()) {
    const panel = changetype<Panel>(at);
    const width = panel.width;
    for (let i = 1; i < width; i++) {
      for (let j = 0; j < i; j++) {
        const lower = y + unknownBytes<K>(i);
        const upper = y + unknownBytes<K>(j);
        if (multiply) addMultiple<K>(upper, lower, cornerEntry<K>(values, i, j), 1);
        else inline.always(addMultiple<K>(lower, upper, cornerEntry<K>(values, i, j), -1));
      }
    }
    const first = base + L.indices + bytes<i32>(panel.firstIndex);
    const end = base + L.indices + bytes<i32>(panel.endIndex);
    if (multiply) gather<K>(x, y, cornerEntry<K>(values, width, 0), width, first, end, 1);
    else inline.always(scatter<K>(x, y, cornerEntry<K>(values, width, 0), width, first, end, -1));
    values += inline.always(panelBytes<K>(panel));
    y += unknownBytes<K>(width);
  }
}

/** x = L⁻ᵀ x, or with `multiply` x = L x. */
export function sweepUp<K>(L: Triangle, x: usize, multiply: bool): void {
  const base = changetype<usize>(L);
  let values = base + L.valuesEnd;
  let y = x + unknownBytes<K>(L.size);
  for (let at = base + L.panelsEnd; at > base + L.panels;) {
    at -= offsetof<Panel>();
    const panel = changetype<Panel>(at);
    const width = panel.width;
    values -= inline.always(panelBytes<K>(panel));
    y -= unknownBytes<K>(width);
    const first = base + L.indices + bytes<i32>(panel.firstIndex);
    const end = base + L.indices + bytes<i32>(panel.endIndex);
    if (multiply) scatter<K>(x, y, cornerEntry<K>(values, width, 0), width, first, end, 1);
    else inline.always(gather<K>(x, y, cornerEntry<K>(values, width, 0), width, first, end, -1));
    for (let i = width - 1; i > 0; i--) {
      for (let j = 0; j < i; j++) {
        const lower = y + unknownBytes<K>(i);
        const upper = y + unknownBytes<K>(j);
        if (multiply) addMultiple<K>(lower, upper, cornerEntry<K>(values, i, j), 1);
        else inline.always(addMultiple<K>(upper, lower, cornerEntry<K>(values, i, j), -1));
      }
    }
  }
}
