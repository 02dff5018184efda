// Evaluates nodes of a graph for a block of cells at a time, so that the cost of interpreting is shared by the block.
import { sizeOf } from "@ao/core/internal";
import { refuseResult, storeResult } from "../forms/callbacks.js";
import type { Lookup, PositionFunction, Scalar } from "../forms/scalars.js";
import { valueAt } from "../spaces/polynomials.js";
import { cached, range } from "../support.js";
import type { Domain } from "./domain.js";
import { KERNELS, LANES, packWeights, weigh } from "./kernels.js";
import type { Rule } from "./quadrature.js";
import { type Group, groupsOf, type View } from "./view.js";

/** The numbers that a block's rows should hold at most, to stay in the cache. */
const WORKING_SET = 16384;
const LARGEST_BLOCK = 248;

/** Work on the first n cells of the block. */
export type Step = (n: number) => void;

/** The node that computes this one. */
function resolve(node: Scalar): Scalar {
  const { kind } = node.operation;
  return kind === "field" || kind === "position" || kind === "result" ? resolve(node.operands[0]) : node;
}

/** The nodes that the outputs need, each after its operands. */
function schedule(outputs: readonly Scalar[]): Scalar[] {
  const order = new Set<Scalar>();
  const visit = (node: Scalar): void => {
    if (order.has(node)) return;
    node.operands.map(resolve).forEach(visit);
    order.add(node);
  };
  outputs.map(resolve).forEach(visit);
  return [...order];
}

/** Gives each node its first row, and lends the rows of one that is no longer needed to a later one. */
function allocate(order: readonly Scalar[], outputs: readonly Scalar[], height: (node: Scalar) => number) {
  const lastUse = new Map<Scalar, Scalar>();
  for (const node of order) for (const operand of node.operands) lastUse.set(resolve(operand), node);
  for (const output of outputs) lastUse.delete(resolve(output));
  const firstRows = new Map<Scalar, number>();
  const spare = new Map<number, number[]>();
  const spareLike = (node: Scalar) => cached(spare, height(node), () => []);
  const isConstant = (node: Scalar) => node.operation.kind === "constant";
  let rows = 0;
  for (const node of order) {
    const reused = isConstant(node) ? undefined : spareLike(node).pop();
    firstRows.set(node, reused ?? rows);
    if (reused === undefined) rows += height(node);
    for (const operand of new Set(node.operands.map(resolve))) {
      if (lastUse.get(operand) === node && !isConstant(operand)) {
        spareLike(operand).push(firstRows.get(operand) as number);
      }
    }
  }
  return { firstRows, rows };
}

function gather(r: Float64Array, n: number, out: number, cells: Int32Array, lookup: Lookup): void {
  const { values, stride, offset, nodes } = lookup;
  if (nodes) {
    const { table, width, column } = nodes;
    for (let i = 0; i < n; i++) r[out + i] = values[table[cells[i] * width + column] * stride + offset];
  } else {
    for (let i = 0; i < n; i++) r[out + i] = values[cells[i] * stride + offset];
  }
}

/** A node that is constant on a cell has one row of numbers, and any other has a row for each point of the rule. */
export class Program {
  /** The most items in a block, and the length of a row. */
  readonly blockSize: number;
  readonly rows: Float64Array;
  /** The block's items of the domain. */
  readonly items: Int32Array;
  private readonly order: readonly Scalar[];
  private readonly firstRows: ReadonlyMap<Scalar, number>;
  private readonly cells = new Map<View, Int32Array>();

  /** `scratch` is how many numbers the caller keeps for each item of a block. */
  constructor(
    private readonly domain: Domain,
    private readonly rule: Rule,
    outputs: readonly Scalar[],
    scratch = 0,
  ) {
    this.order = schedule(outputs);
    const { firstRows, rows } = allocate(this.order, outputs, (node) => {
      const { operation } = node;
      return this.pointsOf(node) * (operation.kind === "call" ? sizeOf(operation.shape) : 1);
    });
    const fitting = Math.max(5 * LANES, WORKING_SET / (rows + scratch));
    this.blockSize = LANES * Math.max(1, Math.ceil(Math.min(fitting, LARGEST_BLOCK, domain.count) / LANES));
    this.firstRows = firstRows;
    this.rows = new Float64Array(rows * this.blockSize);
    this.items = new Int32Array(this.blockSize);
    for (const node of this.order) {
      const { operation } = node;
      if (operation.kind === "constant") this.fill(node, operation.value, this.blockSize);
      if (operation.kind === "lookup") this.cellsOf(operation.lookup.view);
      if ("view" in operation) this.cellsOf(operation.view);
    }
  }

