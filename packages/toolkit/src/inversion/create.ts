import { checkInteger, checkOptions } from "@ao/core/internal";
import type { Problem, ProblemInput } from "../problem/api.js";
import { validateProblem } from "../problem/load.js";
import type { Inversion, InversionOptions, ResultOf } from "./api.js";
import { fingerprintOf } from "./fingerprint.js";
import type { Method } from "./method.js";
import { METHODS } from "./models.js";
import { StagedRun } from "./run.js";

/** Checks a problem, and makes it ready to solve. It needs no starting guess. `loadProblem` reads one from its file. */
export function createInversion<P extends Problem | ProblemInput>(
  problem: P,
  options: InversionOptions = {},
): Inversion<ResultOf<P>> {
  checkOptions(options, ["threads"]);
  const { threads } = options;
  if (threads !== undefined) checkInteger("threads", threads, 1);
  const checked = validateProblem(problem);
  const solve = (METHODS[checked.model] as unknown as Method<Problem, ResultOf<P>>)(checked, { threads });
  let fingerprint: string | undefined;
  return { run: (limits = {}) => solve(new StagedRun(limits, () => (fingerprint ??= fingerprintOf(checked)))) };
}
