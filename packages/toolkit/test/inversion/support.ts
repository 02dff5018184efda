/** The problem of the checkpoint in fixtures/, so it must never change. */
export const PROBLEM = {
  model: "transient-hydraulic",
  field: { sigma: 1, range: 150 },
  wells: [
    { name: "P", x: 0, y: 0 },
    { name: "A", x: 20, y: 5 },
    { name: "B", x: -10, y: 25 },
  ],
  tests: [
    {
      pump: "P",
      rate: 0.01,
      data: [
        { well: "A", time: 300, drawdown: 0.62 },
        { well: "A", time: 450, drawdown: 0.73 },
        { well: "A", time: 600, drawdown: 0.81 },
        { well: "B", time: 300, drawdown: 0.33 },
        { well: "B", time: 450, drawdown: 0.42 },
        { well: "B", time: 600, drawdown: 0.5 },
      ],
    },
  ],
};
