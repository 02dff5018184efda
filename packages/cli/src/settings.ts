// The reconstructor's flags, as options for the library.
import type { tomography } from "@ao/toolkit";
import { listed } from "./wording.js";

const ITERATIVE = ["completion", "toeplitz", "sparse", "frim", "fewha"];
/** The flags that only some methods use. */
const METHOD_FLAGS: Record<string, { key: keyof tomography.ReconstructorOptions; methods: string[] }> = {
  "--iterations": { key: "iterations", methods: [...ITERATIVE, "kalman"] },
  "--tolerance": { key: "tolerance", methods: ITERATIVE },
  "--max-iterations": { key: "maxIterations", methods: ITERATIVE },
  "--oversampling": { key: "oversampling", methods: [...ITERATIVE, "kalman"] },
  "--solver": { key: "solver", methods: ["toeplitz"] },
  "--prior": { key: "prior", methods: ["sparse"] },
  "--interpolation": { key: "interpolation", methods: [...ITERATIVE, "kalman"] },
  "--preconditioner": { key: "preconditioner", methods: ["sparse", "frim", "fewha"] },
  "--prior-weight": { key: "priorWeight", methods: ["frim", "fewha"] },
  "--coarse-scales": { key: "coarseScales", methods: ["fewha"] },
  "--winds": { key: "winds", methods: ["kalman"] },
  "--damping": { key: "damping", methods: ["kalman"] },
};

export function settingsOf(options: tomography.ReconstructorOptions): tomography.ReconstructorOptions {
  const keys = ["method", "gradient", "threads", ...Object.values(METHOD_FLAGS).map(({ key }) => key)] as const;
  return Object.fromEntries(keys.map((key) => [key, options[key]]));
}

/** A sentence on the flags that none of these methods has a use for. */
export function idleFlagWarnings(used: readonly string[], options: tomography.ReconstructorOptions): string[] {
  const flags = Object.entries(METHOD_FLAGS)
    .filter(([, { key, methods }]) => options[key] !== undefined && !used.some((method) => methods.includes(method)))
    .map(([flag]) => flag);
  return flags.length > 0 ? [`The ${used[0]} method makes no use of ${listed(flags, "or")}.`] : [];
}
