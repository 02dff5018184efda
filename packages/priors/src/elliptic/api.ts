import type { Anisotropy, Varying } from "../api.js";
import type { FractionalOptions } from "../fractional/index.js";

/**
 * What holds at a mesh's boundary. "neumann" reflects the field, which doubles its variance on a side. "dirichlet" fixes
 * it at its mean. "robin" lies between, and is nearest to a field that goes on outside.
 */
export type Boundary = "robin" | "neumann" | "dirichlet";

/** The options of every prior on a mesh. Its nodes are those of the mesh's P1 space: the vertices, unless it is periodic. */
export interface MeshPriorOptions {
  /** 0 by default. */
  mean?: Varying;
  /** Stretches the range in some directions, everywhere alike or as a function of position. */
  anisotropy?: Anisotropy | ((point: Float64Array) => Anisotropy);
  /** "robin" by default, but "neumann" for {@link ellipticPrior}. */
  boundary?: Boundary;
  /**
   * The error allowed in a covariance, where the exponent is not whole, and in the pointwise variance, as a share of the
   * variance; 1e-4 by default. It does not count the error of the finite elements.
   */
  tolerance?: number;
  /** The most threads that a factorisation uses; all cores by default. */
  threads?: number;
  /** Applies the covariance, its root and its inverse each as a {@link fractionalOperator} with these options. */
  fractional?: Omit<FractionalOptions, "analysis" | "spectrum" | "threads">;
}

/** The options of {@link whittleMatern}. */
export interface WhittleMaternOptions extends MeshPriorOptions {
  /** The standard deviation. */
  sigma: Varying;
  /** √(8ν)/κ, the distance at which the correlation is about 0.135. */
  range: Varying;
  /** ν, above 0: ½ gives the exponential kernel, and a field has derivatives of every order below ν. */
  smoothness: number;
  /** Whether to scale each node so that its standard deviation is `sigma`. True by default, except with "dirichlet". */
  normalize?: boolean;
}

/** The options of {@link ellipticPrior}. */
export interface EllipticOptions extends MeshPriorOptions {
  /** κ², at least 0. */
  reaction: Varying;
  /** Θ is this, 1 by default, times the tensor that has the anisotropy's axes and the squares of its stretches. */
  diffusion?: Varying;
  /** α, above 0. */
  exponent: number;
  /** The β of the Robin condition Θ∇u·n + β u = 0. By default it suits the reaction, the diffusion and the exponent. */
  robinCoefficient?: number;
}

/** The options of {@link biLaplacian} by the field's statistics. */
export type BiLaplacianStatistics = Omit<WhittleMaternOptions, "smoothness">;

/** The options of {@link biLaplacian} by the coefficients of δ − γ ∇·Θ∇. */
export interface BiLaplacianCoefficients extends MeshPriorOptions {
  /** γ, above 0. */
  gamma: number;
  /** δ, above 0. */
  delta: number;
}
