export type {
  EllipticMatrices,
  FractionalOperator,
  FractionalOptions,
  FractionalRule,
  FractionalSolutions,
  FractionalSolveOptions,
  SincOptions,
} from "./api.js";
export { fractionalOperator, solveFractional } from "./operator.js";
