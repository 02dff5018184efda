// The fault term ⟨eᵐ u·n, v·n⟩ and its derivatives, as sums over quadrature points.
import { type FloatArray, InputError, NumericalError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { type FunctionSpace, functionSpace, submesh } from "@ao/fem";
import { cellMeasure, type NormalTraces, normalTraces } from "@ao/fem/internal";
import type { Fault, FaultFlowOptions } from "./api.js";

/** Beyond this, the product of two resistances can leave the range of float64. */
const LARGEST_EXPONENT = 300;

function readNames(faults: FaultFlowOptions["faults"]): readonly string[] {
  const names = [faults].flat();
  if (names.length > 0 && names.every((name) => typeof name === "string")) return names;
  throw new InputError(`faults is ${describe(faults)}, expected the name of some facets or a list of names.`);
}

function checkPlaces(names: readonly string[], traces: readonly NormalTraces[]): void {
  const owners = new Map<number, string>();
  traces.forEach(({ facets, outer }, k) => {
    const name = JSON.stringify(names[k]);
    if (outer.includes(1))
      throw new InputError(`The fault ${name} runs along the boundary, expected it inside the mesh.`);
    for (const facet of facets) {
      const other = owners.get(facet);
      if (other)
        throw new InputError(`The faults ${other} and ${name} overlap, expected them at most to meet or cross.`);
      owners.set(facet, name);
    }
  });
}

/** For each facet, `table` (points, width) times its entries of x, which `nodes` picks. */
function toPoints(
  table: Float64Array,
  width: number,
  nodes: Int32Array,
  x: FloatArray,
  out: Float64Array,
): Float64Array {
  for (let start = 0, point = 0; start < nodes.length; start += width) {
    for (let row = 0; row < table.length; row += width) {
      let sum = 0;
      for (let k = 0; k < width; k++) sum += table[row + k] * x[nodes[start + k]];
      out[point++] = sum;
    }
  }
  return out;
}

/** The transpose of `toPoints`. */
function fromPoints(
  table: Float64Array,
  width: number,
  nodes: Int32Array,
  values: Float64Array,
  out: FloatArray,
): void {
  out.fill(0);
  for (let start = 0, point = 0; start < nodes.length; start += width) {
    for (let row = 0; row < table.length; row += width, point++) {
      for (let k = 0; k < width; k++) out[nodes[start + k]] += table[row + k] * values[point];
    }
  }
}

/** The facets of all the faults. Their "fluxes" are the unknowns of u on them, facet by facet, each times its sign. */
export class FaultTraces {
  readonly faults: readonly Fault[];
  readonly parameterCount: number;
  readonly pointCount: number;
  /** The fluxes on one facet. */
  readonly width: number;
  /** The unknown of the flux space that each flux is. */
  readonly unknowns: Int32Array;
  readonly signs: Float64Array;
  readonly #fluxTable: Float64Array;
  readonly #fluxNodes: Int32Array;
  readonly #corners: number;
  readonly #parameterTable: Float64Array;
  readonly #parameterNodes: Int32Array;
  /** The rule's weight over the facet's size, as each of two traces holds that size once. */
  readonly #weights: Float64Array;

  constructor(V: FunctionSpace, faults: FaultFlowOptions["faults"]) {
    const names = readNames(faults);
    const traces = names.map((name) => normalTraces(V, name));
    checkPlaces(names, traces);
    const [{ width, table, rule }] = traces;
    const [nodes, weights]: number[][] = [[], []];
    let offset = 0;
    this.faults = names.map((name) => {
      const mesh = submesh(V.mesh, { facets: name });
      const { size, vertexNodes } = functionSpace(mesh, "P1");
      for (const vertex of mesh.cells.data) nodes.push(offset + vertexNodes[vertex]);
      for (let cell = 0; cell < mesh.cells.shape[0]; cell++) {
        weights.push(...rule.weights.map((weight) => weight / cellMeasure(mesh, cell)));
      }
      offset += size;
      return { name, mesh, offset: offset - size, size };
    });
    this.parameterCount = offset;
    this.pointCount = weights.length;
    this.width = width;
    this.unknowns = Int32Array.from(traces.flatMap(({ unknowns }) => [...unknowns]));
    this.signs = Float64Array.from(traces.flatMap(({ signs }) => [...signs]));
    this.#fluxTable = table;
    this.#fluxNodes = this.unknowns.map((_, i) => i);
    this.#corners = V.mesh.dimension;
    this.#parameterTable = Float64Array.from(rule.points.flat());
    this.#parameterNodes = Int32Array.from(nodes);
    this.#weights = Float64Array.from(weights);
  }

  fluxAtPoints(fluxes: Float64Array, out: Float64Array = new Float64Array(this.pointCount)): Float64Array {
    return toPoints(this.#fluxTable, this.width, this.#fluxNodes, fluxes, out);
  }

  testWithFluxes(values: Float64Array, out: Float64Array): void {
    fromPoints(this.#fluxTable, this.width, this.#fluxNodes, values, out);
  }

  parameterAtPoints(m: FloatArray, out: Float64Array = new Float64Array(this.pointCount)): Float64Array {
    return toPoints(this.#parameterTable, this.#corners, this.#parameterNodes, m, out);
  }

  testWithParameters(values: Float64Array, out: FloatArray): void {
    fromPoints(this.#parameterTable, this.#corners, this.#parameterNodes, values, out);
  }

  /** eᵐ at each point, times its weight. */
  resistance(m: Float64Array): Float64Array {
    const extreme = m.findIndex((value) => !(Math.abs(value) <= LARGEST_EXPONENT));
    if (extreme >= 0) {
      throw new NumericalError(`m holds ${m[extreme]} at index ${extreme}, expected ln t within ±${LARGEST_EXPONENT}.`);
    }
    const values = this.parameterAtPoints(m);
    for (let q = 0; q < values.length; q++) values[q] = Math.exp(values[q]) * this.#weights[q];
    return values;
  }

  /** (facets, width, width): the diagonal blocks of the fault term's matrix T, which has no others. */
  blocks(resistance: Float64Array): Float64Array {
    const { width } = this;
    const table = this.#fluxTable;
    const blocks = new Float64Array(this.unknowns.length * width);
    for (let start = 0, point = 0; start < blocks.length; start += width * width) {
      for (let row = 0; row < table.length; row += width, point++) {
        for (let i = 0; i < width; i++) {
          for (let j = 0; j < width; j++) {
            blocks[start + i * width + j] += table[row + i] * table[row + j] * resistance[point];
          }
        }
      }
    }
    return blocks;
  }
}
