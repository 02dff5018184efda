/** A SIMD variable, with a sign that later additions absorb for free. */
export interface Real {
  name: string;
  negated: boolean;
}

export interface Complex {
  re: Real;
  im: Real;
}

export const negate = (x: Real): Real => ({ name: x.name, negated: !x.negated });

/** Straight-line AssemblyScript on vectors whose lanes have type T. */
export class Program {
  readonly lines: string[] = [];
  private readonly constants = new Map<string, string>();

  /** Declarations that belong before the loop. */
  get preamble(): string[] {
    return [...this.constants].map(([value, name]) => `const ${name} = v128.splat<T>(<T>${value});`);
  }

  define(expression: string, negated = false): Real {
    const name = `t${this.lines.length}`;
    this.lines.push(`const ${name} = ${expression};`);
    return { name, negated };
  }

  private operate(operation: string, a: string, b: string, negated: boolean): Real {
    return this.define(`v128.${operation}<T>(${a}, ${b})`, negated);
  }

  add(a: Real, b: Real): Real {
    if (a.negated === b.negated) return this.operate("add", a.name, b.name, a.negated);
    return a.negated ? this.operate("sub", b.name, a.name, false) : this.operate("sub", a.name, b.name, false);
  }

  subtract(a: Real, b: Real): Real {
    return this.add(a, negate(b));
  }

  multiply(a: Real, b: Real): Real {
    return this.operate("mul", a.name, b.name, a.negated !== b.negated);
  }

  scale(factor: number, x: Real): Real {
    const magnitude = Math.abs(factor);
    // The same constant reached by two routes may differ in its last bit.
    const value = [...this.constants.keys()].find((known) => Math.abs(+known - magnitude) < 1e-12) ?? String(magnitude);
    const name = this.constants.get(value) ?? `k${this.constants.size}`;
    this.constants.set(value, name);
    return this.multiply({ name, negated: factor < 0 }, x);
  }

  store(pointer: string, offset: number, x: Real): void {
    this.lines.push(`v128.store(${pointer}, ${x.negated ? `v128.neg<T>(${x.name})` : x.name}, ${offset});`);
  }
}
