import { InputError } from "@ao/core";
import { checkLength, describe } from "@ao/core/internal";
import type { Field, MixedField } from "../forms/api.js";
import { Formula } from "../forms/expression.js";
import { tensorOf } from "../forms/terms.js";
import type { FunctionSpace, MixedSpace } from "./api.js";
import { blocksOf, isMixed, type Space } from "./space.js";

/** Forms hold the array itself, so they would go on reading the old one if it could be replaced. */
function fixValues(owner: object, values: Float64Array): void {
  const set = () => {
    throw new InputError("A field's values were replaced, expected them to be overwritten, as by values.set.");
  };
  Object.defineProperty(owner, "values", { enumerable: true, get: () => values, set });
}

class SpaceField extends Formula implements Field {
  declare readonly values: Float64Array;

  constructor(
    readonly space: Space,
    values: Float64Array,
  ) {
    super((at) => {
      const components = at.slots(space).map((slot) => at.field(slot, values));
      return tensorOf(space.shape, components);
    });
    fixValues(this, values);
  }
}

/** A Float64Array as it is, so that its owner can change it later, and any other list of numbers as a copy. */
export function keepOrCopy(name: string, values: ArrayLike<number>): Float64Array {
  if (Object.prototype.toString.call(values) === "[object Float64Array]") return values as Float64Array;
  if (ArrayBuffer.isView(values) || (Array.isArray(values) && values.every((value) => typeof value === "number"))) {
    return Float64Array.from(values);
  }
  throw new InputError(`${name} is ${describe(values)}, expected a list of numbers.`);
}

/** The function with these unknowns, or zero. A Float64Array is kept, not copied. */
export function field(space: FunctionSpace, values?: ArrayLike<number>): Field;
/** The function of a mixed space with these unknowns, or zero. A Float64Array is kept, not copied. */
export function field(space: MixedSpace, values?: ArrayLike<number>): MixedField;
export function field(space: FunctionSpace | MixedSpace, values?: ArrayLike<number>): Field | MixedField {
  const blocks = blocksOf("space", space);
  const unknowns = values === undefined ? new Float64Array(space.size) : keepOrCopy("values", values);
  checkLength("values", unknowns, space.size);
  if (!isMixed(space)) return new SpaceField(blocks[0], unknowns);
  const parts = blocks.map(({ offset, size }, k) => field(space.parts[k], unknowns.subarray(offset, offset + size)));
  const mixed = { space, values: unknowns, parts };
  fixValues(mixed, unknowns);
  return mixed;
}
