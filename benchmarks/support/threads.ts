import { availableThreads } from "@ao/simd";
import { round, timeCalls } from "./timing.js";

/** A row of a table: the best time of a call on one thread and on all, after a first call that starts the workers. */
export function compareThreads(callOn: (threads: number) => () => unknown) {
  const threads = availableThreads();
  const [one, all] = [1, threads].map((each) => Math.min(...timeCalls(callOn(each), 4).slice(1)));
  return { "1 thread, ms": round(one), [`all ${threads}, ms`]: round(all), "speed-up": round(one / all) };
}
