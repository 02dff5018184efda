import type { Mesh } from "@ao/fem";
import type { FaultProblem } from "../fault/api.js";
import type { OscillatoryProblem } from "../oscillatory/api.js";

/** A Whittle-Matérn prior for a map of a logarithm. */
export interface FieldPrior {
  /** The standard deviation of the logarithm. */
  readonly sigma: number;
  /** The distance at which the correlation is about 0.13, in m. */
  readonly range: number;
  /** ν; 1 by default. */
  readonly smoothness?: number;
}

/** A well or a piezometer. */
export interface ProblemWell {
  /** What tests and records call it. */
  readonly name: string;
  /** In m. */
  readonly x: number;
  /** In m. */
  readonly y: number;
  /** In m. */
  readonly radius?: number;
}

/** One reading. */
export interface DrawdownReading {
  /** The observed well's name. */
  readonly well: string;
  /** In s, on the clock of the test's rates. */
  readonly time: number;
  /** In m, positive downwards. */
  readonly drawdown: number;
}

/** A rate that lasts until the next. */
export interface RateStep {
  /** When it starts, in s. */
  readonly from: number;
  /** In m³/s, positive out of the aquifer. */
  readonly rate: number;
}

/** A pumping test. */
export interface PumpingTest {
  /** What results call it. */
  readonly name?: string;
  /** The pumped well's name. */
  readonly pump: string;
  /** In m³/s, positive out of the aquifer: one rate from time 0, or steps, each lasting until the next. */
  readonly rate: number | readonly RateStep[];
  /** The readings, in any order. */
  readonly data: readonly DrawdownReading[];
}

/** A mesh of the user's own. */
export interface ProblemMesh {
  /** Triangles, in m. */
  readonly mesh: Mesh;
  /** The named facets where the head does not change; the whole boundary by default. */
  readonly fixedHead?: readonly string[];
}

/** What the two kinds of hydraulic tomography share. */
export interface HydraulicProblem {
  /** One transmissivity, or the prior for a map of its logarithm. */
  readonly field: "uniform" | FieldPrior;
  /** One unknown storativity (the default), a known one, or the prior for a map of its logarithm. */
  readonly storativity?: "uniform" | number | FieldPrior;
  /** Leakage through a confining layer: "none" (the default), one unknown leakance, or a known one in 1/s. */
  readonly leakage?: "none" | "uniform" | number;
  /** The standard deviation of a reading's error, in m. By default it is estimated. */
  readonly noise?: number;
  /** The wells. */
  readonly wells: readonly ProblemWell[];
  /** By default a mesh is made from the wells. */
  readonly mesh?: ProblemMesh;
  /** How many times to halve the mesh's cells; 0 by default. */
  readonly refine?: number;
}

/** Pumping tests at steady or stepped rates. */
export interface TransientProblem extends HydraulicProblem {
  /** Names the kind of problem. */
  readonly model: "transient-hydraulic";
  /** The tests. */
  readonly tests: readonly PumpingTest[];
}

/** An inverse problem with its data, in SI units. */
export type Problem = TransientProblem | OscillatoryProblem | FaultProblem;

/** A problem, or the keys of a problem file as an object, with its wells and readings in place of their files. */
export type ProblemInput = Problem | { readonly model: string; readonly [key: string]: unknown };
