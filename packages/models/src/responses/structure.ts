// The order of elimination, and the sizes that follow from it. They serve every shift and every set of parameters.
import { type Analysis, analyze } from "@ao/sparse";
import { type AssemblyTree, csrOf, type Pattern, structureOf, wrap } from "@ao/sparse/internal";

/** The structure of the factor of K + σ M, as assembly/records.ts describes it. */
export interface Structure {
  readonly tree: AssemblyTree;
  /** (panels, 5). */
  readonly panels: Int32Array;
  /** The pairs of numbers in a factor. */
  readonly pairCount: number;
  /** Those of a real factorisation. */
  readonly flops: number;
  readonly updates: Int32Array;
  /** The most complex numbers on the stack, and in the columns of a front's pivots. */
  readonly stackSize: number;
  readonly pivotsSize: number;
  /** The most rows in a front. */
  readonly height: number;
}

export const roundUp = (count: number, multiple: number): number => Math.ceil(count / multiple) * multiple;

/** Above this, as on a 3-D mesh, nested dissection repays its time within a few factorisations. */
const FLOPS_PER_ENTRY_TO_DISSECT = 2000;

function bestAnalysis(pattern: Pattern): Analysis {
  const A = wrap(csrOf(pattern, new Float64Array(pattern.columnIndices.length)));
  const greedy = analyze(A, { ordering: "minimum-degree" });
  if (greedy.flops <= FLOPS_PER_ENTRY_TO_DISSECT * A.entryCount) return greedy;
  const dissected = analyze(A, { ordering: "nested-dissection" });
  return dissected.flops < greedy.flops ? dissected : greedy;
}

export function findStructure(pattern: Pattern): Structure {
  const analysis = bestAnalysis(pattern);
  const { tree } = structureOf(analysis, pattern);
  const { widths, labelStarts, labels, firstChildren, siblings } = tree;
  const panels: number[] = [];
  const updates = new Int32Array(widths.length);
  let [pairCount, top, stackSize, pivotsSize, height] = [0, 0, 0, 0, 0];
  widths.forEach((width, node) => {
    const [first, end] = [labelStarts[node], labelStarts[node + 1]];
    for (let j = 0; j < width; j += 2) {
      const below = first + Math.min(j + 2, width);
      panels.push(labels[first + j], Number(j + 1 < width), below, end, pairCount);
      pairCount += 2 + end - below;
    }
    // The tree is in postorder, so a node's children are on top of the stack, and its update takes their place.
    for (let child = firstChildren[node]; child >= 0; child = siblings[child]) top = Math.min(top, updates[child]);
    const [pivots, rest] = [roundUp(width, 2), roundUp(end - first - width, 2)];
    updates[node] = top;
    top += rest * rest;
    stackSize = Math.max(stackSize, top);
    pivotsSize = Math.max(pivotsSize, pivots * (pivots + rest));
    height = Math.max(height, pivots + rest);
  });
  return {
    tree,
    panels: Int32Array.from(panels),
    pairCount,
    flops: analysis.flops,
    updates,
    stackSize,
    pivotsSize,
    height,
  };
}
