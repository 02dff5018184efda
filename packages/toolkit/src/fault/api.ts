import type { Mesh } from "@ao/fem";
import type { Chain, PcnOptions, SolveCounts } from "@ao/inverse";
import type { CommonResult } from "../inversion/api.js";

/** The prior for ln t along a fault, where t is its resistance. Give `sigma` and `range`, or `delta` and `gamma`. */
export interface FaultField {
  /** The mean of ln t. By default t is the resistance of intact rock as thick as the fault is long. */
  readonly mean?: number;
  /** The standard deviation of ln t. */
  readonly sigma?: number;
  /** The distance at which the correlation is about 0.13, in m. */
  readonly range?: number;
  /** ν, with `sigma` and `range`. By default ½ on a line and 1 on a surface. */
  readonly smoothness?: number;
  /** δ of the covariance (δ − γΔ)^(−exponent). */
  readonly delta?: number;
  /** γ of that covariance. */
  readonly gamma?: number;
  /** With `delta` and `gamma`. By default 1 on a line and 2 on a surface. */
  readonly exponent?: number;
}

/** A fault whose resistance is unknown. */
export interface ProblemFault {
  /** What the result calls it. In a mesh of the user's own, the name of its facets. */
  readonly name: string;
  /** With an outline, its trace: two or more `[x, y]`, in m. */
  readonly line?: readonly (readonly number[])[];
  /** Its own prior, in place of the problem's. */
  readonly field?: FaultField;
}

/** A part of the boundary with a known pressure or flux. The rest lets nothing through. */
export interface ProblemBoundary {
  /** In a mesh of the user's own, the name of its facets. With an outline, "outline" is the whole of it. */
  readonly name?: string;
  /** With an outline, two or more `[x, y]` that follow it, in m. */
  readonly line?: readonly (readonly number[])[];
  /** In the readings' unit. */
  readonly pressure?: number;
  /** The outward Darcy flux, in m/s. */
  readonly flux?: number;
}

/** A place in the flow. */
export interface FlowPoint {
  /** What messages and the result call it. */
  readonly name?: string;
  /** In m. */
  readonly x: number;
  /** In m. */
  readonly y: number;
  /** In m, on a mesh of tetrahedra only. */
  readonly z?: number;
  /** That of the ball over which it is spread, in m. By default it is a point. */
  readonly radius?: number;
}

/** A well that pumps steadily. */
export interface SteadyWell extends FlowPoint {
  /** Positive out of the rock: in m³/s, and in a plane for each metre of thickness. */
  readonly rate: number;
}

/** One steady pressure. */
export interface PressureReading extends FlowPoint {
  /** In Pa, or a head in m. */
  readonly pressure: number;
}

/** κ of u = −κ∇p, in m/s for heads and m²/(Pa s) for pressures: a number, or a symmetric matrix as a list of rows. */
export type Conductivity = number | readonly (readonly number[])[];

/** A body of rock with its own conductivity. */
export interface ProblemRegion {
  /** In a mesh of the user's own, the name of its cells. */
  readonly name?: string;
  /** With an outline, the corners of its polygon, each `[x, y]` in m. */
  readonly outline?: readonly (readonly number[])[];
  /** Its κ. */
  readonly conductivity: Conductivity;
}

/** Steady pressures around faults. */
export interface FaultProblem {
  /** Names the kind of problem. */
  readonly model: "fault-transmissibility";
  /** The corners of a polygon to mesh, each `[x, y]` in m. */
  readonly outline?: readonly (readonly number[])[];
  /** With an outline, the longest edge along a fault, in m. By default a twentieth of the fault's length. */
  readonly size?: number;
  /** In place of an outline, triangles or tetrahedra with the faults and boundaries among their named facets. */
  readonly mesh?: Mesh;
  /** How many times to halve the mesh's cells; 0 by default. */
  readonly refine?: number;
  /** The flux's element. By default "RT2" on triangles and "RT" on tetrahedra. */
  readonly element?: "RT" | "RT2" | "BDM" | "BDM2";
  /** That of the rock outside any of `regions`. */
  readonly conductivity: Conductivity;
  /** Rock of other conductivities. Where they overlap, the later wins. */
  readonly regions?: readonly ProblemRegion[];
  /** The faults. */
  readonly faults: readonly ProblemFault[];
  /** The prior of the faults that have none of their own. By default `sigma` is 2, and `range` half the fault's length. */
  readonly field?: FaultField;
  /** At least one must give a pressure. */
  readonly boundaries: readonly ProblemBoundary[];
  /** The volume added to each unit volume of rock, in 1/s; 0 by default. */
  readonly source?: number;
  /** The wells. */
  readonly wells?: readonly SteadyWell[];
  /** The readings. */
  readonly data: readonly PressureReading[];
  /** The standard deviation of a reading's error, in its unit. By default it is estimated. */
  readonly noise?: number;
}

/** What is known of ln t on one fault, at the vertices of its mesh. */
export interface FaultEstimate {
  /** The fault's name. */
  readonly name: string;
  /** Intervals in the plane, or triangles in space. */
  readonly mesh: Mesh;
  /** If the fault is one unbranched line: its vertices in order, and each one's distance along it in m. */
  readonly path?: { readonly vertices: Int32Array; readonly distances: Float64Array };
  /** The most probable ln t. Where it is large, the fault seals. */
  readonly estimate: Float64Array;
  /** Its posterior standard deviation. */
  readonly deviation: Float64Array;
  /** Its prior mean. */
  readonly priorMean: Float64Array;
  /** Its prior standard deviation. */
  readonly priorDeviation: Float64Array;
  /** The geometric mean of t over the fault. */
  readonly resistance: number;
  /** The posterior variance over the prior's, each integrated over the fault: near 1 if the data say nothing. */
  readonly varianceRatio: number;
}

/** The result for faults. Its `fields` are ln t on each fault, under the fault's name. */
export interface FaultResult extends CommonResult {
  /** The problem's `model`. */
  readonly model: "fault-transmissibility";
  /** In the problem's order. */
  readonly faults: readonly FaultEstimate[];
  /** The mesh of the rock. */
  readonly mesh: Mesh;
  /** The fitted pressure at the centre of each cell. */
  readonly pressure: Float64Array;
  /** The fitted Darcy flux there, as (cells, coordinates), in m/s. */
  readonly flux: Float64Array;
  /** The problem's readings, each with the model's pressure. */
  readonly readings: readonly (PressureReading & { readonly fitted: number })[];
  /** The standard deviation of a reading's error, as stated or as estimated. */
  readonly noise: number;
  /** The leading eigenvalues of the misfit's Hessian over the prior's. The data settle one pattern for each above 1. */
  readonly eigenvalues: Float64Array;
  /** The work of the fit. */
  readonly solves: SolveCounts;
  /** A draw from the Gaussian posterior: ln t on each fault. */
  sample(seed: number): Float64Array[];
  /**
   * Samples the posterior itself, to check the Gaussian one. Its lists hold the faults' vertices one after another.
   * `maxRank` limits the eigenvectors that shape its proposals, which helps if the chain sticks.
   */
  pcn(options: PcnOptions & { maxRank?: number }): Chain;
}
