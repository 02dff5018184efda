// What the inversion of an aquifer needs to know of its tests, whether their rates are stepped or periodic.
import { difference, rootMeanSquare } from "@ao/core/internal";
import type { Aquifer, AquiferModel, AquiferOptions } from "@ao/models";

/** The indices of a pumped well and of a well that observes it, which may be itself. */
export type Pair = readonly [number, number];

/** A uniform aquifer, in SI units. Without leakage the leakance is 0. */
export interface UniformAquifer {
  readonly transmissivity: number;
  readonly storativity: number;
  readonly leakance: number;
}

/** Data, and the model of them. */
export interface Observations {
  /** In m. */
  readonly data: Float64Array;
  /** The aquifer's wells are the problem's, in its order. */
  model(aquifer: Aquifer, options: AquiferOptions): AquiferModel;
}

/** One independent part of the data's error, whose covariance is level² times `shape`. */
export interface ErrorPart {
  /** The diagonal blocks of a matrix, in the data's order, each square and row-major. */
  readonly shape: readonly Float64Array[];
  /** The level if it is known. Otherwise it is estimated, between `least` and `most`. */
  readonly level: number | { readonly least: number; readonly most: number };
}

/** The data that a map is fitted to: at most a few thousand. */
export interface MapObservations extends Observations {
  /** Their sum must be positive definite. The level of the first is the result's `noise`. */
  readonly errors: readonly ErrorPart[];
  /** The misfit that progress reports. By default it is the survey's `rmse` if these are all of its data. */
  rmse?(fitted: Float64Array): number;
}

/** What a mesh has to resolve. */
export interface Coverage {
  readonly pairs: readonly Pair[];
  /** The shortest and longest time scales of the data, in s: the time since a change of rate, or 1/ω. */
  readonly timeScales: readonly [number, number];
}

export interface Survey extends Observations, Coverage {
  /** Multiplies each residual in the uniform fit; 1 by default. */
  readonly weights?: Float64Array;
  /** The standard deviation of a weighted residual, if it is known. Otherwise the uniform fit estimates it. */
  readonly noise?: number;
  /** The data of an infinite uniform aquifer. `distance` is between two wells, or the radius of one that observes itself. */
  analytic(aquifer: UniformAquifer, distance: (pump: number, well: number) => number): Float64Array;
  /** A smaller survey that stands for this one in the search for a start. */
  readonly sketch?: Pick<Survey, "data" | "weights" | "analytic">;
  /** `fitted` are the best uniform aquifer's data, and `uniform` is that aquifer, with no unknowns. */
  forMap(fitted: Float64Array, uniform: Aquifer, options: AquiferOptions): MapObservations;
  /** What to warn of, given the means among the wells, and the estimated aquifer on its mesh. */
  notes?(means: UniformAquifer, aquifer: Aquifer): string[];
  /** The misfit that is reported. By default it is the root mean square of `data` less `fitted`. */
  rmse?(fitted: Float64Array): number;
}

export function rmseOf(observations: Pick<Survey, "data" | "rmse">, fitted: Float64Array): number {
  return observations.rmse?.(fitted) ?? rootMeanSquare(difference(observations.data, fitted));
}
