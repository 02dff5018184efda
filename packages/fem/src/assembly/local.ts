// Each cell's own matrix, vector or number. With the geometry moved into the factors, it is a fixed linear combination
// of them, whose weights are integrals over the reference cell (Kirby and Logg, 2006).
import type { Lowering } from "../forms/lowering.js";
import { isZero, type Scalar } from "../forms/scalars.js";
import { type Role, ROLES, slotKey, type Sum, type Term } from "../forms/terms.js";
import { degreeOf, type Polynomial, valueAt } from "../spaces/polynomials.js";
import type { Space } from "../spaces/space.js";
import { cached, range } from "../support.js";
import { Program } from "./program.js";
import type { Rule } from "./quadrature.js";
import type { Step, Weighted } from "./tape.js";
import { type Group, type View, viewOf } from "./view.js";

/** An estimate above this comes from nested functions, and a finer rule would cost much and gain little. */
const HIGHEST_ESTIMATE = 8;
/** Reference integrals are of order one, so one below this is a zero that rounding missed. */
const NEGLIGIBLE = 1e-14;

/** The functions of one space on the cells of one view. */
export interface Patch {
  readonly space: Space;
  readonly view: View;
}

/** The terms that join one patch of test functions to one of trial functions. A form of lower rank lacks these. */
export interface Coupling {
  readonly test?: Patch;
  readonly trial?: Patch;
  readonly terms: Term[];
}

/** A coupling's results for a block: for each cell, by test node, trial node, test copy and trial copy. */
export interface LocalBlock {
  /** Where they start in the block's numbers. */
  readonly start: number;
  readonly items: Int32Array;
  /** The cell of the test functions for each item. */
  readonly cells: Int32Array;
}

type ReferenceTerm = Term & { readonly reference: Partial<Record<Role, Reference>> };

interface Reference {
  readonly copy: number;
  readonly basis: readonly Polynomial[];
}

/** The degree of a term's trial and test functions together. */
function degreeOfFunctions(at: Lowering, term: Term): number {
  const bases = ROLES.map((role) => (term[role] ? at.pullBack(term[role]).flatMap(({ basis }) => basis) : []));
  return degreeOf(bases[0]) + degreeOf(bases[1]);
}

export function estimateDegree(at: Lowering, sum: Sum): number {
  const degrees = sum.map((term) => term.factor.degree + degreeOfFunctions(at, term));
  return Math.min(HIGHEST_ESTIMATE, Math.max(0, ...degrees));
}

export function couplingsOf(at: Lowering, sum: Sum): Coupling[] {
  const couplings = new Map<string, Coupling>();
  for (const term of sum) {
    const [test, trial] = ROLES.map((role) => {
      const slot = term[role];
      return slot && { space: slot.space, view: viewOf(at.domain, slot.space.mesh, slot.side) };
    });
    const key = [test, trial].map((patch) => patch && [at.graph.identify(patch.space), at.graph.identify(patch.view)]);
    cached(couplings, key.join(), () => ({ test, trial, terms: [] })).terms.push(term);
  }
  return [...couplings.values()];
}

/** Whether exchanging trial and test functions visibly changes nothing. */
function isSymmetric({ graph }: Lowering, { test, trial, terms }: Coupling): boolean {
  if (!test || test.space !== trial?.space || test.view !== trial.view) return false;
  const keyOf = (term: Term, roles: readonly Role[]) => roles.map((role) => slotKey(graph, term[role])).join(" ");
  const factors = new Map(terms.map((term) => [keyOf(term, ROLES), term.factor]));
  return terms.every((term) => factors.get(keyOf(term, ["trial", "test"])) === term.factor);
}

/** The terms on the reference cell. Taking one function at a time keeps the number of products down. */
function pullBack(at: Lowering, sum: Sum): ReferenceTerm[] {
  const { graph } = at;
  const measure = at.measure();
  let terms = sum.map((term): ReferenceTerm => {
    // Against constant functions, such as the gradients of P1, only the mean counts, and the rest is done once a cell.
    const averages = term.factor.degree > 0 && degreeOfFunctions(at, term) === 0;
    const factor = averages ? graph.node("", { kind: "mean" }, [term.factor], 0) : term.factor;
    return { ...term, factor: graph.multiply(factor, measure), reference: {} };
  });
  for (const role of ROLES) {
    const collected = new Map<string, ReferenceTerm>();
    for (const term of terms) {
      const slot = term[role];
      if (!slot) return terms.filter(({ factor }) => !isZero(factor));
      for (const share of at.pullBack(slot)) {
        const reference = { ...term.reference, [role]: share };
        const key = ROLES.map((each) => {
          const done = reference[each];
          return done ? `${done.copy} ${graph.identify(done.basis)}` : slotKey(graph, term[each]);
        }).join(";");
        const factor = graph.add(collected.get(key)?.factor ?? graph.zero, graph.multiply(term.factor, share.factor));
        collected.set(key, { ...term, reference, factor });
      }
    }
    terms = [...collected.values()];
  }
  return terms.filter(({ factor }) => !isZero(factor));
}

