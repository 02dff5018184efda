import { createRandom } from "@ao/core";
import { wellDrawdown } from "@ao/models";
import { createInversion } from "../../src/index.js";

export const AQUIFER = { transmissivity: 3e-3, storativity: 2e-4 };

export const run = (problem, options) => createInversion(problem, { threads: 1 }).run(options);
export const spaced = (first, last, count) =>
  Array.from({ length: count }, (_, i) => first * (last / first) ** (i / (count - 1)));
/** From each one's x, y and perhaps radius. They are called W0, W1 and so on. */
export const wellsAt = (...places) => places.map(([x, y, radius], i) => ({ name: `W${i}`, x, y, radius }));

/** A test of the first well, with the formula's drawdowns at the others. */
export function formulaProblem(wells, options = {}) {
  const {
    aquifer = AQUIFER,
    times = spaced(100, 1e4, 8),
    rate = 0.01,
    observed = wells.slice(1),
    scatter = 0,
  } = options;
  const [pump] = wells;
  const random = createRandom(4);
  const data = observed.flatMap(({ name, x, y }) => {
    const drawdowns = wellDrawdown(aquifer, rate, Math.hypot(x - pump.x, y - pump.y) || (pump.radius ?? 0.1), times);
    return times.map((time, i) => ({ well: name, time, drawdown: drawdowns[i] + scatter * random.normal() }));
  });
  return { model: "transient-hydraulic", field: "uniform", wells, tests: [{ pump: pump.name, rate, data }] };
}

/** A result without its methods. */
export const plain = (result) => ({ ...result, sample: undefined, predict: undefined });
