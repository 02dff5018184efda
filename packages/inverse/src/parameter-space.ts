import { InputError } from "@ao/core";
import { checkChoice, checkPositive, describe } from "@ao/core/internal";

type Bounds = { readonly [name: string]: readonly [number, number] | undefined };

function readBounds(start: Record<string, number>, bounds: Bounds = {}): (readonly number[])[] {
  if (typeof start !== "object" || start === null || Array.isArray(start) || ArrayBuffer.isView(start)) {
    throw new InputError(`start is ${describe(start)}, expected an object of named positive numbers.`);
  }
  if (typeof bounds !== "object" || bounds === null) {
    throw new InputError(`bounds is ${describe(bounds)}, expected an object of pairs.`);
  }
  const names = Object.keys(start);
  if (names.length === 0) throw new InputError("start is empty, expected at least one parameter.");
  for (const name of Object.keys(bounds)) checkChoice("A name in bounds", name, names);
  return names.map((name) => {
    checkPositive(`start.${name}`, start[name]);
    const pair = (Object.hasOwn(bounds, name) ? bounds[name] : undefined) ?? [0, Infinity];
    if (!Array.isArray(pair) || pair.length !== 2 || !pair.every((end) => typeof end === "number" && end >= 0)) {
      throw new InputError(`bounds.${name} is ${describe(pair)}, expected two numbers of at least 0.`);
    }
    if (start[name] >= pair[0] && start[name] <= pair[1]) return pair;
    throw new InputError(`start.${name} is ${start[name]}, expected a value from ${pair[0]} to ${pair[1]}.`);
  });
}

/** Named positive parameters between bounds. Steps are in their logarithms. */
export class ParameterSpace<Name extends string> {
  readonly start: readonly number[];
  private readonly names: readonly Name[];
  private readonly bounds: (readonly number[])[];

  constructor(start: Readonly<Record<Name, number>>, bounds?: Bounds) {
    this.bounds = readBounds(start, bounds);
    this.names = Object.keys(start) as Name[];
    this.start = Object.values(start);
  }

  named(values: readonly number[]): Record<Name, number> {
    return Object.fromEntries(this.names.map((name, j) => [name, values[j]])) as Record<Name, number>;
  }

  moved(values: readonly number[], step: ArrayLike<number>): number[] {
    return this.bounds.map(([low, high], j) => Math.min(Math.max(values[j] * Math.exp(step[j]), low), high));
  }

  /** The steps that the bounds allow, up to these lengths. */
  room(values: readonly number[], down: number, up: number): { lower: number[]; upper: number[] } {
    return {
      lower: this.bounds.map(([low], j) => Math.max(Math.log(low / values[j]), -down)),
      upper: this.bounds.map(([, high], j) => Math.min(Math.log(high / values[j]), up)),
    };
  }
}
