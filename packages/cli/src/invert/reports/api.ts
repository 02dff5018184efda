import type { Files } from "../folder/result.js";

/** A result as the user gets it. It is plain data, which can pass between threads. */
export interface Report {
  /** One sentence on what was done. */
  readonly headline: string;
  readonly rows: readonly (readonly [label: string, value: string])[];
  /** The model's keys in the summary, in SI units. */
  readonly values: object;
  readonly files: Files;
}

/** How one model's results are told. */
export interface Reporter<Problem, Result> {
  /** Every file that a report may have, the chief picture first. No name comes from the user's text. */
  readonly names: readonly string[];
  /** The data's, if it is known. */
  readonly unit: string;
  report(problem: Problem, result: Result): Promise<Report>;
}
