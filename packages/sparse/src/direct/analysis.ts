import { InputError } from "@ao/core";
import { checkChoice, checkLength, checkOptions, describe } from "@ao/core/internal";
import { selectRows } from "../blocks.js";
import { checkSquare, toIndices } from "../checks.js";
import { ascending, type Csr, invert, type Pattern, pick, samePattern } from "../compressed.js";
import { type SparseMatrix, storageOf } from "../matrix.js";
import { type Graph, graphOf } from "../ordering/graph.js";
import { minimumDegree } from "../ordering/minimum-degree.js";
import { nestedDissection } from "../ordering/nested-dissection.js";
import { type EliminationTree, eliminationTree } from "./elimination-tree.js";
import { type AssemblyTree, assemblyTree } from "./supernodes.js";

const ORDERINGS = ["auto", "minimum-degree", "nested-dissection", "natural"] as const;

/**
 * How to order the unknowns: by name, or as a list of them. `auto` takes minimum degree, and also tries nested
 * dissection, which is slower to find, if one factorisation would repay that.
 */
export type Ordering = "auto" | "minimum-degree" | "nested-dissection" | "natural" | ArrayLike<number>;

/** The ordering and the structure of a factor. It serves every matrix with the same pattern, real or complex. */
export interface Analysis {
  /** The number of rows. */
  readonly size: number;
  /** The entries of L, with its diagonal, if no pivot is delayed. */
  readonly factorEntries: number;
  /** The floating-point operations of a real Cholesky factorisation. LU takes twice as many, a complex matrix four times. */
  readonly flops: number;
}

/** What a factorisation needs of an analysis. */
export interface Structure {
  readonly pattern: Pattern;
  readonly tree: AssemblyTree;
  /** The row of each label. It is the tree's order itself unless rows were matched to other columns. */
  readonly rowOrder: Int32Array;
}

/** Nested dissection takes about as long for each edge as this many flops, and saves about half of them. */
const FLOPS_PER_EDGE_TO_DISSECT = 3e4;

const STRUCTURE = Symbol.for("@ao/sparse structure");

function checkedOrder(list: ArrayLike<number>, size: number): Int32Array {
  checkLength("ordering", list, size);
  const order = toIndices("ordering", list, size);
  const ranks = invert(order);
  const repeated = order.find((vertex, i) => ranks[vertex] !== i);
  if (repeated !== undefined) throw new InputError(`ordering holds ${repeated} twice, expected each unknown once.`);
  return order;
}

function orderColumns(graph: Graph, ordering: Ordering): EliminationTree {
  const size = graph.starts.length - 1;
  if (typeof ordering !== "string") return eliminationTree(graph, checkedOrder(ordering, size));
  checkChoice("ordering", ordering, ORDERINGS);
  if (ordering === "natural") return eliminationTree(graph, ascending(size));
  if (ordering === "nested-dissection") return eliminationTree(graph, nestedDissection(graph));
  const greedy = eliminationTree(graph, minimumDegree(graph));
  if (ordering !== "auto" || greedy.flops <= FLOPS_PER_EDGE_TO_DISSECT * (graph.neighbours.length + size))
    return greedy;
  const dissected = eliminationTree(graph, nestedDissection(graph));
  return dissected.flops < greedy.flops ? dissected : greedy;
}

/** With `matchedRows`, the analysis is of the matrix that has those rows in turn, and serves only LU. */
export function analyzeRows(A: Csr, ordering: Ordering = "auto", matchedRows?: Int32Array): Analysis {
  const graph = graphOf(matchedRows ? selectRows(A, matchedRows) : A);
  const columns = orderColumns(graph, ordering);
  const tree = assemblyTree(graph, columns);
  const structure: Structure = {
    pattern: { shape: A.shape, rowStarts: A.rowStarts, columnIndices: A.columnIndices },
    tree,
    rowOrder: matchedRows ? pick(matchedRows, tree.order) : tree.order,
  };
  let factorEntries = 0;
  for (let j = 0; j < columns.counts.length; j++) factorEntries += columns.counts[j];
  return Object.defineProperty({ size: A.shape[0], factorEntries, flops: columns.flops }, STRUCTURE, {
    value: structure,
  });
}

/** Orders a square matrix's unknowns to reduce fill, and finds the structure of its factor. It reads only A's pattern. */
export function analyze(A: SparseMatrix, options: { ordering?: Ordering } = {}): Analysis {
  checkOptions(options, ["ordering"]);
  const csr = storageOf("A", A);
  checkSquare(csr);
  return analyzeRows(csr, options.ordering);
}

/** Checks that an analysis is of A's pattern. */
export function structureOf(analysis: Analysis, A: Pattern): Structure {
  const structure = (analysis as { [STRUCTURE]?: Structure } | null)?.[STRUCTURE];
  if (!structure) throw new InputError(`analysis is ${describe(analysis)}, expected the result of analyze.`);
  if (!samePattern(structure.pattern, A)) {
    const [theirs, ours] = [structure.pattern, A].map(
      (B) => `${B.shape[0]} rows and ${B.columnIndices.length} entries`,
    );
    const found = theirs === ours ? `${theirs}, in other places` : theirs;
    throw new InputError(`analysis is of another pattern (${found}), expected that of A (${ours}).`);
  }
  return structure;
}
