import { type Complex, InputError, type Operator, toComplex } from "@ao/core";
import { checkInteger, checkOperator, describe } from "@ao/core/internal";
import type { ShiftedBasisOptions, ShiftedSystems } from "./api.js";
import { chooseTaus } from "./choose-taus.js";
import { toComplexList } from "./numbers.js";

/** (K + τ M)⁻¹. */
export interface Preconditioner {
  /** Re τ and Im τ. */
  readonly tau: Float64Array;
  readonly inverse: Operator;
}

/** K and M on one kind of vector, real or complex. */
export interface Operators {
  readonly K: Operator;
  readonly M: Operator | undefined;
}

/** The checked operators of a family of shifted systems, with its preconditioners made. */
export class Pencil {
  /** The count of unknowns, real or complex. */
  readonly size: number;
  /** Whether K or M is. */
  readonly isComplex: boolean;
  readonly isBasisComplex: boolean;
  readonly taus: Complex[] = [];
  /** One for each of `taus`. */
  readonly preconditioners: Preconditioner[];
  /** The same in the order of use, with repeats. Empty if there is no inverse. */
  readonly schedule: Preconditioner[];
  private readonly given: Operators;
  private readonly inverse: ShiftedSystems["inverse"];
  private readonly inverses = new Map<string, Operator>();
  private promoted: Operators | undefined;

  constructor({ K, M, inverse }: ShiftedSystems, shifts: Complex[], { taus }: ShiftedBasisOptions) {
    checkOperator("K", K, K.rows);
    this.size = K.complex ? K.rows / 2 : K.rows;
    if (M !== undefined) this.checkSize("M", M);
    this.given = { K, M };
    this.isComplex = K.complex === true || M?.complex === true;
    this.inverse = inverse;
    if (typeof inverse !== "function" && (inverse !== undefined || M !== undefined || taus !== undefined)) {
      throw new InputError(`inverse is ${describe(inverse)}, expected a function from τ to the operator (K + τ M)⁻¹.`);
    }
    const order = inverse ? this.listTaus(shifts, taus).map((tau) => this.indexOf(tau)) : [];
    const inverses = this.taus.map((tau) => this.inverseAt(tau));
    this.isBasisComplex = this.isComplex || inverses.some((operator) => operator.complex);
    this.preconditioners = inverses.map((operator, i) => ({
      tau: Float64Array.of(this.taus[i].re, this.taus[i].im),
      inverse: this.isBasisComplex ? toComplex(operator) : operator,
    }));
    this.schedule = order.map((i) => this.preconditioners[i]);
  }

  on(isComplex: boolean): Operators {
    const { given } = this;
    if (!isComplex) return given;
    return (this.promoted ??= { K: toComplex(given.K), M: given.M && toComplex(given.M) });
  }

  /** The caller's (K + τ M)⁻¹, asked for once. */
  inverseAt(tau: Complex): Operator {
    const name = `The inverse for τ = ${tau.re}${tau.im < 0 ? "" : "+"}${tau.im}i`;
    const operator = this.inverses.get(name) ?? this.inverse?.({ ...tau });
    this.checkSize(name, operator);
    if (!operator.complex && (this.isComplex || tau.im !== 0)) {
      throw new InputError(`${name} is real, expected a complex operator as K + τ M is complex.`);
    }
    this.inverses.set(name, operator);
    return operator;
  }

  private listTaus(shifts: Complex[], taus: ShiftedBasisOptions["taus"]): Complex[] {
    if (taus === undefined || typeof taus === "number") {
      if (taus !== undefined) checkInteger("taus", taus, 1);
      return chooseTaus(this, shifts, taus);
    }
    const list = toComplexList("taus", taus);
    if (list.length === 0) throw new InputError("taus is empty, expected at least one shift.");
    return list;
  }

  private indexOf(tau: Complex): number {
    const index = this.taus.findIndex(({ re, im }) => re === tau.re && im === tau.im);
    return index >= 0 ? index : this.taus.push(tau) - 1;
  }

  private checkSize(name: string, operator: Operator | undefined): asserts operator is Operator {
    checkOperator(name, operator as Operator, operator?.complex ? 2 * this.size : this.size);
  }
}
