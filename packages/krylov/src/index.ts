export type { Solution, Workspace, WorkspaceOptions } from "./api.js";
export { bicgstab, bicgstabWorkspace } from "./bicgstab.js";
export { cg, cgWorkspace } from "./cg.js";
export { minres, minresWorkspace } from "./minres.js";
export {
  steihaug,
  type SteihaugOptions,
  type SteihaugStats,
  steihaugWorkspace,
  type SteihaugWorkspace,
} from "./steihaug.js";
export { fgmres, fgmresWorkspace, gmres, gmresWorkspace, type RestartOptions } from "./gmres.js";
export type {
  GolubKahanBasis,
  HybridOptions,
  HybridProgress,
  HybridSolution,
  HybridStats,
  Regularization,
} from "./hybrid/api.js";
export { hybridLsqr } from "./hybrid/hybrid-lsqr.js";
export {
  lanczos,
  type LanczosBasisOptions,
  type LanczosOptions,
  type LanczosPairs,
  lanczosWorkspace,
  type LanczosWorkspace,
} from "./lanczos.js";
export { lsqr, type LsqrOptions, type LsqrStats, lsqrWorkspace, type LsqrWorkspace } from "./lsqr.js";
export type {
  ShiftDiagnostics,
  ShiftedBasisOptions,
  ShiftedOptions,
  ShiftedResult,
  ShiftedSolutions,
  ShiftedStats,
  ShiftedSystems,
  ShiftedWorkspace,
  ShiftStats,
} from "./shifted/api.js";
export {
  mpgmresSh,
  mpgmresShWorkspace,
  shiftedFom,
  shiftedFomWorkspace,
  shiftedGmres,
  shiftedGmresWorkspace,
} from "./shifted/methods.js";
