import { mergeOptions } from "@ao/tomography/internal";
import type { System, tomography } from "@ao/toolkit";
import type { GlobalOptions } from "../options.js";
import type { AppliedOptions } from "../slopes/applied.js";
import type { SlopeOptions } from "../slopes/source.js";
import { listed } from "../wording.js";

export interface ReconstructOptions extends GlobalOptions, SlopeOptions, AppliedOptions, tomography.ControllerOptions {
  output?: string;
  commands?: string;
  filter?: boolean;
  plot?: string;
}

const ITERATIVE = ["completion", "toeplitz", "sparse"];
/** The flags that only some methods use. */
const METHOD_FLAGS: Record<string, { key: keyof tomography.ReconstructorOptions; methods: string[] }> = {
  "--iterations": { key: "iterations", methods: ITERATIVE },
  "--tolerance": { key: "tolerance", methods: ITERATIVE },
  "--max-iterations": { key: "maxIterations", methods: ITERATIVE },
  "--oversampling": { key: "oversampling", methods: ITERATIVE },
  "--solver": { key: "solver", methods: ["toeplitz"] },
  "--prior": { key: "prior", methods: ["sparse"] },
  "--interpolation": { key: "interpolation", methods: ["sparse"] },
  "--preconditioner": { key: "preconditioner", methods: ["sparse"] },
};

export function settingsOf(options: ReconstructOptions): tomography.ReconstructorOptions {
  const keys = ["method", "gradient", "threads", ...Object.values(METHOD_FLAGS).map(({ key }) => key)] as const;
  return Object.fromEntries(keys.map((key) => [key, options[key]]));
}

/** The system with the loop that the flags ask for. Without --filter each frame stands alone. */
export function withLoop(system: System, options: ReconstructOptions): System {
  const { filter, gain, lowOrderGain, predict, delay, frameRate } = options;
  const own = filter ? { gain, lowOrderGain, predict } : { gain: 1, lowOrderGain: 1, predict: predict ?? false };
  return { ...system, loop: mergeOptions(system, { ...own, delay, frameRate }).loop };
}

/** A sentence if the loop's timing is given in vain, as when --delay is taken for --applied-delay. */
export function timingWarnings({ loop }: System, { delay, frameRate }: ReconstructOptions): string[] {
  if (loop?.predict || (delay ?? frameRate) === undefined) return [];
  return [
    "--delay and --frame-rate bear only on prediction, which is off; --applied-delay shifts the applied commands.",
  ];
}

/** A sentence on the flags that none of these methods has a use for. */
export function idleFlagWarnings(used: readonly string[], options: ReconstructOptions): string[] {
  const flags = Object.entries(METHOD_FLAGS)
    .filter(([, { key, methods }]) => options[key] !== undefined && !used.some((method) => methods.includes(method)))
    .map(([flag]) => flag);
  return flags.length > 0 ? [`The ${used[0]} method makes no use of ${listed(flags, "or")}.`] : [];
}
