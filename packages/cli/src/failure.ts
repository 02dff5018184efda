import { AoError, type ErrorCode } from "@ao/core";
import { CommanderError } from "commander";

/** An iteration stopped short of its tolerance. */
export class ConvergenceError extends Error {
  override readonly name = "ConvergenceError";
  /** What was reached all the same, for `--json`. */
  readonly reached?: object;

  constructor(message: string, reached?: object) {
    super(message);
    this.reached = reached;
  }
}

export interface Failure {
  /** The exit status. */
  status: number;
  code: ErrorCode | "usage" | "convergence" | "internal";
  /** One sentence. */
  message: string;
}

function usageSentence({ code, message }: CommanderError): string {
  if (code === "commander.help") return "Name one of the commands above.";
  const [, complaint, suggestion] = /^(?:error: )?(.*?)\.?(?:\n\(Did you mean (.*)\?\))?$/s.exec(message) ?? [];
  const sentence = complaint[0].toUpperCase() + complaint.slice(1).replace(". Expected", ": expected");
  return suggestion ? `${sentence}; did you mean ${suggestion}?` : `${sentence}; see --help.`;
}

export function failureOf(error: unknown): Failure {
  if (error instanceof CommanderError) return { status: 2, code: "usage", message: usageSentence(error) };
  if (error instanceof ConvergenceError) return { status: 3, code: "convergence", message: error.message };
  if (error instanceof AoError) {
    return { status: error.code === "input" ? 2 : 1, code: error.code, message: error.message };
  }
  return { status: 1, code: "internal", message: `Unexpected failure (${String(error)}); --debug shows where.` };
}
