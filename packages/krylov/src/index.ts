export type { ArrayOf, Solution, Workspace, WorkspaceOptions } from "./api.js";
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
