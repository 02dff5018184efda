/** A figure of ours beside the one that it should reproduce. */
export interface Figure {
  name: string;
  reference: number;
  ours: number;
  /** The bound in words. */
  bound: string;
  holds: boolean;
}

/** A figure that must be within a fraction of its reference. */
export function within(name: string, reference: number, ours: number, fraction: number): Figure {
  return {
    name,
    reference,
    ours,
    bound: `within ${100 * fraction}%`,
    holds: Math.abs(ours / reference - 1) <= fraction,
  };
}

/** Prints a table of figures. If any misses its bound, the process will exit with status 1. */
export function report(title: string, figures: readonly Figure[]): void {
  const width = Math.max(...figures.map(({ name }) => name.length));
  const row = (name: string, reference: string, ours: string, verdict: string): string =>
    `  ${name.padEnd(width)}  ${reference.padStart(9)}  ${ours.padStart(8)}  ${verdict}`;
  const rows = figures.map(({ name, reference, ours, bound, holds }) =>
    row(name, String(reference), ours.toPrecision(4), `${holds ? "ok" : "MISSED"}: ${bound}`),
  );
  console.log([title, row("", "reference", "ours", "bound"), ...rows, ""].join("\n"));
  if (figures.some(({ holds }) => !holds)) process.exitCode = 1;
}
