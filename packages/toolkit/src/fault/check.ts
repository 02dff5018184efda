// What the schema alone cannot tell about a problem in SI units.
import { describe } from "@ao/core/internal";
import type { Mesh } from "@ao/fem";
import { nearestName } from "@ao/io/internal";
import { keyError, type KeyPath } from "../problem/format.js";
import type { Conductivity, FaultField, FaultProblem } from "./api.js";

function checkField(path: KeyPath, field: FaultField = {}): void {
  const { sigma, range, smoothness, delta, gamma, exponent } = field;
  if ((delta ?? gamma ?? exponent) === undefined) return;
  if ((sigma ?? range ?? smoothness) !== undefined) {
    throw keyError(
      path,
      "mixes sigma, range or smoothness with delta, gamma or exponent, expected one of the two sets",
    );
  }
  if (delta && gamma) return;
  throw keyError([...path, delta ? "gamma" : "delta"], "is missing, expected both delta and gamma");
}

function checkShape(path: KeyPath, conductivity: Conductivity, size: number): void {
  if (typeof conductivity === "number" || [conductivity, ...conductivity].every(({ length }) => length === size))
    return;
  throw keyError(path, `is not a ${size} x ${size} matrix, expected one or a single number`);
}

/** A part is drawn within an outline, and named within a mesh. */
function checkPart(path: KeyPath, drawing: string, part: { name?: string; drawn: unknown }, known?: string[]): void {
  const { name, drawn } = part;
  if (!known) {
    if (!drawn) throw keyError([...path, drawing], "is missing, expected a list of points, each [x, y]");
  } else if (drawn) {
    throw keyError([...path, drawing], "is given with a mesh, expected only the name of a part of that mesh");
  } else if (name === undefined || !known.includes(name)) {
    const advice = known.length > 0 ? `the nearest is ${describe(nearestName(name ?? "", known))}` : "it has none";
    const found = name === undefined ? "missing" : describe(name);
    throw keyError([...path, "name"], `is ${found}, expected a named part of the mesh; ${advice}`);
  }
}

/** The number of coordinates. */
export function checkDomain({ outline, size }: { outline?: unknown; size?: unknown }, mesh: Mesh | undefined): number {
  if (!mesh) {
    if (outline) return 2;
    throw keyError(["outline"], "is missing, expected the corners of a polygon, or a Gmsh file as mesh");
  }
  if (outline ?? size)
    throw keyError([outline ? "outline" : "size"], "is given with a mesh, expected only one of them");
  if (mesh.dimension > 1 && mesh.dimension === mesh.points.shape[1]) return mesh.dimension;
  const found = mesh.dimension === 1 ? "lines" : "triangles that are not level";
  throw keyError(["mesh"], `has ${found}, expected triangles in the plane of x and y, or tetrahedra`);
}

function checkNames({ faults, boundaries }: FaultProblem): void {
  const seen = new Set<string>();
  for (const [key, parts] of Object.entries({ faults, boundaries })) {
    parts.forEach(({ name, line }, index) => {
      if (name === undefined) return;
      const path = [key, index, "name"];
      if (seen.has(name)) throw keyError(path, `repeats ${describe(name)}, expected each fault and boundary once`);
      if (line && /^(outline|(boundaries|regions)\[\d+\])$/.test(name)) {
        throw keyError(path, `is ${describe(name)}, which names another part of the mesh, expected a name of its own`);
      }
      seen.add(name);
    });
  }
}

export function checkFaultProblem(problem: FaultProblem, dimension: number): void {
  const { mesh, faults, boundaries, regions = [], wells = [], data } = problem;
  const facets = mesh && Object.keys(mesh.facets);
  checkNames(problem);
  checkField(["field"], problem.field);
  checkShape(["conductivity"], problem.conductivity, dimension);
  faults.forEach(({ name, line, field }, index) => {
    checkPart(["faults", index], "line", { name, drawn: line }, facets);
    checkField(["faults", index, "field"], field);
  });
  boundaries.forEach(({ name, line, pressure, flux }, index) => {
    if (mesh || name !== "outline") checkPart(["boundaries", index], "line", { name, drawn: line }, facets);
    if ((pressure === undefined) !== (flux === undefined)) return;
    const found = flux === undefined ? "neither pressure nor" : "both pressure and";
    throw keyError(["boundaries", index], `has ${found} flux, expected one of them`);
  });
  if (boundaries.every(({ pressure }) => pressure === undefined)) {
    throw keyError(["boundaries"], "gives only fluxes, expected a pressure on at least one, to set its level");
  }
  regions.forEach(({ name, outline, conductivity }, index) => {
    checkPart(["regions", index], "outline", { name, drawn: outline }, mesh && Object.keys(mesh.regions));
    checkShape(["regions", index, "conductivity"], conductivity, dimension);
  });
  for (const [key, places] of Object.entries({ wells, data })) {
    const index = places.findIndex(({ z }) => (z === undefined) !== (dimension === 2));
    const clause = dimension === 2 ? "is given, expected none in a plane" : "is missing, expected it among tetrahedra";
    if (index >= 0) throw keyError([key, index, "z"], clause);
  }
}
