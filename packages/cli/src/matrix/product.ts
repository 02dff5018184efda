// What both ways of making a matrix hand over to be written and reported.
import type { Subject } from "./plot.js";
import type { MatrixFile } from "./write.js";

export interface SideSummary {
  readonly holds: string;
  readonly order: string;
  readonly unit: string;
}

export interface Product extends MatrixFile, Pick<Subject, "title" | "unit" | "detail" | "inverted"> {
  /** The rows and the columns. */
  readonly sides: readonly SideSummary[];
  /** More keys for `--json`. */
  readonly facts: object;
  /** More rows for the printed table. */
  readonly lines: readonly (readonly string[])[];
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}
