// Evaluates nodes of a graph for a block of cells at a time, so that the cost of interpreting is shared by the block.
import { sizeOf } from "@ao/core/internal";
import { refuseResult, storeResult } from "../forms/callbacks.js";
import type { Lookup, PositionFunction, Scalar } from "../forms/scalars.js";
import { valueAt } from "../spaces/polynomials.js";
import { cached, range } from "../support.js";
import type { Domain } from "./domain.js";
import { KERNELS } from "./kernels.js";
import type { Rule } from "./quadrature.js";
import { isInstruction, LANES, Tape, Workspace } from "./tape.js";
import { type Group, groupsOf, type View } from "./view.js";

/** The numbers that a block's rows should hold at most, to stay in the cache. */
const WORKING_SET = 16384;
const LARGEST_BLOCK = 248;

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

/** Four cells at a time, which may run into the row's padding: the cells listed there are stale but valid. */
function gather(r: Float64Array, n: number, out: number, cells: Int32Array, lookup: Lookup): void {
  const { values, stride, offset, nodes } = lookup;
  if (!nodes) {
    for (let i = 0; i < n; i++) r[out + i] = values[cells[i] * stride + offset];
    return;
  }
  const { table, width, column } = nodes;
  for (let i = 0; i < n; i += 4) {
    r[out + i] = values[Math.imul(table[Math.imul(cells[i], width) + column], stride) + offset];
    r[out + i + 1] = values[Math.imul(table[Math.imul(cells[i + 1], width) + column], stride) + offset];
    r[out + i + 2] = values[Math.imul(table[Math.imul(cells[i + 2], width) + column], stride) + offset];
    r[out + i + 3] = values[Math.imul(table[Math.imul(cells[i + 3], width) + column], stride) + offset];
  }
}

/** A node that is constant on a cell has one row of numbers, and any other has a row for each point of the rule. */
export class Program {
  /** The most items in a block, and the length of a row. */
  readonly blockSize: number;
  /** Where the caller's own numbers start, after the rows. */
  readonly scratchStart: number;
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
    private readonly scratch = 0,
  ) {
    this.order = schedule(outputs);
    const { firstRows, rows } = allocate(this.order, outputs, (node) => {
      const { operation } = node;
      return this.pointsOf(node) * (operation.kind === "call" ? sizeOf(operation.shape) : 1);
    });
    const fitting = Math.max(4 * LANES, WORKING_SET / (rows + scratch));
    this.blockSize = LANES * Math.max(1, Math.ceil(Math.min(fitting, LARGEST_BLOCK, domain.count) / LANES));
    this.firstRows = firstRows;
    this.scratchStart = rows * this.blockSize;
    this.items = new Int32Array(this.blockSize);
    for (const node of this.order) {
      const { operation } = node;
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

  /** Gives a function that runs over the domain. `finish` records what is then done with each block of a group. */
  prepare(finish: (tape: Tape, group: Group) => void): () => void {
    const { items, blockSize } = this;
    const passes = groupsOf(this.domain, [...this.cells.keys()], this.rule).map((group) => {
      const tape = new Tape();
      for (const [{ cells }, chosen] of this.cells) if (cells) tape.take((_, n) => pick(cells, items, n, chosen));
      for (const node of this.order) this.record(tape, node, group);
      finish(tape, group);
      return { group, recording: tape.finish() };
    });
    const constants = this.order.flatMap((node) =>
      node.operation.kind === "constant" ? [{ start: this.rowOf(node), value: node.operation.value }] : [],
    );
    const run = (workspace: Workspace): void => {
      for (const { start, value } of constants) workspace.numbers.fill(value, start, start + blockSize);
      for (const { group, recording } of passes) {
        workspace.load(recording);
        for (let start = 0; start < group.count; start += blockSize) {
          const n = Math.min(blockSize, group.count - start);
          listItems(group.items, start, n, items);
          workspace.play(recording, n);
        }
      }
    };
    const words = Math.max(0, ...passes.map(({ recording }) => recording.words.length));
    return () => Workspace.borrow(this.scratchStart + this.scratch * blockSize, words, run);
  }

  private pointsOf(node: Scalar): number {
    return node.degree === 0 ? 1 : this.rule.weights.length;
  }

  private record(tape: Tape, node: Scalar, group: Group): void {
    const { operation, operands } = node;
    const points = range(this.pointsOf(node));
    const out = this.rowOf(node);
    const fill = (value: number) => tape.take((r, n) => r.fill(value, out, out + n));
    switch (operation.kind) {
      case "unary":
      case "binary":
      case "select": {
        const name = operation.kind === "select" ? "select" : operation.name;
        for (const q of points) {
          const [to, a, b = a, c = a] = [node, ...operands].map((each) => this.rowOf(each, q));
          if (isInstruction(name)) {
            tape.compute(name, to, a, b);
          } else {
            const kernel = KERNELS[name];
            tape.take((r, n) => kernel(r, n, to, a, b, c));
          }
        }
        return;
      }
      case "lookup": {
        const cells = this.cellsOf(operation.lookup.view);
        return tape.take((r, n) => gather(r, n, out, cells, operation.lookup));
      }
      case "combination": {
        const places = group.points(operation.view);
        for (const q of points) {
          const terms = operation.basis.map((phi, i) => [this.rowOf(operands[i]), valueAt(phi, places[q])] as const);
          const needed = terms.filter(([, weight]) => weight !== 0);
          tape.weigh(needed, this.rowOf(node, q));
        }
        return;
      }
      case "mean": {
        const terms = this.rule.weights.map((weight, q) => [this.rowOf(operands[0], q), weight] as const);
        return tape.weigh(terms, out);
      }
      case "opposite":
        return fill(group.corners(operation.view).includes(operation.corner) ? 0 : 1);
      case "barycentric": {
        const offset = group.corners(operation.view).indexOf(operation.corner);
        if (offset < 0) return fill(0);
        const values = this.domain.scattered as Float64Array;
        const lookup = { view: operation.view, values, stride: this.domain.dimension + 1, offset };
        return tape.take((r, n) => gather(r, n, out, this.items, lookup));
      }
      case "call": {
        const x = new Float64Array(operands.length);
        const stride = points.length * this.blockSize;
        for (const q of points) {
          const from = Int32Array.from(operands, (operand) => this.rowOf(operand, q));
          const to = this.rowOf(node, q);
          tape.take((r, n) => call(r, n, operation.callback, operation.shape, x, from, to, stride));
        }
      }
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
