import type { FloatArray } from "./arrays.js";
import { checked, type Operator, type OperatorWithAdjoint } from "./operator.js";

/** A x, in a new array. */
export function times(A: Operator, x: FloatArray): Float64Array {
  const out = new Float64Array(A.rows);
  A.apply(x, out);
  return out;
}

/** The operator with these along its diagonal. A block without an adjoint is taken to be symmetric. */
export function blockDiagonal(blocks: readonly Operator[]): OperatorWithAdjoint {
  const work = blocks.map((block) => [new Float64Array(block.columns), new Float64Array(block.rows)]);
  const product = (isAdjoint: boolean): Operator["apply"] => {
    return (x, out) => {
      for (let j = 0, from = 0, to = 0; j < blocks.length; j++) {
        const [input, output] = [work[j][Number(isAdjoint)], work[j][Number(!isAdjoint)]];
        for (let i = 0; i < input.length; i++) input[i] = x[from++];
        if (isAdjoint && blocks[j].applyAdjoint) blocks[j].applyAdjoint?.(input, output);
        else blocks[j].apply(input, output);
        out.set(output, to);
        to += output.length;
      }
    };
  };
  const total = (side: "rows" | "columns"): number => blocks.reduce((sum, block) => sum + block[side], 0);
  return checked({
    rows: total("rows"),
    columns: total("columns"),
    apply: product(false),
    applyAdjoint: product(true),
  });
}
