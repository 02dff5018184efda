// What records call their columns, in lower case with single spaces.

const STARTS = [
  ...["start", "start of pumping", "start of test", "test start", "pump start", "pump started", "pump on"],
  ...["pumping", "pumping start", "pumping started", "pumping began"],
];

export const TIME_HEADINGS = [
  ...["time", "t", "elapsed", "elapsed time", "time elapsed", "et", "pumping time", "test time", "time t", "duration"],
  ...["zeit", "tijd", "temps", "tiempo"],
  ...STARTS.flatMap((start) => ["since", "after", "from"].map((word) => `time ${word} ${start}`)),
];

/** Positive when the water falls. */
export const DRAWDOWN_HEADINGS = [
  ...["drawdown", "drawdowns", "s", "dd", "drawdown s", "observed drawdown", "measured drawdown"],
  ...["ddn", "drawdown obs", "drawdown observed", "corrected drawdown", "water level drawdown", "displacement"],
  ...["absenkung", "verlaging", "rabattement", "abatimiento"],
];

/** Positive when the water rises. These two may also be levels. */
export const HEAD_HEADINGS = ["head", "h"];

/** Positive when the water rises. */
export const RISE_HEADINGS = [
  ...["head change", "change in head", "delta h", "delta head", "dh", "δh"],
  ...["level change", "water level change", "change in water level", "rise", "head rise", "buildup"],
];

export const VALUE_HEADINGS = [...DRAWDOWN_HEADINGS, ...HEAD_HEADINGS, ...RISE_HEADINGS];

/** Columns that tell one test from another. */
export const TEST_HEADINGS = [
  "test",
  "test name",
  "test id",
  "test no",
  "pump",
  "pumped",
  "pumped well",
  "pumping well",
];

/** A level, from which no drawdown follows without the level at rest. */
export const LEVEL =
  /\b(depth|dtw|level|wl|swl|elevation|pressure|(hydraulic|total|piezometric) head|m?(a m?s l|am?sl|aod|bgl|btoc|nap))\b/;

/** Columns that a table with a column for each well may also have. */
export const ASIDE =
  /^(|#|no|index|row|unnamed 0|date|date ?time|clock|q|((pumping|flow) )?rate|discharge|(note|comment|remark)s?)$/;
