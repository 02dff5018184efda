import { lazy } from "@ao/core/internal";
import type { Model, ModelSolution } from "@ao/inverse";

/** A model that keeps its last solution and that one's Jacobian matrix, which the next solver starts by asking for. */
export function remembering(model: Model): Model {
  let last: { m: Float64Array; solution: ModelSolution } | undefined;
  return {
    parameterCount: model.parameterCount,
    dataCount: model.dataCount,
    solve(m) {
      if (last?.m.every((value, i) => value === m[i])) return last.solution;
      const found = model.solve(m);
      const jacobianMatrix = found.jacobianMatrix && lazy(found.jacobianMatrix.bind(found));
      last = { m: m.slice(), solution: { data: found.data, jacobian: found.jacobian, jacobianMatrix } };
      return last.solution;
    },
  };
}
