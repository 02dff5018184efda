export type { Mesh, MeshArrays, MeshParent, OfPosition, Rows } from "./api.js";
export { createMesh, type CreateMeshOptions } from "./create.js";
export { gridMesh, type GridMeshOptions } from "./grid.js";
export { locatePoints, type Locations } from "./locate.js";
