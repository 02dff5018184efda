import type { Operator } from "@ao/core";
import type { Coefficient, Field, Mesh, Rows } from "@ao/fem";
import type { Model, ModelSolution } from "@ao/inverse";
import type { Varying } from "@ao/priors";

/** What is known on a part of the boundary: the pressure, or the outward Darcy flux or a vector that has it. */
export type FlowBoundary = { readonly pressure: Coefficient } | { readonly flux: Coefficient };

/** A well that pumps steadily. */
export interface FlowWell {
  /** Its coordinates. */
  readonly at: ArrayLike<number>;
  /** Positive out of the rock: a volume in unit time, and in a plane for each unit of thickness. */
  readonly rate: number;
  /** That of the ball which it draws from evenly. By default it is a point. */
  readonly radius?: number;
}

/** The options of {@link faultFlow}. */
export interface FaultFlowOptions {
  /** The names of the facets that are faults. They may end inside the mesh, meet and cross. */
  readonly faults: string | readonly string[];
  /** By the name of its facets, what is known on each part of the boundary. The rest lets nothing through. */
  readonly boundaries: Readonly<Record<string, FlowBoundary>>;
  /** κ, a positive scalar or a symmetric positive definite tensor, which may vary in space; 1 by default. */
  readonly conductivity?: Coefficient;
  /** f of div u = f; 0 by default. */
  readonly source?: Coefficient;
  /** Further sources and sinks. */
  readonly wells?: readonly FlowWell[];
  /** Where the pressure is read: (sensors, coordinates). None by default. */
  readonly sensors?: Rows;
  /** The radius of the ball that they average over, or one for each; 0 by default, for point values. */
  readonly sensorRadius?: number | ArrayLike<number>;
  /** The flux's element; "RT" by default. The pressure is constant in each cell, or linear with "RT2" and "BDM2". */
  readonly element?: "RT" | "RT2" | "BDM" | "BDM2";
  /** Whether `solve` factors the whole system, or only one in the fluxes through the faults. By default, the cheaper. */
  readonly solver?: "auto" | "full" | "condensed";
  /** The most threads that a factorisation uses; all cores by default. */
  readonly threads?: number;
}

/** A fault, and its share of the parameters. */
export interface Fault {
  /** The name of its facets. */
  readonly name: string;
  /** Its own mesh. */
  readonly mesh: Mesh;
  /** Where its parameters start. They are ln t at the nodes of the mesh's P1 space. */
  readonly offset: number;
  /** How many it has. */
  readonly size: number;
}

/** The flow at one m. */
export interface FlowFields {
  /** The Darcy flux u. */
  readonly flux: Field;
  /** The pressure p. */
  readonly pressure: Field;
}

/** The readings at one m, with their exact first and second derivatives. */
export interface FaultSolution extends ModelSolution {
  /** Jᵀ W J + Σ wᵢ ∇²fᵢ. Making it takes one adjoint solve, and each product two more solves. */
  hessian(w: Float64Array, W: Operator): Operator;
}

/** From m = ln t on the faults, one after another, to the sensors' pressures. */
export interface FaultFlow extends Model {
  /** The faults, in the order given. */
  readonly faults: readonly Fault[];
  /** The solver that was chosen. */
  readonly solver: "full" | "condensed";
  /** The parameters of a constant, a function of position, or one of those for each fault by its name. */
  parameters(value: Varying | Readonly<Record<string, Varying>>): Float64Array;
  /** The readings and their derivatives. */
  solve(m: Float64Array): FaultSolution;
  /** The flux and the pressure everywhere, from one sparse factorisation. */
  flow(m: Float64Array): FlowFields;
}

/** The prior on a fault with the covariance (δ − γΔ)^(−exponent) and Neumann ends, as Lee et al. (2022) have it. */
export interface FaultPriorCoefficients {
  /** δ, above 0. */
  readonly delta: number;
  /** γ, above 0. */
  readonly gamma: number;
  /** Above half the fault's dimension; by default that dimension. */
  readonly exponent?: number;
  /** 0 by default. */
  readonly mean?: Varying;
}

/** The Matérn prior on a fault, whose deviation is the same at its tips as midway. */
export interface FaultPriorStatistics {
  /** The standard deviation of ln t. */
  readonly sigma: Varying;
  /** The distance along the fault at which the correlation is about 0.135. */
  readonly range: Varying;
  /** ν; by default half the fault's dimension. */
  readonly smoothness?: number;
  /** 0 by default. */
  readonly mean?: Varying;
}

/** The options of {@link faultPrior} for one fault. */
export type FaultPriorOptions = FaultPriorCoefficients | FaultPriorStatistics;
