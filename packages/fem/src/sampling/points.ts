// Values and sources at any points of a mesh.
import { InputError, type NdArray } from "@ao/core";
import { checkFinite, checkFunction, checkLength } from "@ao/core/internal";
import { type SparseMatrix, sparseMatrix } from "@ao/sparse";
import { cellDomain, type Domain } from "../assembly/domain.js";
import type { Argument, Coefficient } from "../forms/api.js";
import { toFormula } from "../forms/expression.js";
import { argumentOf } from "../forms/forms.js";
import { Lowering } from "../forms/lowering.js";
import type { Scalar, Slot } from "../forms/scalars.js";
import { withRoles } from "../forms/terms.js";
import type { Mesh, Rows } from "../mesh/api.js";
import { readRows } from "../mesh/internal.js";
import { locatePoints } from "../mesh/locate.js";
import type { FunctionSpace, MixedSpace } from "../spaces/api.js";
import { keepOrCopy } from "../spaces/field.js";
import { blocksOf, isMixed, type Space } from "../spaces/space.js";
import { cached, formatPoint } from "../support.js";
import { sample, sampleCoefficient } from "./sample.js";

function pointDomain(mesh: Mesh, points: Rows): Domain {
  const { cells, barycentric } = locatePoints(mesh, points);
  const outside = cells.indexOf(-1);
  if (outside < 0) return cellDomain(mesh, cells, barycentric.data);
  const width = mesh.points.shape[1];
  const point = readRows("points", points, [width]).data.subarray(outside * width, (outside + 1) * width);
  throw new InputError(`Point ${outside} is at ${formatPoint(point)}, expected it in the mesh.`);
}

/** A coefficient's values at some points, with one more axis in front. Where it jumps, one side's value is taken. */
export function evaluate(mesh: Mesh, value: Coefficient, points: Rows): NdArray {
  return sampleCoefficient(pointDomain(mesh, points), "value", value);
}

/** What one of a cell's unknowns adds to one component of a quantity. */
interface Share {
  readonly component: number;
  readonly space: Space;
  readonly node: number;
  readonly copy: number;
  weight: Scalar;
}

/**
 * The matrix that takes a function's unknowns to its values at some points, or to those of a `quantity` that is linear
 * in it, such as its gradient. A point's components are consecutive rows.
 */
export function evaluationMatrix<S extends FunctionSpace | MixedSpace>(
  space: S,
  points: Rows,
  quantity?: (u: Argument<S>) => Coefficient,
): SparseMatrix {
  const blocks = blocksOf("space", space);
  if (quantity !== undefined) checkFunction("quantity", quantity);
  else if (isMixed(space)) throw new InputError("space is mixed, expected a quantity with it, such as ([u, p]) => p.");
  const u = argumentOf(space, "trial");
  const at = new Lowering(pointDomain(space.mesh, points));
  const { graph, domain } = at;
  const { entries } = at.tensor(toFormula(quantity ? quantity(u) : u));

  const byUnknown = new Map<string, Share>();
  entries.forEach((entry, component) => {
    for (const term of withRoles(entry, ["trial"])) {
      const slot = term.trial as Slot;
      if (!blocks.includes(slot.space))
        throw new InputError("quantity holds another space's function, expected its own.");
      for (const { view, copy, basis, factor } of at.pullBack(slot)) {
        basis.forEach((polynomial, node) => {
          const key = [component, slot.space.offset, node, copy].join();
          const share = cached(byUnknown, key, () => ({
            component,
            space: slot.space,
            node,
            copy,
            weight: graph.zero,
          }));
          const weight = graph.multiply(graph.multiply(term.factor, factor), at.polynomial(view, polynomial));
          share.weight = graph.add(share.weight, weight);
        });
      }
    }
  });

  const shares = [...byUnknown.values()];
  const values = sample(
    domain,
    shares.map(({ weight }) => weight),
  );
  const [rowIndices, columnIndices] = [new Int32Array(values.length), new Int32Array(values.length)];
  domain.sides[0].cells?.forEach((cell, point) => {
    shares.forEach(({ component, space: { numbering, offset, copies }, node, copy }, k) => {
      const [entry, place] = [point * shares.length + k, cell * numbering.width + node];
      rowIndices[entry] = point * entries.length + component;
      columnIndices[entry] = offset + numbering.cellNodes[place] * copies + copy;
      values[entry] *= numbering.signs?.[place] ?? 1;
    });
  });
  return sparseMatrix({ shape: [domain.count * entries.length, space.size], rowIndices, columnIndices, values });
}

/** The load of sources at some points: the adjoint of `evaluationMatrix`, applied to their strengths. */
export function pointSources<S extends FunctionSpace | MixedSpace>(
  space: S,
  points: Rows,
  strengths: ArrayLike<number>,
  quantity?: (v: Argument<S>) => Coefficient,
): Float64Array {
  const B = evaluationMatrix(space, points, quantity);
  const weights = keepOrCopy("strengths", strengths);
  checkLength("strengths", weights, B.rows);
  checkFinite("strengths", weights);
  const load = new Float64Array(space.size);
  B.applyAdjoint(weights, load);
  return load;
}
