import type { FloatArray } from "@ao/core";
import { flowResponse, flowStateOf } from "./flow.js";
import type { Workspace } from "./workspace.js";

/** Moves between a full response and its convolution kernels, one input channel at a time. */
export interface Impulses {
  /** The whole grid's response to an impulse at its first cell in the channel `input`. The array is reused. */
  kernelsOf(response: number, input: number): FloatArray;
  /** Zeroes a gain's kernels beyond `reach` rows or columns from their centre. */
  cut(gain: number, reach: number): void;
}

export function createImpulses(workspace: Workspace): Impulses {
  const { exports, grid, layout } = workspace;
  const [rows, columns] = layout.shape;
  const channels = Math.max(layout.states, layout.outputs, layout.channels);
  const spectrum = exports.createSpectrum(grid, channels);
  const kernels = workspace.createField(channels, layout.shape);
  const still = flowStateOf({ damping: 1 }, channels);
  const identity = flowResponse({ ...workspace, layout: { ...layout, states: channels } }, still);

  function kernelsOf(response: number, input: number): FloatArray {
    identity.set(still.winds, 0);
    exports.clearSpectrum(grid, spectrum);
    exports.copyColumn(response, input, spectrum, true);
    exports.synthesise(identity.response, spectrum, spectrum, kernels.field, 0);
    return kernels.values();
  }

  return {
    kernelsOf,
    cut(gain, reach) {
      for (let input = 0; input < layout.outputs; input++) {
        const values = kernelsOf(gain, input);
        for (let line = 0; line < channels * rows; line++) {
          const row = values.subarray(line * columns, (line + 1) * columns);
          if (Math.min(line % rows, rows - (line % rows)) > reach) row.fill(0);
          else if (reach < columns) row.fill(0, reach + 1, columns - reach);
        }
        exports.analyse(grid, kernels.field, spectrum);
        exports.copyColumn(gain, input, spectrum, false);
      }
    },
  };
}
