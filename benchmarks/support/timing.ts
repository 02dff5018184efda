/** Milliseconds taken by each of `count` calls. */
export function timeCalls(call: (index: number) => unknown, count: number): number[] {
  return Array.from({ length: count }, (_, index) => {
    const start = performance.now();
    call(index);
    return performance.now() - start;
  });
}

/** Milliseconds taken by the fastest of `count` calls. */
export const fastest = (call: () => unknown, count: number): number => Math.min(...timeCalls(call, count));

/** The sample below which this fraction of them lies. */
export function quantile(samples: readonly number[], fraction: number): number {
  const sorted = samples.toSorted((a, b) => a - b);
  return sorted[Math.max(0, Math.ceil(fraction * sorted.length) - 1)];
}

export const median = (samples: readonly number[]): number => quantile(samples, 0.5);

/** Three significant digits, for a table. */
export const round = (value: number): number => Number(value.toPrecision(3));
