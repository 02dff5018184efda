export { frimEngine, type FrimSettings } from "./engine.js";
export { denseOperationsPerUnknown, operationsPerUnknown } from "./paper/operations.js";
export { type FriedSensor, friedSensor, type WavefrontProblem } from "./paper/problem.js";
export { wavefrontSolver } from "./paper/solvers.js";