  /** Where a node's row for a point of the rule starts. */
  rowOf(node: Scalar, point = 0): number {
    const { operation, operands } = node;
    if (operation.kind === "result") return this.rowOf(operands[0], operation.index * this.pointsOf(node) + point);
    if (resolve(node) !== node) return this.rowOf(operands[0], point);
    return ((this.firstRows.get(node) as number) + (node.degree === 0 ? 0 : point)) * this.blockSize;
  }

  /** The cell of a view for each of the block's items. Ask for it before `prepare`. */
  cellsOf(view: View): Int32Array {
    return cached(this.cells, view, () => (view.cells ? new Int32Array(this.blockSize) : this.items));
  }

  /** Gives a function that runs over the domain, and after each block takes the step that `finish` made for its group. */
  prepare(finish: (group: Group) => Step): () => void {
    const { items, blockSize } = this;
    const choices = [...this.cells].flatMap(([{ cells }, chosen]): Step[] =>
      cells ? [(n) => pick(cells, items, n, chosen)] : [],
    );
    const passes = groupsOf(this.domain, [...this.cells.keys()], this.rule).map((group) => ({
      group,
      steps: [...choices, ...this.order.flatMap((node) => this.stepsOf(node, group)), finish(group)],
    }));
    return () => {
      for (const { group, steps } of passes) {
        for (let start = 0; start < group.count; start += blockSize) {
          const n = Math.min(blockSize, group.count - start);
          listItems(group.items, start, n, items);
          for (let s = 0; s < steps.length; s++) steps[s](n);
        }
      }
    };
  }

  private pointsOf(node: Scalar): number {
    return node.degree === 0 ? 1 : this.rule.weights.length;
  }

  private fill(node: Scalar, value: number, n: number): void {
    const start = this.rowOf(node);
    this.rows.fill(value, start, start + n);
  }

  private stepsOf(node: Scalar, group: Group): Step[] {
    const { operation, operands } = node;
    const { rows: r, items } = this;
    const points = range(this.pointsOf(node));
    const out = this.rowOf(node);
    switch (operation.kind) {
      case "unary":
      case "binary":
      case "select": {
        const kernel = KERNELS[operation.kind === "select" ? "select" : operation.name];
        return points.map((q) => {
          const [to, a, b = 0, c = 0] = [node, ...operands].map((each) => this.rowOf(each, q));
          return (n) => kernel(r, n, to, a, b, c);
        });
      }
      case "lookup": {
        const cells = this.cellsOf(operation.lookup.view);
        return [(n) => gather(r, n, out, cells, operation.lookup)];
      }
      case "combination": {
        const places = group.points(operation.view);
        const sums = points.map((q) => {
          const terms = operation.basis.map((phi, i) => [this.rowOf(operands[i]), valueAt(phi, places[q])] as const);
          return { target: this.rowOf(node, q), terms: terms.filter(([, weight]) => weight !== 0) };
        });
        const weights = packWeights(sums);
        return [(n) => weigh(r, n, weights, r, 1)];
      }
      case "opposite": {
        const value = group.corners(operation.view).includes(operation.corner) ? 0 : 1;
        return [(n) => this.fill(node, value, n)];
      }
      case "barycentric": {
        const offset = group.corners(operation.view).indexOf(operation.corner);
        if (offset < 0) return [(n) => this.fill(node, 0, n)];
        const values = this.domain.scattered as Float64Array;
        const lookup = { view: operation.view, values, stride: this.domain.dimension + 1, offset };
        return [(n) => gather(r, n, out, items, lookup)];
      }
      case "call": {
        const x = new Float64Array(operands.length);
        const stride = points.length * this.blockSize;
        return points.map((q) => {
          const from = Int32Array.from(operands, (operand) => this.rowOf(operand, q));
          const to = this.rowOf(node, q);
          return (n) => call(r, n, operation.callback, operation.shape, x, from, to, stride);
        });
      }
      default:
        return [];
    }
  }
}

function listItems(list: Int32Array | undefined, start: number, n: number, items: Int32Array): void {
  if (list) for (let i = 0; i < n; i++) items[i] = list[start + i];
  else for (let i = 0; i < n; i++) items[i] = start + i;
}

function pick(cells: Int32Array, items: Int32Array, n: number, chosen: Int32Array): void {
  for (let i = 0; i < n; i++) chosen[i] = cells[items[i]];
}

function call(
  r: Float64Array,
  n: number,
  callback: PositionFunction,
  shape: readonly number[],
  x: Float64Array,
  from: Int32Array,
  to: number,
  stride: number,
): void {
  const isScalar = shape.length === 0;
  for (let i = 0; i < n; i++) {
    for (let axis = 0; axis < from.length; axis++) x[axis] = r[from[axis] + i];
    const result = callback(x);
    if (isScalar && typeof result === "number") r[to + i] = result;
    else if (isScalar || !storeResult(result, shape, r, to + i, stride)) refuseResult(result, shape, x);
  }
}
