import type { FloatArray, OperatorWithAdjoint } from "@ao/core";
import { checkVector } from "@ao/core/internal";

type Action = (x: FloatArray, out: FloatArray) => void;

/** An operator on `size` unknowns of `parts` numbers each, which checks its vectors. */
export function squareOperator(size: number, parts: number, apply: Action, applyAdjoint: Action): OperatorWithAdjoint {
  const length = size * parts;
  const checked = (name: string, action: Action) => (x: FloatArray, out: FloatArray) => {
    checkVector(name, x, length);
    checkVector("out", out, length);
    action(x, out);
  };
  return {
    rows: length,
    columns: length,
    complex: parts === 2,
    apply: checked("x", apply),
    applyAdjoint: checked("y", applyAdjoint),
  };
}
