/** A figure of ours beside the one that it should reproduce. */
export interface Figure {
  name: string;
  /** The published or exact value, where there is one. */
  reference?: number;
  ours: number;
  /** The bound in words. */
  bound: string;
  holds: boolean;
}

/** Four significant digits, with an exponent if the number is small or large. Counts are left whole. */
export function formatNumber(value: number): string {
  const size = Math.abs(value);
  if (Number.isInteger(value) && size < 1e7) return String(value);
  return size < 1e-3 || size >= 1e4 ? value.toExponential(3) : value.toPrecision(4);
}

/** A figure that is quoted, and so has no zeros added to it. */
function formatQuoted(value: number): string {
  const rounded = Number(value.toPrecision(4));
  return formatNumber(value).includes("e")
    ? rounded.toExponential()
    : String(Number.isInteger(value) ? value : rounded);
}

/** A figure that must be within a fraction of its reference. */
export function within(name: string, reference: number, ours: number, fraction: number): Figure {
  return {
    name,
    reference,
    ours,
    bound: `within ${formatQuoted(100 * fraction)}%`,
    holds: Math.abs(ours / reference - 1) <= fraction,
  };
}

/** A figure that must equal its reference. */
export function exactly(name: string, reference: number, ours: number): Figure {
  return { name, reference, ours, bound: "exactly", holds: ours === reference };
}

/** A figure that must not exceed a limit. */
export function atMost(name: string, ours: number, limit: number, reference?: number): Figure {
  return { name, reference, ours, bound: `at most ${formatQuoted(limit)}`, holds: ours <= limit };
}

/** A figure that must reach a limit. */
export function atLeast(name: string, ours: number, limit: number, reference?: number): Figure {
  return { name, reference, ours, bound: `at least ${formatQuoted(limit)}`, holds: ours >= limit };
}

/** A figure that must lie in a closed interval. */
export function between(name: string, ours: number, low: number, high: number, reference?: number): Figure {
  const bound = `between ${formatQuoted(low)} and ${formatQuoted(high)}`;
  return { name, reference, ours, bound, holds: ours >= low && ours <= high };
}

/** A figure that is shown but not judged. */
export function noted(name: string, ours: number, reference?: number): Figure {
  return { name, reference, ours, bound: "", holds: true };
}

/** Prints a table of figures. If any misses its bound, the process will exit with status 1. */
export function report(title: string, figures: readonly Figure[]): void {
  const width = Math.max(...figures.map(({ name }) => name.length));
  const row = (name: string, reference: string, ours: string, verdict: string): string =>
    `  ${name.padEnd(width)}  ${reference.padStart(9)}  ${ours.padStart(9)}  ${verdict}`.trimEnd();
  const rows = figures.map(({ name, reference, ours, bound, holds }) =>
    row(
      name,
      reference === undefined ? "" : formatQuoted(reference),
      formatNumber(ours),
      bound && `${holds ? "ok" : "MISSED"}: ${bound}`,
    ),
  );
  console.log([title, row("", "reference", "ours", "bound"), ...rows, ""].join("\n"));
  if (figures.some(({ holds }) => !holds)) process.exitCode = 1;
}
