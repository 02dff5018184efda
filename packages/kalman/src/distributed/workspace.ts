import type { FloatArray } from "@ao/core";
import { lazy } from "@ao/core/internal";
import type { ArrayType } from "@ao/simd/internal";
import { type KalmanKernels, loadKernels } from "../kernels.js";
import type { Extent, Layout } from "./layout.js";

/** Numbers in the kernels' memory. Memory may move until the last allocation, so `values` is asked for after that. */
export interface Stored {
  readonly address: number;
  values(): FloatArray;
}

/** Channels in space, on the first rows and columns of the grid. */
export interface Field extends Stored {
  readonly field: number;
}

/** A filter's kernels and grid, and the means to make arrays on them. */
export interface Workspace extends KalmanKernels {
  readonly layout: Layout;
  readonly grid: number;
  readonly single: boolean;
  readonly Type: ArrayType<FloatArray>;
  /** Padded with zeros to whole vectors. */
  store(length: number): Stored;
  createField(channels: number, extent: Extent): Field;
}

const VECTOR_BYTES = 16;

export function createWorkspace(layout: Layout): Workspace {
  const kernels = loadKernels(layout.threads);
  const { exports, view } = kernels;
  const single = layout.precision === "float32";
  const Type: ArrayType<FloatArray> = single ? Float32Array : Float64Array;
  function store(length: number): Stored {
    const address = exports.allocate(length * Type.BYTES_PER_ELEMENT + VECTOR_BYTES);
    return { address, values: lazy(() => view(Type, address, length)) };
  }
  return {
    ...kernels,
    layout,
    single,
    Type,
    grid: exports.createGrid(single, ...layout.shape),
    store,
    createField(channels, [rows, columns]) {
      const stored = store(channels * rows * columns);
      return { ...stored, field: exports.createField(channels, rows, columns, stored.address) };
    },
  };
}
