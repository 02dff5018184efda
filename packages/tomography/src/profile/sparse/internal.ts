// What the reproduction of Helin et al. needs.
export { alternate, fixedProfile } from "./alternation.js";
export { type Cluster, simplex } from "./clusters.js";
export { sparseProfile } from "./estimate.js";
export { type Footprint, footprintsOf, fourierRoot } from "./footprints.js";
export { dataCovariances, directSolver, factorData, gradientSolver, type LayerSolver } from "./layer-solvers.js";
export { type JointProblem, type LayerPrior, whitened } from "./problem.js";
export { curvatureBound, shrink, shrinkHeuristically } from "./shrinkage.js";
export { denseProduct } from "../../dense-product.js";
export { reduceLayers } from "./reduce.js";
