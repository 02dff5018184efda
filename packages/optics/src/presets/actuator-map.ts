/** The lines of a mirror's `mask`, whose rows are centred and have these numbers of actuators. */
export function actuatorMap(lengths: readonly number[]): string {
  const rowOf = (length: number): number[] =>
    lengths.map((_, column) => (Math.abs(2 * column + 1 - lengths.length) < length ? 1 : 0));
  return lengths.map((length) => `      - [${rowOf(length).join(", ")}]`).join("\n");
}