const widthOf = (patch?: Patch): number => patch?.space.numbering.width ?? 1;
const copiesOf = (patch?: Patch): number => patch?.space.copies ?? 1;
const sizeOf = ({ test, trial }: Coupling): number => widthOf(test) * widthOf(trial) * copiesOf(test) * copiesOf(trial);

function placeOf({ test, trial }: Coupling, i: number, j: number, testCopy: number, trialCopy: number): number {
  return ((i * widthOf(trial) + j) * copiesOf(test) + testCopy) * copiesOf(trial) + trialCopy;
}

/** For each place on or above the diagonal of a symmetric cell matrix, its mirror image. */
function mirrorsOf(coupling: Coupling): Map<number, number> {
  const copies = copiesOf(coupling.test);
  const place = (row: number, column: number) =>
    placeOf(coupling, Math.floor(row / copies), Math.floor(column / copies), row % copies, column % copies);
  const columns = range(widthOf(coupling.test) * copies);
  return new Map(columns.flatMap((column) => range(column + 1).map((row) => [place(row, column), place(column, row)])));
}

/** The weighted rows that make each of the wanted places. */
function sumsOf(
  program: Program,
  rule: Rule,
  group: Group,
  coupling: Coupling,
  terms: readonly ReferenceTerm[],
  wanted: ReadonlyMap<number, unknown>,
): Weighted[][] {
  const sums = range(sizeOf(coupling)).map((): Weighted[] => []);
  for (const { factor, reference } of terms) {
    const [tests, trials] = ROLES.map((role) => {
      const [patch, basis] = [coupling[role], reference[role]?.basis];
      if (!patch || !basis) return [rule.weights.map(() => 1)];
      return basis.map((polynomial) => group.points(patch.view).map((point) => valueAt(polynomial, point)));
    });
    const rows = rule.weights.map((_, q) => program.rowOf(factor, q));
    tests.forEach((test, i) =>
      trials.forEach((trial, j) => {
        const place = placeOf(coupling, i, j, reference.test?.copy ?? 0, reference.trial?.copy ?? 0);
        if (!wanted.has(place)) return;
        const weights = rule.weights.map((weight, q) => weight * test[q] * trial[q]);
        if (factor.degree > 0) {
          weights.forEach((weight, q) => weight !== 0 && sums[place].push([rows[q], weight]));
        } else {
          const integral = weights.reduce((total, weight) => total + weight);
          if (Math.abs(integral) > NEGLIGIBLE) sums[place].push([rows[0], integral]);
        }
      }),
    );
  }
  return sums;
}

/** Turns the rows or the columns of a flux element to the directions that the mesh's edges have. */
function orientation(coupling: Coupling, role: Role, program: Program): Step[] {
  const patch = coupling[role];
  const signs = patch?.space.numbering.signs;
  if (!signs) return [];
  const [size, width, cells] = [sizeOf(coupling), widthOf(patch), program.cellsOf(patch.view)];
  const run = copiesOf(coupling.test) * copiesOf(coupling.trial) * (role === "test" ? widthOf(coupling.trial) : 1);
  const nodes = Int32Array.from(range(size), (k) => Math.floor(k / run) % width);
  const turn: Step = (r, n) => {
    for (let c = 0, at = program.scratchStart; c < n; c++) {
      for (let k = 0, first = cells[c] * width; k < size; k++) r[at++] *= signs[first + nodes[k]];
    }
  };
  return [turn];
}

/** Gives a function that computes the couplings block by block, and takes the step that `scatter` made for each. */
export function prepareLocal(
  at: Lowering,
  rule: Rule,
  couplings: readonly Coupling[],
  scatter: (coupling: Coupling, block: LocalBlock) => Step,
): () => void {
  const terms = couplings.map((coupling) => pullBack(at, coupling.terms));
  const factors: Scalar[] = terms.flat().map(({ factor }) => factor);
  const largest = Math.max(0, ...couplings.map(sizeOf));
  const program = new Program(at.domain, rule, factors, largest);
  const { scratchStart: start, items } = program;

  const plans = couplings.map((coupling) => {
    const [cells] = ROLES.map((role) => (coupling[role] ? program.cellsOf(coupling[role].view) : items));
    const places = range(sizeOf(coupling));
    return {
      mirrors: isSymmetric(at, coupling) ? mirrorsOf(coupling) : new Map(places.map((place) => [place, place])),
      steps: [
        ...ROLES.flatMap((role) => orientation(coupling, role, program)),
        scatter(coupling, { start, items, cells }),
      ],
    };
  });

  return program.prepare((tape, group) => {
    plans.forEach(({ mirrors, steps }, k) => {
      const sums = sumsOf(program, rule, group, couplings[k], terms[k], mirrors);
      for (const [place, image] of mirrors) tape.weigh(sums[place], start + place, sums.length, start + image);
      for (const step of steps) tape.take(step);
    });
  });
}
