// One triangle of a factorisation, moved from its fronts to the form that assembly/sweeps.ts reads.
import { invert } from "../compressed.js";
import type { Layout, Resident } from "../resident.js";
import { type Fronts, LABELS, OUTCOME_FIELDS, PIVOTS, SIZE, VALUES } from "./multifrontal.js";
import { entriesBelow } from "./supernodes.js";

const PANEL_WIDTH = 4;
const HEADER_FIELDS = 6;

export class Triangle {
  /** The label of each pivot's row (for L) or column (for U), in the order of elimination. */
  readonly labels: Int32Array;
  /** Where its header is in the layout. */
  readonly offset: number;
  private readonly header: Int32Array;

  /** `side` is 0 for L and 1 for Uᵀ. */
  constructor(
    fronts: Fronts,
    private readonly side: number,
    private readonly parts: number,
    layout: Layout,
  ) {
    const { outcomes } = fronts;
    const words = new Int32Array(fronts.memory);
    const labels = (this.labels = new Int32Array(fronts.diagonal.length / parts));
    let [panels, indices, entries] = [0, 0, 0];
    for (let at = 0, to = 0; at < outcomes.length; at += OUTCOME_FIELDS) {
      const pivots = outcomes[at + PIVOTS];
      if (pivots === 0) continue;
      const first = outcomes[at + LABELS + side] >>> 2;
      for (let p = 0; p < pivots; p++) labels[to++] = words[first + p];
      panels += Math.ceil(pivots / PANEL_WIDTH);
      indices += outcomes[at + SIZE] - Math.min(pivots, PANEL_WIDTH);
      entries += entriesBelow(pivots, outcomes[at + SIZE]);
    }
    this.offset = layout.reserve(4 * HEADER_FIELDS);
    const [panelsAt, indicesAt, valuesAt] = [12 * panels, 4 * indices, 8 * parts * entries].map(
      (bytes) => layout.reserve(bytes) - this.offset,
    );
    this.header = Int32Array.of(
      labels.length,
      panelsAt,
      panelsAt + 12 * panels,
      indicesAt,
      valuesAt,
      valuesAt + 8 * parts * entries,
    );
  }

  /** A window on the values of the triangle that was written at `offset`. */
  static valuesAt(resident: Resident, offset: number): Float64Array {
    const [start, end] = resident.view(Uint32Array, offset, HEADER_FIELDS).subarray(-2);
    return resident.view(Float64Array, offset + start, (end - start) / 8);
  }

  write(fronts: Fronts, resident: Resident): void {
    resident.view(Int32Array, this.offset, HEADER_FIELDS).set(this.header);
    const [, panelsAt, panelsEnd, indicesAt, valuesAt, valuesEnd] = Array.from(
      this.header,
      (at) => this.offset + (at >>> 0),
    );
    const panels = resident.view(Int32Array, panelsAt, (panelsEnd - panelsAt) / 4);
    this.writeIndices(fronts, panels, resident.view(Int32Array, indicesAt, (valuesAt - indicesAt) / 4));
    this.writeValues(fronts, resident.view(Float64Array, valuesAt, (valuesEnd - valuesAt) / 8));
  }

  /** A front's panels share one list of rows, each from further on in it. */
  private writeIndices({ memory, outcomes }: Fronts, panels: Int32Array, indices: Int32Array): void {
    const words = new Int32Array(memory);
    const ranks = invert(this.labels);
    for (let at = 0, panel = 0, end = 0; at < outcomes.length; at += OUTCOME_FIELDS) {
      const size = outcomes[at + SIZE];
      const pivots = outcomes[at + PIVOTS];
      if (pivots === 0) continue;
      const first = outcomes[at + LABELS + this.side] >>> 2;
      for (let i = Math.min(pivots, PANEL_WIDTH); i < size; i++) indices[end++] = ranks[words[first + i]];
      for (let p = 0; p < pivots; p += PANEL_WIDTH) {
        const width = Math.min(PANEL_WIDTH, pivots - p);
        panels[panel++] = width;
        panels[panel++] = end - (size - p - width);
        panels[panel++] = end;
      }
    }
  }

  /** Fronts that lie one after another, as all do if no pivot was delayed, go in one copy. */
  private writeValues({ memory, outcomes }: Fronts, values: Float64Array): void {
    const source = new Float64Array(memory);
    let [start, end, to] = [0, 0, 0];
    for (let at = 0; at < outcomes.length; at += OUTCOME_FIELDS) {
      const from = outcomes[at + VALUES + this.side] >>> 3;
      if (from !== end) {
        values.set(source.subarray(start, end), to);
        to += end - start;
        start = from;
      }
      end = from + this.parts * entriesBelow(outcomes[at + PIVOTS], outcomes[at + SIZE]);
    }
    values.set(source.subarray(start, end), to);
  }
}
