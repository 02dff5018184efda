// Which of an aquifer's properties are sought.
import type { Mesh } from "@ao/fem";
import type { Aquifer, AquiferProperty } from "@ao/models";
import type { FieldPrior, HydraulicProblem } from "../problem/api.js";
import type { Layout } from "./layout.js";
import type { UniformAquifer } from "./survey.js";

export type Property = keyof UniformAquifer;

/** In the order of a model's parameters. */
export const PROPERTIES = ["transmissivity", "storativity", "leakance"] as const;
export const FIELD_NAMES = { transmissivity: "lnT", storativity: "lnS", leakance: "lnL" } as const;
/** Far beyond any aquifer. They stop a value that the data do not determine from running away. */
export const LIMITS = { transmissivity: [1e-16, 1e6], storativity: [1e-16, 1e4], leakance: [1e-22, 1e4] } as const;

/** Where a model is solved. */
export interface Ground {
  readonly mesh: Mesh;
  readonly degree: 1 | 2;
  readonly layout: Layout;
  readonly fixedHead?: readonly string[];
}

export function aquiferOn(
  { mesh, degree, layout, fixedHead }: Ground,
  valueOf: (property: Property) => AquiferProperty,
): Aquifer {
  const [transmissivity, storativity, leakance] = PROPERTIES.map(valueOf);
  const leakage = leakance === 0 ? {} : { leakance };
  return { mesh, degree, fixedHead, wells: layout.wells, transmissivity, storativity, ...leakage };
}

export class Unknowns {
  /** Those that are sought, in order. */
  readonly names: readonly Property[];
  /** The values of the others. */
  readonly known: Partial<UniformAquifer> = {};
  /** Of those that are mapped. */
  readonly priors: { [name in Property]?: FieldPrior } = {};
  /** The shortest of their ranges, if there is a map. */
  readonly range: number | undefined;

  constructor({ field, storativity = "uniform", leakage = "none" }: HydraulicProblem) {
    const stated = { transmissivity: field, storativity, leakance: leakage === "none" ? 0 : leakage };
    for (const name of PROPERTIES) {
      const value = stated[name];
      if (typeof value === "number") Object.assign(this.known, { [name]: value });
      else if (value !== "uniform") this.priors[name] = value;
    }
    this.names = PROPERTIES.filter((name) => this.known[name] === undefined);
    const ranges = Object.values(this.priors).map(({ range }) => range);
    this.range = ranges.length > 0 ? Math.min(...ranges) : undefined;
  }

  /** The uniform aquifer whose unknowns have these logarithms. */
  aquifer(logarithms: ArrayLike<number>): UniformAquifer {
    const valueOf = (name: Property): number => this.known[name] ?? Math.exp(logarithms[this.names.indexOf(name)]);
    const [transmissivity, storativity, leakance] = PROPERTIES.map(valueOf);
    return { transmissivity, storativity, leakance };
  }

  /** Those of an aquifer, brought within their limits. */
  logarithms(aquifer: UniformAquifer): Float64Array {
    return Float64Array.from(this.names, (name) =>
      Math.log(Math.min(Math.max(aquifer[name], LIMITS[name][0]), LIMITS[name][1])),
    );
  }

  bounds(): [number, number][] {
    return this.names.map((name) => [Math.log(LIMITS[name][0]), Math.log(LIMITS[name][1])]);
  }
}
