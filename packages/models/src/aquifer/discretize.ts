// Finite elements turn S ∂h/∂t − ∇·T∇h + L h = sources into M dh/dt + K h = b.
import { type FloatArray, InputError } from "@ao/core";
import { addScaled, checkChoice, checkFiniteVector, checkLength, describe } from "@ao/core/internal";
import { functionSpace, type FunctionSpace } from "@ao/fem";
import { checkMesh, numberingOf } from "@ao/fem/internal";
import type { SparseMatrix } from "@ao/sparse";
import { csrOf, wrap } from "@ao/sparse/internal";
import type { Aquifer, AquiferModel } from "./api.js";
import { type Assembly, createAssembly } from "./assembly.js";
import { freeNodes, waterTableMass } from "./boundary.js";
import { propertiesOf, type Property } from "./properties.js";
import { type SparseVector, wellVectors } from "./wells.js";

const KEYS = ["mesh", "degree", "transmissivity", "storativity", "leakance", "fixedHead", "waterTable", "wells"];

/** An aquifer's matrices and wells, on the unknowns where the head is free. */
export interface DiscreteAquifer {
  /** The head's space. */
  readonly space: FunctionSpace;
  readonly layout: AquiferModel["layout"];
  readonly parameterCount: number;
  readonly wellCount: number;
  /** The node of `space` that each unknown is. */
  readonly free: Int32Array;
  readonly properties: readonly Property[];
  readonly assembly: Assembly;
  readonly wells: readonly SparseVector[];
  /** The values of M that the water table gives. */
  readonly waterTable: Float64Array;
  /** The values of K and M, less the water table's, for a coefficient of each property on each cell, or none. */
  sumCells(coefficients: readonly (Float64Array | undefined)[]): { K: Float64Array; M: Float64Array };
  /** K, which includes leakage, and M, which includes the water table. They share a pattern. */
  matrices(m: Float64Array): { K: SparseMatrix; M: SparseMatrix };
  /** The load of a unit flow into a well, which is also what reads its head. */
  well(index: number): Float64Array;
  /** A head's values at the free unknowns. */
  restrict(head: ArrayLike<number>): Float64Array;
  /** The head at every node of `space`. */
  extend(values: FloatArray): Float64Array;
  /** The same aquifer with its unknowns in another order. */
  reordered(order: Int32Array): DiscreteAquifer;
}

function checkAquifer(aquifer: Aquifer): void {
  if (typeof aquifer !== "object" || aquifer === null || Array.isArray(aquifer)) {
    throw new InputError(`aquifer is ${describe(aquifer)}, expected an object.`);
  }
  for (const key in aquifer) checkChoice("A key of aquifer", key, KEYS);
  const { mesh, degree = 1 } = aquifer;
  checkMesh(mesh);
  if (mesh.dimension === 1 || mesh.points.shape[1] !== mesh.dimension) {
    const received = `cells of dimension ${mesh.dimension} in ${mesh.points.shape[1]} coordinates`;
    throw new InputError(`The mesh has ${received}, expected triangles in the plane or tetrahedra.`);
  }
  if (degree !== 1 && degree !== 2) throw new InputError(`degree is ${describe(degree)}, expected 1 or 2.`);
}

/** Checks an aquifer, and sets up all that does not depend on its parameters. */
export function discretize(aquifer: Aquifer): DiscreteAquifer {
  checkAquifer(aquifer);
  const { mesh, degree = 1 } = aquifer;
  const space = functionSpace(mesh, degree === 1 ? "P1" : "P2");
  const { cellNodes, width } = numberingOf(mesh, space.family);
  const properties = propertiesOf(aquifer, degree);
  const table = waterTableMass(aquifer, space);
  const blocks = properties.flatMap(({ name, block }) => (block ? [[name, block] as const] : []));
  const parameterCount = blocks.reduce((sum, [, { count }]) => sum + count, 0);

  function numbered(free: Int32Array, wellsOn: (unknowns: Int32Array) => SparseVector[]): DiscreteAquifer {
    const unknowns = new Int32Array(space.size).fill(-1);
    free.forEach((node, unknown) => (unknowns[node] = unknown));
    const assembly = createAssembly(cellNodes, width, unknowns, free.length);
    const waterTable = assembly.valuesOf(table);
    const wells = wellsOn(unknowns);
    const sumCells: DiscreteAquifer["sumCells"] = (coefficients) => {
      const values = { K: new Float64Array(waterTable.length), M: new Float64Array(waterTable.length) };
      properties.forEach(({ part, matrices }, p) => {
        if (coefficients[p]) assembly.addCells(values[part], matrices, coefficients[p]);
      });
      return values;
    };
    return {
      space,
      layout: Object.fromEntries(blocks),
      parameterCount,
      wellCount: wells.length,
      free,
      properties,
      assembly,
      wells,
      waterTable,
      sumCells,
      matrices(m) {
        checkFiniteVector("m", m, parameterCount);
        const { K, M } = sumCells(properties.map((property) => property.onCells(m)));
        addScaled(M, 1, waterTable);
        return { K: wrap(csrOf(assembly.pattern, K)), M: wrap(csrOf(assembly.pattern, M)) };
      },
      well(index) {
        const load = new Float64Array(free.length);
        wells[index].indices.forEach((unknown, k) => (load[unknown] = wells[index].values[k]));
        return load;
      },
      restrict(head) {
        checkLength("head", head, space.size);
        return Float64Array.from(free, (node) => head[node]);
      },
      extend(values) {
        checkLength("values", values, free.length);
        const head = new Float64Array(space.size);
        free.forEach((node, unknown) => (head[node] = values[unknown]));
        return head;
      },
      reordered: (order) =>
        numbered(
          order.map((unknown) => free[unknown]),
          (next) => wells.map(({ indices, values }) => ({ indices: indices.map((old) => next[free[old]]), values })),
        ),
    };
  }
  return numbered(freeNodes(aquifer, space), (unknowns) => wellVectors(space, aquifer.wells, unknowns));
}
