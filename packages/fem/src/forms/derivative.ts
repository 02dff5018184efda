// Derivatives of an integrand with respect to a field. They keep its quadrature, so they are exact for what is assembled.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import type { Integrand } from "../assembly/assemblers.js";
import { blocksOf, type Space } from "../spaces/space.js";
import type { Field, MixedField } from "./api.js";
import { chainRule } from "./chain-rule.js";
import { isFormula } from "./expression.js";
import { isZero, type Scalar } from "./scalars.js";
import { collect, mapFactors, type Role } from "./terms.js";

/** The unknowns of each part of a field, and the block of its space that they fill. */
export interface Variable {
  readonly blocks: readonly Space[];
  readonly values: readonly Float64Array[];
}

export function variableOf(name: string, field: Field | MixedField): Variable {
  const parts = isFormula(field) ? [field] : (field as MixedField | undefined)?.parts;
  if (!field?.space || !parts) throw new InputError(`${name} is ${describe(field)}, expected one made by field.`);
  return { blocks: blocksOf(`${name}.space`, field.space), values: (parts as Field[]).map(({ values }) => values) };
}

/** Two mixed fields over one array have different views of each part. */
const isSameStorage = (a: Float64Array, b: Float64Array): boolean =>
  a.buffer === b.buffer && a.byteOffset === b.byteOffset && a.length === b.length;

/** The part of the variable that a node reads, or −1. */
function partOf({ operation }: Scalar, { blocks, values }: Variable): number {
  if (operation.kind !== "field") return -1;
  const { mesh, family } = operation.slot.space;
  return blocks.findIndex(
    (block, k) => isSameStorage(values[k], operation.values) && block.mesh === mesh && block.family === family,
  );
}

/** The derivative along the trial or test function of the variable's space. */
export function linearize({ at, sum, degree }: Integrand, variable: Variable, role: Role): Integrand {
  const { graph } = at;
  const nodes = new Set(sum.map(({ factor }) => factor));
  for (const node of nodes) if (node.operation.kind !== "field") node.operands.forEach((operand) => nodes.add(operand));
  const terms = [...nodes].flatMap((leaf) => {
    const part = partOf(leaf, variable);
    if (part < 0 || leaf.operation.kind !== "field") return [];
    const slot = { ...leaf.operation.slot, space: variable.blocks[part] };
    const derive = chainRule(graph, (other) => (other === leaf ? graph.one : graph.zero));
    return mapFactors(sum, derive).flatMap((term) => (isZero(term.factor) ? [] : [{ ...term, [role]: slot }]));
  });
  return { at, sum: collect(graph, terms), degree };
}

/** The derivative along another field of the variable's space. */
export function alongField({ at, sum, degree }: Integrand, variable: Variable, direction: Variable): Integrand {
  const derive = chainRule(at.graph, (leaf) => {
    const part = partOf(leaf, variable);
    return part >= 0 && leaf.operation.kind === "field"
      ? at.field(leaf.operation.slot, direction.values[part])
      : at.graph.zero;
  });
  return { at, sum: mapFactors(sum, derive), degree };
}

export function checkDirection({ blocks }: Variable, direction: Variable): void {
  const alike = ({ mesh, family, copies }: Space, k: number) =>
    mesh === blocks[k].mesh && family === blocks[k].family && copies === blocks[k].copies;
  if (direction.blocks.length === blocks.length && direction.blocks.every(alike)) return;
  throw new InputError("direction is in another space, expected that of the field.");
}
