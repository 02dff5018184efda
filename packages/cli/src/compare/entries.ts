// What is compared: each method with its own defaults, at a few levels of effort.
import type { Method, ReconstructorSettings, System } from "@ao/optics";
import { geometryOf, isCalm, METHODS } from "@ao/optics/internal";
import { MOST_DENSE_SLOPES } from "@ao/tomography/internal";
import { grouped } from "../wording.js";

export interface Entry {
  readonly settings: ReconstructorSettings;
  /** Whether they are the system's own `reconstructor` section. */
  readonly isOwn: boolean;
}

export interface Omission {
  readonly method: Method;
  /** A sentence. */
  readonly reason: string;
}

/** Iterations a frame, from too few to about enough for a sky that moves as usual. */
const BUDGETS: Partial<Record<Method, readonly number[]>> = {
  completion: [1, 2, 4],
  toeplitz: [10, 25, 50],
  sparse: [1, 2, 4],
  frim: [2, 4, 8],
  fewha: [2, 4, 8],
};

interface Choice {
  readonly methods?: readonly Method[];
  readonly iterations?: readonly number[];
}

export function entriesOf(system: System, choice: Choice): { entries: Entry[]; omitted: Omission[] } {
  const geometry = geometryOf(system);
  const { slopeCount } = geometry;
  const variantsOf = (method: Method): ReconstructorSettings[] => {
    if (method === "kalman")
      return [{ winds: "estimated" }, ...(isCalm(geometry) ? [] : [{ winds: "known" } as const])];
    const budgets = BUDGETS[method] && (choice.iterations ?? BUDGETS[method]);
    return budgets?.toSorted((a, b) => a - b).map((iterations) => ({ iterations })) ?? [{}];
  };
  const isDenseSlow = choice.methods === undefined && slopeCount > MOST_DENSE_SLOPES;
  const methods = choice.methods ?? METHODS.filter((method) => method !== "dense" || !isDenseSlow);
  const entries = methods.flatMap((method) =>
    variantsOf(method).map((variant): Entry => ({ settings: { method, ...variant }, isOwn: false })),
  );
  const own = system.reconstructor ?? {};
  if (choice.methods === undefined && Object.keys(own).length > 0) entries.unshift({ settings: own, isOwn: true });
  const reason = `With ${grouped(slopeCount)} slopes the dense method needs gigabytes, so it runs only if --methods names it.`;
  return { entries, omitted: isDenseSlow ? [{ method: "dense", reason }] : [] };
}
