import { encodeVtu } from "@ao/io";
import { cellDomain } from "../assembly/domain.js";
import type { Coefficient } from "../forms/api.js";
import { Lowering } from "../forms/lowering.js";
import type { Scalar } from "../forms/scalars.js";
import type { Mesh } from "../mesh/api.js";
import { checkMesh, withRegions } from "../mesh/internal.js";
import { checkRecord } from "../mesh/tables.js";
import { firstPlaces } from "../spaces/numbering.js";
import { Space } from "../spaces/space.js";
import { nodeDomain } from "./interpolate.js";
import { componentsOf, sampleCoefficient } from "./sample.js";

const CELL_TYPES = {
  P1: ["line", "triangle", "tetrahedron"],
  P2: ["line3", "triangle6", "tetrahedron10"],
} as const;

/** The node of a quadratic triangle that VTK has at each place. The other cells are numbered as VTK's are. */
const TRIANGLE_ORDER = [0, 1, 2, 5, 3, 4];

/** The element that shows some components best. */
function familyFor(components: readonly Scalar[]): "P0" | "P1" | "P2" {
  let family: "P1" | "P2" = "P1";
  const nodes = new Set(components);
  for (const { operation, operands } of nodes) {
    if (operation.kind === "lookup") return "P0";
    if (operation.kind === "field") {
      const { space, derivative } = operation.slot;
      if (space.element.kind !== "continuous" || derivative.length > 0) return "P0";
      if (space.family === "P2") family = "P2";
    } else if (operation.kind !== "position") {
      for (const operand of operands) nodes.add(operand);
    }
  }
  return family;
}

/**
 * The bytes of a .vtu file of some fields or other coefficients, for ParaView. Continuous ones are given at the nodes,
 * of quadratic cells if any is P2. Those that jump between cells are given at the cells' centres.
 */
export function fieldsToVtu(mesh: Mesh, fields: Readonly<Record<string, Coefficient>>): Uint8Array {
  checkMesh(mesh);
  checkRecord("fields", fields);
  const cells = cellDomain(mesh);
  const entries = Object.entries(fields).map(([name, value]) => ({
    name,
    value,
    family: familyFor(componentsOf(new Lowering(cells), name, value).components),
  }));
  const family = entries.some((entry) => entry.family === "P2") ? "P2" : "P1";
  // Periodic copies are separate points in the picture.
  const { numbering, points } = new Space(mesh.periodic ? { ...mesh, periodic: undefined } : mesh, family, []);
  const nodes = nodeDomain(new Space(mesh, family, []), firstPlaces(numbering));
  const [pointData, cellData] = [nodes, cells].map((domain) => {
    const chosen = entries.filter((entry) => (entry.family === "P0") === (domain === cells));
    return Object.fromEntries(chosen.map(({ name, value }) => [name, sampleCoefficient(domain, name, value)]));
  });
  const { cellNodes, width } = numbering;
  const isTurned = family === "P2" && mesh.dimension === 2;
  const data = isTurned ? cellNodes.map((_, at) => cellNodes[at - (at % 6) + TRIANGLE_ORDER[at % 6]]) : cellNodes;
  return encodeVtu({
    points,
    cells: { data, shape: [cells.count, width] },
    cellType: CELL_TYPES[family][mesh.dimension - 1],
    ...withRegions(mesh, { pointData, cellData }),
  });
}
