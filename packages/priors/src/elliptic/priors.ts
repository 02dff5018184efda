import { diagonal, InputError } from "@ao/core";
import { checkBoolean, checkChoice, checkOptions, checkPositive } from "@ao/core/internal";
import { functionSpace, massMatrix, type Mesh } from "@ao/fem";
import type { Prior } from "../api.js";
import { gaussian } from "../gaussian.js";
import { checkSmoothness, kappaRange, maternVariance } from "../matern.js";
import { valuesAt } from "../varying.js";
import type { BiLaplacianCoefficients, BiLaplacianStatistics, EllipticOptions, WhittleMaternOptions } from "./api.js";
import { cellValues, nodesOf, scaleTensors, shapesOf } from "./cells.js";
import { discretize } from "./discretize.js";
import { mapped, powersOf } from "./powers.js";

const SHARED_OPTIONS = ["mean", "anisotropy", "boundary", "tolerance", "threads", "fractional"] as const;
const BOUNDARIES = ["robin", "neumann", "dirichlet"] as const;
/** hIPPYlib divides √(γδ) by this for its Robin coefficient. */
const HIPPYLIB_ROBIN_DIVISOR = 1.42;

/**
 * The Robin factor that keeps the variance at the boundary about right. 1/√(2ν) is exact on a line for ν = ½, and is the
 * 1/1.42 of Roininen, Huttunen and Lasanen (2014) for ν = 1.
 */
const factorForVariance = (smoothness: number): number => 1 / Math.sqrt(2 * Math.max(smoothness, 0.5));

/** Once the variance is normalised only the correlation matters. These put it about nearest Matérn's for ν from ½ to 2.5. */
const factorForCorrelation = (dimension: number): number => (dimension === 1 ? 1 : 0.6);

/**
 * A Matérn field on any mesh, by the stochastic partial differential equation of Lindgren, Rue and Lindström (2011).
 * By default its standard deviation is `sigma` at every node, at the boundary and in coarse cells too.
 */
export function whittleMatern(mesh: Mesh, options: WhittleMaternOptions): Prior {
  const space = functionSpace(mesh, "P1");
  checkOptions(options, ["sigma", "range", "smoothness", "normalize", ...SHARED_OPTIONS]);
  const { smoothness, boundary = "robin", normalize = boundary !== "dirichlet" } = options;
  const sigma = valuesAt("sigma", options.sigma, nodesOf(space), "positive");
  for (const deviation of sigma) checkPositive("sigma²", deviation * deviation);
  const ranges = cellValues("range", options.range, space, "positive");
  const mean = valuesAt("mean", options.mean ?? 0, nodesOf(space), "finite");
  checkSmoothness(smoothness);
  checkChoice("boundary", boundary, BOUNDARIES);
  checkBoolean("normalize", normalize);
  if (normalize && boundary === "dirichlet") {
    throw new InputError('normalize is true with the boundary "dirichlet", which has no variance, expected false.');
  }
  // The operator is 1 − Δ in the metric whose unit of length is 1/κ in each direction. So a varying range or anisotropy
  // deforms one stationary field, and leaves its variance nearly alone.
  const { dimension } = mesh;
  const { tensors, volumes } = shapesOf(mesh, options.anisotropy);
  const lengths = ranges.map((range) => range / kappaRange(smoothness));
  const density = lengths.map((length, cell) => 1 / (volumes[cell] * length ** dimension));
  const conductivity = lengths.map((length, cell) => density[cell] * length * length);
  const extreme = conductivity.findIndex((value) => !(value > 0 && value < Infinity));
  if (extreme >= 0) throw new InputError(`range is ${ranges[extreme]}, expected one whose powers fit in float64.`);
  scaleTensors(tensors, conductivity);
  const exponent = smoothness + dimension / 2;
  const mass = massMatrix(space);
  const robin = { factor: normalize ? factorForCorrelation(dimension) : factorForVariance(smoothness) };
  // With a consistent mass, neighbours further apart than the range would be negatively correlated.
  const equation = { reaction: density, diffusion: tensors, isLumped: true, boundary, robin };
  const field = powersOf(discretize(space, mass, equation), exponent, options);

  const variances = normalize
    ? field.variance()
    : new Float64Array(space.size).fill(maternVariance(smoothness, dimension));
  const scales = sigma.map((deviation, node) => deviation / Math.sqrt(variances[node]));
  const scaled = mapped(field, diagonal(scales), diagonal(scales.map((scale) => 1 / scale)));
  return gaussian({ ...scaled, mean, mass, ...(normalize && { variance: () => sigma.map((value) => value ** 2) }) });
}

