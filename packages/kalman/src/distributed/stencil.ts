import { lazy } from "@ao/core/internal";
import type { FlowState } from "./flow.js";
import type { Impulses } from "./impulses.js";
import type { Field, Workspace } from "./workspace.js";

/** A convolution between channels, as a list of taps for each output channel. */
export interface Stencil {
  /** `to` may be `from`. */
  apply(from: Field, to: Field): void;
  /** Takes the taps of a full response, but for those that are only rounding. */
  setResponse(response: number, impulses: Impulses): void;
  /** Takes the four taps of each state (Massioni, Gilles and Ellerbroek 2015, Eq. 20). Allocates nothing. */
  setFlow(flow: FlowState): void;
  taps(): number;
}

/** It has room for the taps within `reach` rows and columns of the centre, or for a flow's. */
export function createStencil(
  workspace: Workspace,
  tiling: number,
  outputs: number,
  inputs: number,
  reach = Infinity,
): Stencil {
  const { exports, view, Type, single, layout } = workspace;
  const [rows, columns] = layout.shape;
  const cells = rows * columns;
  const most = outputs * Math.max(4, inputs * Math.min(rows, 2 * reach + 1) * Math.min(columns, 2 * reach + 1));
  const startsAt = exports.allocate(4 * (outputs + 1));
  const offsetsAt = exports.reserve(4 * most);
  const weightsAt = exports.reserve(Type.BYTES_PER_ELEMENT * most);
  const arrays = lazy(() => ({
    starts: view(Uint32Array, startsAt, outputs + 1),
    offsets: view(Uint32Array, offsetsAt, most),
    weights: view(Type, weightsAt, most),
  }));
  const rounding = single ? 2 ** -22 : 2 ** -50;

  /** Where, in the tiling of assembly/stencil.ts, the first cell's neighbour at (−dx, −dy) lies. */
  function offsetOf(input: number, dy: number, dx: number): number {
    return 4 * input * cells + 2 * columns * ((rows - (dy % rows)) % rows) + ((columns - (dx % columns)) % columns);
  }

  return {
    apply: (from, to) => exports.convolve(tiling, startsAt, offsetsAt, weightsAt, from.field, to.field),
    taps: () => arrays().starts[outputs],
    setResponse(response, impulses) {
      const { starts, offsets, weights } = arrays();
      const kernels = Array.from({ length: inputs }, (_, input) =>
        impulses.kernelsOf(response, input).slice(0, outputs * cells),
      );
      let tap = 0;
      for (let output = 0; output < outputs; output++) {
        kernels.forEach((all, input) => {
          const kernel = all.subarray(output * cells, (output + 1) * cells);
          let largest = 0;
          for (const weight of kernel) largest = Math.max(largest, Math.abs(weight));
          kernel.forEach((weight, cell) => {
            const [dy, dx] = [Math.floor(cell / columns), cell % columns];
            const distance = Math.max(Math.min(dy, rows - dy), Math.min(dx, columns - dx));
            if (distance > reach || Math.abs(weight) <= rounding * largest) return;
            offsets[tap] = offsetOf(input, dy, dx);
            weights[tap++] = weight;
          });
        });
        starts[output + 1] = tap;
      }
    },
    setFlow({ winds, damping }) {
      const { starts, offsets, weights } = arrays();
      for (let state = 0, tap = 0; state < outputs; state++) {
        const x = winds[2 * state];
        const y = winds[2 * state + 1];
        for (let corner = 0; corner < 4; corner++, tap++) {
          const dx = Math.floor(x) + (corner & 1);
          const dy = Math.floor(y) + (corner >> 1);
          offsets[tap] = offsetOf(state, dy, dx);
          weights[tap] = damping[state] * (1 - Math.abs(x - dx)) * (1 - Math.abs(y - dy));
        }
        starts[state + 1] = tap;
      }
    },
  };
}
