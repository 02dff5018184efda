import type Delaunator from "delaunator";

/** Flips edges of a triangulation, in place, until it has the ones asked for. */
export declare class Constrainautor {
  constructor(triangulation: Delaunator<Float64Array>);
  constrainOne(from: number, to: number): number;
}