/**
 * The field with covariance operator (κ² − ∇·Θ∇)^(−α), as Antil and Saibaba (2022) discretise it: Q = (K⁻¹M)^α M⁻¹ with
 * the consistent mass matrix. Nothing corrects its variance.
 */
export function ellipticPrior(mesh: Mesh, options: EllipticOptions): Prior {
  const space = functionSpace(mesh, "P1");
  checkOptions(options, ["reaction", "diffusion", "exponent", "robinCoefficient", ...SHARED_OPTIONS]);
  const { exponent, robinCoefficient, boundary = robinCoefficient === undefined ? "neumann" : "robin" } = options;
  const reaction = cellValues("reaction", options.reaction, space, "nonnegative");
  const mean = valuesAt("mean", options.mean ?? 0, nodesOf(space), "finite");
  checkPositive("exponent", exponent);
  checkChoice("boundary", boundary, BOUNDARIES);
  if (robinCoefficient !== undefined) {
    checkPositive("robinCoefficient", robinCoefficient);
    if (boundary !== "robin") throw new InputError(`robinCoefficient is given with "${boundary}", expected "robin".`);
  }
  const { tensors } = shapesOf(mesh, options.anisotropy);
  scaleTensors(tensors, cellValues("diffusion", options.diffusion ?? 1, space, "positive"));
  const mass = massMatrix(space);
  const factor = factorForVariance(exponent - mesh.dimension / 2);
  const robin = robinCoefficient === undefined ? { factor } : { coefficient: robinCoefficient };
  const equation = { reaction, diffusion: tensors, isLumped: false, boundary, robin };
  return gaussian({ ...powersOf(discretize(space, mass, equation), exponent, options), mean, mass });
}

/**
 * The field with covariance A⁻¹ M A⁻¹, where A discretises δ − γ ∇·Θ∇ with a Robin condition. Given `gamma` and `delta`
 * it is hIPPYlib's (Villa, Petra and Ghattas, 2021). Given `sigma` and `range` it is {@link whittleMatern} with α = 2.
 */
export function biLaplacian(mesh: Mesh, options: BiLaplacianStatistics | BiLaplacianCoefficients): Prior {
  const given = options as BiLaplacianStatistics & BiLaplacianCoefficients;
  checkOptions(given, ["sigma", "range", "normalize", "gamma", "delta", ...SHARED_OPTIONS]);
  const { gamma, delta, sigma, range, normalize, ...shared } = given;
  if (gamma === undefined && delta === undefined) {
    return whittleMatern(mesh, { ...shared, sigma, range, normalize, smoothness: 2 - mesh?.dimension / 2 });
  }
  if ((sigma ?? range ?? normalize) !== undefined) {
    throw new InputError("gamma or delta is given with sigma, range or normalize, expected one of the two sets.");
  }
  checkPositive("gamma", gamma);
  checkPositive("delta", delta);
  const isRobin = (shared.boundary ?? "robin") === "robin";
  const robinCoefficient = isRobin ? Math.sqrt(gamma * delta) / HIPPYLIB_ROBIN_DIVISOR : undefined;
  return ellipticPrior(mesh, { ...shared, reaction: delta, diffusion: gamma, exponent: 2, robinCoefficient });
}
