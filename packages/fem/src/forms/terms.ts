// An integrand written out: each component is a sum of terms, factor × (part of trial) × (part of test).
import { InputError } from "@ao/core";
import { type Graph, isZero, type Scalar, type Slot } from "./scalars.js";

export type Role = "test" | "trial";
export const ROLES: readonly Role[] = ["test", "trial"];

export interface Term {
  readonly factor: Scalar;
  readonly test?: Slot;
  readonly trial?: Slot;
}

/** A term whose factor is zero stays, so that a matrix's pattern does not depend on its coefficients. */
export type Sum = readonly Term[];

export interface Tensor {
  readonly shape: readonly number[];
  readonly entries: readonly Sum[];
}

export const tensorOf = (shape: readonly number[], factors: readonly Scalar[]): Tensor => ({
  shape,
  entries: factors.map((factor) => [{ factor }]),
});

export function slotKey(graph: Graph, slot: Slot | undefined): string {
  return slot ? [graph.identify(slot.space), slot.side, slot.component, ...slot.derivative].join() : "";
}

/** Adds up like terms. */
export function collect(graph: Graph, terms: Sum): Sum {
  const collected = new Map<string, Term>();
  for (const term of terms) {
    const key = `${slotKey(graph, term.test)} ${slotKey(graph, term.trial)}`;
    const like = collected.get(key);
    collected.set(key, like ? { ...term, factor: graph.add(like.factor, term.factor) } : term);
  }
  return [...collected.values()];
}

export const mapFactors = (sum: Sum, map: (factor: Scalar) => Scalar): Sum =>
  sum.map((term) => ({ ...term, factor: map(term.factor) }));

/** The terms of a product, not yet collected. */
export function product(graph: Graph, a: Sum, b: Sum): Sum {
  return a.flatMap((first) =>
    b.map((second) => {
      const twice = ROLES.find((role) => first[role] && second[role]);
      if (twice) throw new InputError(`The form multiplies the ${twice} function by itself, expected it to be linear.`);
      const factor = graph.multiply(first.factor, second.factor);
      return { factor, test: first.test ?? second.test, trial: first.trial ?? second.trial };
    }),
  );
}

/** The value of a sum that must hold no trial or test function. */
export function plain(graph: Graph, name: string, sum: Sum): Scalar {
  const role = ROLES.find((role) => sum.some((term) => term[role]));
  if (role) throw new InputError(`${name} holds the ${role} function, expected coefficients only.`);
  return graph.sum(sum.map(({ factor }) => factor));
}

/** The terms of an integrand, each of which must have just these functions. */
export function withRoles(sum: Sum, roles: readonly Role[]): Sum {
  return sum.filter((term) => {
    const wrong = ROLES.find((role) => roles.includes(role) !== Boolean(term[role]));
    if (!wrong || isZero(term.factor)) return !wrong;
    throw new InputError(
      term[wrong]
        ? `The integrand holds a ${wrong} function, expected none in this kind of form.`
        : `A term of the integrand lacks the ${wrong} function, expected it in every term.`,
    );
  });
}
