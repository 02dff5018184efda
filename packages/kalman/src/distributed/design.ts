import { InputError, type NdArray } from "@ao/core";
import { checkInteger, formatShape, lazy } from "@ao/core/internal";
import type { FrequencySteadyState, ShiftInvariantModel } from "./api.js";
import { solverIn } from "./equations.js";
import { changeFlow, checkWinds, flowResponse, type FlowState, flowStateOf } from "./flow.js";
import { createImpulses, type Impulses } from "./impulses.js";
import { recordFiller } from "./records.js";
import { describeFrequency, frequenciesOf, samplerOf } from "./sampling.js";
import type { Workspace } from "./workspace.js";

/** A model's responses and its gain in the kernels' memory, which both forms of the running filter start from. */
export interface Design {
  /** With a transition that is a function, a flow that does nothing. */
  readonly flow: FlowState;
  readonly hasFlow: boolean;
  readonly transition: number;
  /** What carries a correction to the next frame. */
  readonly carrier: number;
  readonly observation: number;
  readonly readout: number | undefined;
  /** Allocates on its first call. */
  impulses(): Impulses;
  readonly gain: number;
  /** Samples the model and solves for the gain. Call it after the last allocation. If it fails, nothing has changed. */
  solve(): void;
  setFlow(winds: ArrayLike<number>, damping: number | ArrayLike<number>): void;
  isStable(winds: ArrayLike<number> | undefined, part: number, parts: number): boolean;
  spectralRadius(winds: ArrayLike<number> | undefined): number;
  steadyState(row: number, column: number): FrequencySteadyState;
}

export function createDesign(model: ShiftInvariantModel, workspace: Workspace): Design {
  const { exports, view, grid, layout } = workspace;
  const { shape, half, states, outputs, channels, precision, reach } = layout;
  const [rows, columns] = shape;
  const [alongY, alongX] = shape.map(frequenciesOf);
  const given = model.transition;
  const hasFlow = typeof given !== "function";
  const flow = flowStateOf(hasFlow ? given : { damping: 1 }, states);
  const [present, designed, candidate] = [0, 1, 2].map(() => flowResponse(workspace, flow));
  const fill = recordFiller(
    model,
    layout,
    hasFlow ? present.sample : samplerOf("transition", given, shape, 2 * states ** 2),
  );
  const sampleReadout = model.readout && samplerOf("readout", model.readout.response, shape, 2 * channels * states);

  const full = (height: number, width: number): number => exports.createResponse(grid, height, width, false);
  const observation = full(outputs, states);
  const gain = full(states, outputs);
  const transition = hasFlow ? present.response : full(states, states);
  const carrier = layout.freezesCarrier ? designed.response : transition;
  const readout = sampleReadout && full(channels, states);
  const readoutRow = exports.allocate(readout ? 16 * columns * channels * states : 0);
  const solver = solverIn(workspace, states, outputs, columns);
  const stability = exports.createStability(observation);
  const impulses = lazy(() => createImpulses(workspace));
  if (reach !== undefined) impulses();
  const backups = [observation, gain, ...(hasFlow ? [] : [transition]), ...(readout ? [readout] : [])].map(
    (response) => ({
      response,
      // Reserved, not allocated: its pages are not touched unless the gain is refreshed.
      copy: exports.reserve(exports.bytesOf(response)),
    }),
  );
  let isSolved = false;

  function copyResponses(toBackups: boolean): void {
    for (const { response, copy } of backups) {
      const [own, other] = [exports.valuesOf(response), copy].map((at) =>
        view(Uint8Array, at, exports.bytesOf(response)),
      );
      if (toBackups) other.set(own);
      else own.set(other);
    }
  }

  /** Returns whether any of the row's gain is not zero. */
  function solveRow(row: number): boolean {
    solver.records().forEach((record, column) => fill(row, column, record));
    solver.solve({ precision, where: (column) => describeFrequency(alongX[column], alongY[row]) });
    exports.setRow(observation, row, solver.addressOf("observation"), solver.recordBytes);
    exports.setRow(gain, row, solver.addressOf("gain"), solver.recordBytes);
    if (!hasFlow) exports.setRow(transition, row, solver.addressOf("transition"), solver.recordBytes);
    const hasGain = solver.records().some((record) => record.gain.some((entry) => entry !== 0));
    if (!readout || !sampleReadout) return hasGain;
    const length = 2 * channels * states;
    for (let column = 0; column < columns; column++) {
      sampleReadout(row, column, view(Float64Array, readoutRow + 8 * length * column, length));
    }
    exports.setRow(readout, row, readoutRow, 8 * length);
    return hasGain;
  }

  function solveRows(): void {
    if (Array.from({ length: half }, (_, row) => solveRow(row)).includes(true)) return;
    throw new InputError(
      "The observation or the state's noise is zero at every frequency; a response must fill `out`, not return values.",
    );
  }

  function requireFlow(): void {
    if (!hasFlow) throw new InputError("This filter's transition is a function, so it has no winds to change.");
  }

  function checkStability(
    winds: ArrayLike<number> | undefined,
    isExact: boolean,
    part: number,
    parts: number,
  ): boolean {
    if (winds !== undefined) {
      requireFlow();
      checkWinds(winds, states);
      candidate.set(winds, 1);
    }
    const tried = winds === undefined ? transition : candidate.response;
    return (
      exports.checkStability(stability, tried, layout.freezesCarrier ? carrier : tried, gain, isExact, part, parts) !==
      0
    );
  }

  return {
    flow,
    hasFlow,
    transition,
    carrier,
    observation,
    gain,
    readout,
    impulses,
    solve() {
      if (isSolved) copyResponses(true);
      present.set(flow.winds, 1);
      try {
        solveRows();
      } catch (error) {
        if (isSolved) copyResponses(false);
        throw error;
      }
      if (reach !== undefined) impulses().cut(gain, reach);
      designed.set(flow.winds, 1);
      isSolved = true;
    },
    setFlow(winds, damping) {
      requireFlow();
      changeFlow(flow, winds, damping);
      present.set(flow.winds, 1);
    },
    isStable: (winds, part, parts) => checkStability(winds, false, part, parts),
    spectralRadius(winds) {
      checkStability(winds, true, 0, 1);
      return exports.largestRadius(stability);
    },
    steadyState(row, column) {
      checkInteger("row", row, 0);
      checkInteger("column", column, 0);
      if (row >= rows || column >= columns) {
        throw new InputError(
          `The frequency ${formatShape([row, column])} is outside the grid of ${formatShape(shape)}.`,
        );
      }
      const isMirrored = row >= half;
      const [y, x] = isMirrored ? [rows - row, (columns - column) % columns] : [row, column];
      const [record] = solver.records();
      fill(y, x, record);
      solver.solve({ count: 1, needsCovariance: true, where: () => describeFrequency(alongX[column], alongY[row]) });
      const matrix = (values: Float64Array, width: number): NdArray => ({
        data: Float64Array.from(values, (value, i) => (isMirrored && i % 2 === 1 ? -value : value)),
        shape: [states, width],
        complex: true,
      });
      return { covariance: matrix(record.covariance, states), gain: matrix(record.gain, outputs) };
    },
  };
}
