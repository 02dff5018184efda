import type { FloatArray } from "@ao/core";

/**
 * Makes a function that takes each frame's newest commands, which answer the frame before, and writes those that shape
 * the mirrors. A delay that is not whole mixes two sets of commands.
 */
export function createDelayLine(delay: number, length: number) {
  const wait = Math.floor(delay) - 1;
  const late = delay - Math.floor(delay);
  const ring = Array.from({ length: wait + 2 }, () => new Float64Array(length));
  let newest = 0;
  return (commands: FloatArray | undefined, applied: Float64Array): void => {
    newest = (newest + ring.length - 1) % ring.length;
    if (commands) ring[newest].set(commands);
    else ring[newest].fill(0);
    const due = ring[(newest + wait) % ring.length];
    const overdue = ring[(newest + wait + 1) % ring.length];
    for (let i = 0; i < length; i++) applied[i] = (1 - late) * due[i] + late * overdue[i];
  };
}
