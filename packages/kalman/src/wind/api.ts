import type { FloatArray } from "@ao/core";

/** How a wind is fitted to estimates of a layer. Symbols are those of Massioni, Gilles and Ellerbroek (2015). */
export interface WindFitOptions {
  /** Frames a second, 1 by default. With the default pitch too, winds are in cells per frame. */
  frameRate?: number;
  /** n_d: the frames between two estimates that are compared. */
  lag?: number;
  /** N: how many such pairs one bilinear fit pools. */
  samples?: number;
  /** The Newton steps on the bilinear cost that follow the linear fits, 2 by default. */
  newtonSteps?: number;
  /** The factor per frame by which the bilinear fit expects the layer to fade, 1 by default. */
  damping?: number;
  /**
   * Whether to go on from the bilinear fit to one that is unbiased for exact translation, and blind to piston and tilt.
   * True by default. False gives the paper's estimate.
   */
  correctBias?: boolean;
  /** The side, in cells, of the central square that is fitted where there is no mask. 20 by default. */
  patch?: number;
  /** Whether the grid wraps round at its edges. False by default. */
  periodic?: boolean;
}

/** The options of `estimateWind`. `lag` is 4 by default, and `samples` as many as the frames allow. */
export interface WindEstimateOptions extends WindFitOptions {
  /** The side of a cell in metres, 1 by default. */
  pitch?: number;
  /** Nonzero at the cells to fit, row by row. The cells within four of them are read too. */
  mask?: ArrayLike<number>;
}

/** A layer's wind. */
export interface FittedWind {
  /** v in m/s, x then y. The layer moves as φ(x − v t). */
  readonly wind: readonly [number, number];
  /**
   * The share of the layer's change that this wind explains, from 0 to 1. It is near 0 for noise, for a layer that
   * boils, and for one that stands still.
   */
  readonly quality: number;
}

/** How winds are followed in a stream of estimates. `lag` is 16 by default, and `samples` 4. */
export interface WindTrackingOptions extends WindFitOptions {
  /** The side of a cell in metres: one for all layers, or one for each. 1 by default. */
  pitch?: number | ArrayLike<number>;
  /** For each layer, nonzero at the cells to fit, row by row. The cells within four of them are read too. */
  masks?: readonly ArrayLike<number>[];
  /** q: the weight that the low-pass filter leaves on the old wind in each frame, below 1. 0.99 by default. */
  smoothing?: number;
  /** k_u: the frames between updates, 16 by default. */
  updateEvery?: number;
  /** The speed in m/s that no estimate exceeds. One cell per frame by default. */
  maxSpeed?: number;
}

/** The options of `createWindTracker`. */
export interface WindTrackerOptions extends WindTrackingOptions {
  /** The rows and columns of a layer. */
  shape: readonly number[];
  /** The number of layers, 1 by default. */
  layers?: number;
  /** The winds to start from, in m/s: x, then y, for each layer. Zero by default. */
  winds?: ArrayLike<number>;
}

/** One frame's estimates: an array of shape (layers, rows, columns), or a function that gives one layer's. */
export type LayerEstimates = FloatArray | ((layer: number) => FloatArray);

/** Follows each layer's wind through a stream of estimates. Its arrays are updated in place, and it allocates nothing. */
export interface WindTracker {
  /** The winds in m/s: x, then y, for each layer. A layer moves as φ(x − v t). */
  readonly winds: ArrayLike<number>;
  /** The same in cells per frame. */
  readonly shifts: ArrayLike<number>;
  /** For each layer, the share of its recent change that its wind explains, from 0 to 1. */
  readonly quality: ArrayLike<number>;
  /** About how many multiply-adds a frame takes on average. */
  readonly multiplyAdds: number;
  /**
   * Takes in one frame, and reads only the layers whose turn it is: each once in `lag` calls. Cells that are not finite
   * are left out. Returns true once in `updateEvery` calls.
   */
  step(estimates: LayerEstimates): boolean;
  /** Lets the time of one frame pass, for a frame that was dropped. */
  skip(): void;
  /** Forgets all frames, and returns to the starting winds. */
  reset(): void;
}
