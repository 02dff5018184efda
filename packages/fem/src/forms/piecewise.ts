// Coefficients that are given cell by cell or region by region.
import { InputError, type NdArray, type NumericArray } from "@ao/core";
import { checkArray, describe, sizeOf } from "@ao/core/internal";
import type { View } from "../assembly/view.js";
import { named } from "../mesh/internal.js";
import { keepOrCopy } from "../spaces/field.js";
import { range } from "../support.js";
import type { Coefficient, Expression } from "./api.js";
import { checkShape, combine, Formula, isFormula, plainEntries } from "./expression.js";
import { tensorOf } from "./terms.js";

/** A value for each cell: a list of numbers, or an array whose first axis is the cells. A Float64Array is kept. */
export function byCell(values: ArrayLike<number> | NdArray<NumericArray>): Expression {
  const isArray = typeof values === "object" && values !== null && "data" in values;
  if (isArray) checkArray("values", values);
  const data = keepOrCopy("values", isArray ? values.data : values);
  const [count, ...shape] = isArray ? values.shape : [data.length];
  const stride = sizeOf(shape);
  return new Formula((at) => {
    const { mesh } = at.domain;
    if (count !== mesh.cells.shape[0]) {
      throw new InputError(`byCell has values for ${count} cells, expected ${mesh.cells.shape[0]}.`);
    }
    const view = at.view(mesh, at.side, "A coefficient from byCell", false);
    const entries = range(stride).map((offset) => at.graph.lookup({ view, values: data, stride, offset }));
    return tensorOf(shape, entries);
  });
}

/** For each cell, the number from 1 of the last of these regions that holds it, or 0. */
function labelsOf({ mesh }: View, names: readonly string[]): Float64Array {
  const labels = new Float64Array(mesh.cells.shape[0]);
  names.forEach((name, k) => named(mesh, "regions", name).forEach((cell) => (labels[cell] = k + 1)));
  return labels;
}

/**
 * A coefficient for each named region, and perhaps one for all other cells. Where regions overlap the later wins.
 * Among square matrices, a scalar stands for that multiple of the identity.
 */
export function byRegion(values: Readonly<Record<string, Coefficient>>, otherwise?: Coefficient): Expression {
  const isRecord = Object.prototype.toString.call(values) === "[object Object]" && !isFormula(values);
  const names = isRecord ? Object.keys(values) : [];
  if (names.length === 0) {
    throw new InputError(`byRegion was given ${describe(values)}, expected a coefficient for at least one region.`);
  }
  const choices = names.map((name) => values[name]);
  return combine([otherwise ?? choices[0], ...choices], (at, ...tensors) => {
    const { graph } = at;
    const view = at.view(at.domain.mesh, at.side, "A coefficient from byRegion", false);
    const labels = labelsOf(view, names);
    const bare =
      otherwise !== undefined ? -1 : view.cells ? view.cells.find((cell) => !labels[cell]) : labels.indexOf(0);
    if (bare !== undefined && bare >= 0) {
      throw new InputError(`Cell ${bare} is in no region of byRegion, expected a value for it or for all other cells.`);
    }
    const square = tensors.find(({ shape }) => shape.length === 2 && shape[0] === shape[1]);
    const { shape } = square ?? tensors[1];
    const options = tensors.map((tensor) => {
      const entries = plainEntries(at, "A value of byRegion", tensor);
      if (square && tensor.shape.length === 0) {
        return square.entries.map((_, i) => (i % (shape[0] + 1) === 0 ? entries[0] : graph.zero));
      }
      checkShape("A value of byRegion", tensor.shape, shape);
      return entries;
    });
    const label = graph.lookup({ view, values: labels, stride: 1, offset: 0 });
    const chosen = options.reduce((earlier, option, k) => {
      const reached = graph.subtract(label, graph.constant(k - 1));
      return option.map((entry, i) => graph.select(reached, entry, earlier[i]));
    });
    return tensorOf(shape, chosen);
  });
}
