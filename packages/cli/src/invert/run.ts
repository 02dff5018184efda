import { InputError } from "@ao/core";
import { ConvergenceError } from "../failure.js";
import { printJson, printLines, tell } from "../terminal.js";
import { counted, table } from "../wording.js";
import { type InvertOptions, type Outcome, runSession } from "./session.js";

/** The keys of `--json`. */
export function jsonOf({ summary, seconds, folder, files, plot }: Outcome): object {
  return { ...summary, seconds, output: folder, files, plot };
}

export function linesOf({ report, iterations, seconds, folder, files, plot }: Outcome): string[] {
  return [
    report.headline,
    ...table([
      ...report.rows,
      ["Work", `${counted(iterations, "iteration")}, ${seconds} s`],
      ["Output", `${counted(files.length, "file")} in ${folder}`],
      ["Pictures", [...new Set([...files.filter((file) => file.endsWith(".png")), plot ?? []].flat())].join(", ")],
    ]),
  ];
}

function unconverged(outcome: Outcome): ConvergenceError {
  const { status, iterations, folder } = outcome;
  const isLimited = status === "max-iterations";
  const ending = isLimited ? "did not converge in" : `did not converge (${status}), and ended after`;
  const advice = isLimited
    ? `its work is kept, so run it again with --max-iterations above ${iterations} to go on`
    : "look there for data that the model cannot fit, or give a larger noise or a smaller sigma";
  return new ConvergenceError(
    `The inversion ${ending} ${counted(iterations, "iteration")}, with the estimate so far in ${folder}; ${advice}.`,
    jsonOf(outcome),
  );
}

/** Inverts a problem file and tells the result's notes. Throws unless it converges. */
export async function convergedOutcome(path: string, options: InvertOptions): Promise<Outcome> {
  const outcome = await runSession(path, options);
  for (const note of outcome.notes) tell(`note: ${note}`);
  if (outcome.status !== "converged") throw unconverged(outcome);
  return outcome;
}

export async function invert(path: string, options: InvertOptions): Promise<void> {
  if (/\.(csv|npy|npz|mat|msh|xlsx?)$/i.test(path)) {
    throw new InputError(`${path} is not a problem file, expected YAML or JSON that names it; see ao invert --help.`);
  }
  const outcome = await convergedOutcome(path, options);
  if (options.json) printJson(jsonOf(outcome));
  else printLines(linesOf(outcome));
}
