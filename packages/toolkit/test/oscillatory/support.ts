import { oscillatoryDrawdown } from "@ao/models";

export const AQUIFER = { transmissivity: 2e-4, storativity: 3e-5 };
export const WELLS = [
  { name: "P", x: 0, y: 0 },
  { name: "A", x: 6, y: 1 },
  { name: "B", x: -3, y: 11 },
];

/** Tests of P at these periods, with the formula's drawdowns at the other wells. */
export function testsOf(periods, aquifer = AQUIFER) {
  return periods.map((period, k) => {
    const rate = { re: 1e-4 * Math.cos(k + 1), im: 1e-4 * Math.sin(k + 1) };
    const data = WELLS.slice(1).map(({ name, x, y }) => ({
      well: name,
      drawdown: oscillatoryDrawdown(aquifer, rate, Math.hypot(x, y), period),
    }));
    return { pump: "P", period, rate, data };
  });
}

export const problemOf = (tests, keys = {}) => ({
  model: "oscillatory-hydraulic",
  field: "uniform",
  wells: WELLS,
  tests,
  ...keys,
});

export const withReadings = (tests, change) =>
  tests.map((test, k) => ({
    ...test,
    data: test.data.map((reading, i) => ({ ...reading, ...change(reading, k, i) })),
  }));
