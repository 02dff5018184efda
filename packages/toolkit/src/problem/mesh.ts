import { describe } from "@ao/core/internal";
import { locatePoints, mapMesh, type Mesh, readMesh } from "@ao/fem";
import { checkMesh } from "@ao/fem/internal";
import { nearestName } from "@ao/io/internal";
import * as z from "zod";
import type { ProblemMesh, ProblemWell } from "./api.js";
import { type Files, NamedFile } from "./files.js";
import { keyError, type KeyPath } from "./format.js";
import { either, file, name, section } from "./keys.js";
import { toSI, type Unit } from "./units.js";

function isMesh(value: unknown): boolean {
  try {
    checkMesh(value as Mesh);
    return true;
  } catch {
    return false;
  }
}

/** A mesh that a program gives. */
export const meshObject = z.custom<Mesh>(isMesh, "a mesh made by @ao/fem");

export const meshKey = either(
  [
    file,
    section("mesh", {
      file: file.optional(),
      mesh: meshObject.optional(),
      fixedHead: either([z.array(name), name.transform((one) => [one])], "a list of names of curves").optional(),
    }),
  ],
  "the path of a Gmsh file, or a section with the keys file and fixedHead",
);

/** The mesh in a Gmsh file, in metres. `unit` is that of its coordinates. */
export function meshFile(given: NamedFile, files: Files, unit?: Unit): Mesh {
  const mesh = readMesh(files.bytes(given), { name: files.name(given) });
  return unit && unit.factor !== 1
    ? mapMesh(mesh, (point) => Array.from(point, (value) => toSI({ value }, unit)))
    : mesh;
}

/** Refuses a name, in the list at `path`, that is none of the mesh's sets of facets. */
export function checkFacetNames(path: KeyPath, names: readonly string[], mesh: Mesh): void {
  const known = Object.keys(mesh.facets);
  names.forEach((name, index) => {
    if (known.includes(name)) return;
    const advice = known.length > 0 ? `the nearest is ${describe(nearestName(name, known))}` : "it has none";
    throw keyError([...path, index], `is ${describe(name)}, expected a named boundary of the mesh; ${advice}`);
  });
}

function checkAquifer(mesh: Mesh, wells: readonly ProblemWell[]): void {
  if (mesh.dimension !== 2 || mesh.points.shape[1] !== 2) {
    const found = ["lines", "triangles that are not level", "tetrahedra"][mesh.dimension - 1];
    throw keyError(["mesh"], `has ${found}, expected triangles in the plane of x and y`);
  }
  const outside = locatePoints(
    mesh,
    wells.map(({ x, y }) => [x, y]),
  ).cells.indexOf(-1);
  if (outside < 0) return;
  const { name, x, y } = wells[outside];
  throw keyError(
    ["mesh"],
    `does not reach the well ${describe(name)} at (${x}, ${y}) m, expected every well inside it`,
  );
}

/** An aquifer's mesh, checked against its wells. */
export function readAquiferMesh(
  given: z.output<typeof meshKey>,
  wells: readonly ProblemWell[],
  files: Files,
  unit?: Unit,
): ProblemMesh {
  const {
    file,
    mesh: made,
    fixedHead,
  }: Exclude<typeof given, NamedFile> = given instanceof NamedFile ? { file: given } : given;
  if (file && made) throw keyError(["mesh"], "has both file and mesh, expected one of them");
  const mesh = file ? meshFile(file, files, unit) : made;
  if (!mesh) throw keyError(["mesh", "file"], "is missing, expected the path of a Gmsh file");
  checkAquifer(mesh, wells);
  if (fixedHead) checkFacetNames(["mesh", "fixedHead"], fixedHead, mesh);
  return { mesh, ...(fixedHead && { fixedHead }) };
}
