// In the mixed form a flux is an essential condition, and a pressure is a load.
import { InputError } from "@ao/core";
import { checkOptions, describe } from "@ao/core/internal";
import { type Coefficient, dirichlet, dot, type FunctionSpace, linearForm, normal } from "@ao/fem";
import { type NormalTraces, normalTraces } from "@ao/fem/internal";
import type { FaultFlowOptions } from "./api.js";

/** Each has an entry for every unknown of the flux. */
export interface BoundaryTerms {
  readonly isHeld: Uint8Array;
  /** Zero where it is not held. */
  readonly held: Float64Array;
  /** −⟨p, v·n⟩. */
  readonly load: Float64Array;
}

interface Part {
  readonly name: string;
  readonly pressure?: Coefficient;
  readonly flux?: Coefficient;
  readonly traces: NormalTraces;
}

function readPart(V: FunctionSpace, name: string, condition: Omit<Part, "name" | "traces">): Part {
  const label = `The boundary ${JSON.stringify(name)}`;
  if (typeof condition !== "object" || condition === null) {
    throw new InputError(`${label} is ${describe(condition)}, expected { pressure } or { flux }.`);
  }
  checkOptions(condition, ["pressure", "flux"]);
  if ((condition.pressure === undefined) === (condition.flux === undefined)) {
    const given = condition.flux === undefined ? "neither a pressure nor" : "both a pressure and";
    throw new InputError(`${label} has ${given} a flux, expected one of them.`);
  }
  const traces = normalTraces(V, name);
  if (traces.outer.includes(0)) throw new InputError(`${label} runs inside the mesh, expected it on the outside.`);
  return { ...condition, name, traces };
}

/** Largest first, so that a part within another overrides it. Any other overlap would be ambiguous. */
function nested(parts: readonly Part[]): Part[] {
  const sorted = parts.toSorted((a, b) => b.traces.facets.length - a.traces.facets.length);
  const owners = new Map<number, Part>();
  for (const part of sorted) {
    const { facets } = part.traces;
    const earlier = [...new Set(Array.from(facets, (facet) => owners.get(facet)))];
    const other = earlier.findLast((owner) => owner !== undefined);
    if (other && (earlier.length > 1 || other.traces.facets.length === facets.length)) {
      const names = `${JSON.stringify(other.name)} and ${JSON.stringify(part.name)}`;
      throw new InputError(`The boundaries ${names} overlap, expected them apart or one to be a part of the other.`);
    }
    for (const facet of facets) owners.set(facet, part);
  }
  return sorted;
}

export function boundaryTerms(V: FunctionSpace, boundaries: FaultFlowOptions["boundaries"]): BoundaryTerms {
  if (typeof boundaries !== "object" || boundaries === null || Array.isArray(boundaries)) {
    const expected = "conditions by name, such as { left: { pressure: 0 } }";
    throw new InputError(`boundaries is ${describe(boundaries)}, expected ${expected}.`);
  }
  const parts = nested(Object.entries(boundaries).map(([name, condition]) => readPart(V, name, condition)));
  const [isHeld, held, load] = [new Uint8Array(V.size).fill(1), new Float64Array(V.size), new Float64Array(V.size)];
  for (const unknown of dirichlet(V, {}).free) isHeld[unknown] = 0;
  for (const { name, pressure, flux, traces } of parts) {
    const wall = pressure === undefined ? dirichlet(V, { on: name, value: flux }) : undefined;
    const values = wall
      ? wall.expand(new Float64Array(wall.size))
      : linearForm(V, (v) =>
          dot(v, normal)
            .times(pressure as Coefficient)
            .onBoundary(name),
        ).assemble();
    for (const unknown of traces.unknowns) {
      isHeld[unknown] = wall ? 1 : 0;
      held[unknown] = wall ? values[unknown] : 0;
      load[unknown] = wall ? 0 : -values[unknown];
    }
  }
  if (!parts.some(({ traces }) => traces.unknowns.some((unknown) => !isHeld[unknown]))) {
    throw new InputError("No boundary has a pressure, expected at least one, to set the pressure's level.");
  }
  return { isHeld, held, load };
}
