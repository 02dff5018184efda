import type { FractionalSolveOptions } from "@ao/priors";

/** The quadrature, preconditioners and residual of both papers of Antil and Saibaba (2022), for this many nodes a side. */
export const paperSolver = (points: number) =>
  ({ sinc: { meshSize: 1 / points }, taus: [1e-8, 1e-4, 1e-2], tolerance: 1e-8 }) satisfies FractionalSolveOptions;
