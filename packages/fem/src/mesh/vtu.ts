import { checkOptions } from "@ao/core/internal";
import { encodeVtu, type VtuGrid } from "@ao/io";
import type { Mesh } from "./api.js";
import { checkMesh, checkRecord } from "./tables.js";

/** Values at a mesh's vertices, on its cells, and for the whole. */
export type MeshData = Pick<VtuGrid, "pointData" | "cellData" | "fieldData">;

/** Data with the regions added: "region" numbers each cell's smallest one, or is -1, and field data give the names' numbers. */
export function withRegions(mesh: Mesh, data: MeshData): MeshData {
  const { cellData = {}, fieldData = {} } = data;
  checkRecord("cellData", cellData);
  checkRecord("fieldData", fieldData);
  const regions = Object.entries(mesh.regions).map(([name, cells], id) => ({ name, cells, id }));
  if (regions.length === 0 || Object.hasOwn(cellData, "region")) return data;
  const region = new Int32Array(mesh.cells.shape[0]).fill(-1);
  for (const { cells, id } of regions.toSorted((a, b) => b.cells.length - a.cells.length))
    for (const cell of cells) region[cell] = id;
  const legend = Object.fromEntries(regions.map(({ name, id }) => [`region ${name}`, Int32Array.of(id)]));
  return { ...data, cellData: { ...cellData, region }, fieldData: { ...legend, ...fieldData } };
}

/** The bytes of a .vtu file of a mesh and values on it, for ParaView. The cell data "region" number the mesh's regions. */
export function meshToVtu(mesh: Mesh, data: MeshData = {}): Uint8Array {
  checkMesh(mesh);
  checkOptions(data, ["pointData", "cellData", "fieldData"]);
  const cellType = (["line", "triangle", "tetrahedron"] as const)[mesh.dimension - 1];
  return encodeVtu({ points: mesh.points, cells: mesh.cells, cellType, ...withRegions(mesh, data) });
}
