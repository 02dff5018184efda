import { readFileSync } from "node:fs";
import { InputError } from "@ao/core";
import { expect, test } from "vitest";
import { dataFile, relativeError } from "../../../../tooling/test/helpers.js";
import { parseProblem, validateProblem } from "../../src/problem/load.js";
import { WELLS } from "./support.js";

const HEAD = `model: oscillatory-hydraulic\nfield: uniform\nwells: ${JSON.stringify(WELLS)}\n`;
const parse = (keys, table = "") => parseProblem(HEAD + keys, { name: "p.yaml", files: { "t.csv": table } });
const numbersOf = ({ period, rate, data: [{ drawdown }] }) => [
  period / 100,
  1e3 * (rate.re ?? rate),
  1e3 * (rate.im ?? 0),
  drawdown.re,
  drawdown.im,
];

// The drawdown is 0.5 cos(ωt − 0.9273) = 0.3 cos ωt + 0.4 sin ωt, and the rate 2 L/s.
const LAG = Math.atan2(4, 3);
const GIVEN = "tests: [{ pump: P, period: 2 min, rate: 2 L/s, data: t.csv }]";
const inline = (reading, rate = "0.002") =>
  `tests: [{ pump: p, period: 120, rate: ${rate}, data: [{ well: a, ${reading} }] }]`;

test.each([
  ["tests: t.csv", "pump,well,period_s,rate_m3_s,drawdown_re_m,drawdown_im_m\nP,A,120,0.002,0.3,-0.4"],
  [
    "tests: t.csv",
    "Site 4\n\nPumped well;Observed;Period (min);Q (L/s);Head real (cm);Head imag (cm)\np;a;2;2,0;-30,0;40,0",
  ],
  [
    "tests: t.csv\npositiveRate: in",
    `source,receiver,f_Hz,q_cos (L/s),q_sin (L/s),s_cos_m,s_sin_m\nP,A,${1 / 120},-2,0,0.3,0.4`,
  ],
  [
    "tests: t.csv",
    "pump,well,period_s,rate (L/s),rate phase (deg),s re (m),s im (m)\nP,A,120,2,360,0.3,-0.4\nP,B,120,,,,",
  ],
  [GIVEN, `well,drawdown amplitude (mm),drawdown lag (rad)\nA,500,${LAG}`],
  [GIVEN, `well,head_amplitude_m,head_phase_deg\nA,0.5,${180 - (180 * LAG) / Math.PI}`],
  [`${GIVEN}\npositive: down`, `well,Amplitude (m),Lag (s)\nA,0.5,${(60 * LAG) / Math.PI}`],
  [`${GIVEN}\npositive: down`, `well,Amplitude (m),Phase (°)\nA,0.5,${(-180 * LAG) / Math.PI}`],
  [`${GIVEN}\nphases: lag\nunits: { drawdown: cm }`, "well,s_re,s_im\nA,30,40"],
  [inline("drawdown: { re: 0.3, im: -0.4 }")],
  [inline("head: { cos: -30 cm, sin: -0.4 }", "{ amplitude: 2 L/s, phaseDeg: 0 }")],
  [`${inline(`drawdown: { amplitude: 0.5, lag: ${LAG} }`, "-0.002")}\nphases: lag\npositiveRate: in`],
])("every notation gives the same test: case %#", (keys, table) => {
  const problem = parse(keys, table);
  expect(problem.tests).toMatchObject([{ pump: "P", data: [{ well: "A" }] }]);
  expect(relativeError(numbersOf(problem.tests[0]), [1.2, 2, 0, 0.3, -0.4])).toBeLessThan(1e-14);
  expect(validateProblem(problem)).toEqual(problem);
});

test.each([
  ["", "cov_rr,cov_ri,cov_ii", "4,1,9", [4e-4, 1e-4, 9e-4]],
  ["phases: lag", "cov_rr_mm2,cov_ri (mm²),cov_ii (mm^2)", "4,1,9", [4e-6, -1e-6, 9e-6]],
  ["", "sd (mm)", "3", [9e-6, 0, 9e-6]],
])("covariances follow the units and the convention: case %#", (keys, headings, cells, expected) => {
  const [{ data }] = parse(
    `${GIVEN}\n${keys}`,
    `well,h_re_cm,h_im_cm,${headings}\nA,1,2,${cells}\nB,1,2,${cells.replace(/\d/g, "")}`,
  ).tests;
  expect(relativeError(data[0].covariance, expected)).toBeLessThan(1e-14);
  expect(data[1].covariance).toBeUndefined();
});

test("raw records become phasors with covariances, within the window", () => {
  const rows = Array.from({ length: 200 }, (_, i) => {
    const [minutes, angle] = [i / 20, (Math.PI * i) / 20];
    const drawdown = 0.3 * Math.cos(angle) + 0.4 * Math.sin(angle) + 1e-5 * Math.sin(i * i);
    return `A,${minutes},${270 + 0.01 * minutes ** 2 - drawdown + (minutes < 2 || minutes > 9 ? 1 : 0)}`;
  });
  const keys = "tests: [{ pump: P, period: 2 min, rate: 2 L/s, records: t.csv, from: 2 min, stop: 540 s, drift: 2 }]";
  const [fitted] = parse(keys, `well,time_min,head_m\n${rows.join("\n")}`).tests;
  expect(relativeError(numbersOf(fitted), [1.2, 2, 0, 0.3, -0.4])).toBeLessThan(2e-6);
  expect(Math.abs(Math.log(fitted.data[0].covariance[0] / (1e-10 / 141)))).toBeLessThan(1);
});

test("the table of Patterson and Cardiff (2023) is read as it is", (context) => {
  const files = Object.fromEntries(
    ["wells", "phasors"].map((name) => [name, readFileSync(dataFile(context, `pde/oscillatory/fsr2_${name}.csv`))]),
  );
  const keys = "field: uniform\nwells: wells\ntests: phasors\nunits: { drawdown: m, rate: m3/s }";
  const { tests } = parseProblem(`model: oscillatory-hydraulic\n${keys}`, { files });
  expect(tests.map(({ data }) => data.length)).toEqual(new Array(60).fill(4));
  const { pump, period, rate, data } = tests.find(({ name }) => name === "7");
  expect([pump, period, data[0].well]).toEqual(["A1", 10, "B1"]);
  // The drawdown lags the flow out of the fracture.
  const lag = Math.atan2(rate.im, rate.re) - Math.atan2(data[0].drawdown.im, data[0].drawdown.re);
  expect(lag).toBeCloseTo(2, 1);
});

const FULL = "pump,well,period_s,rate_m3_s,s_re_m,s_im_m";
const RECORDS = "tests: [{ pump: P, period: 20, rate: 1, records: t.csv }]";

test.each([
  ["tests: t.csv", `${FULL}\nP,A,9,1,1,1\nP,C,9,1,1,1`, /t.csv, line 3: the well is "C"/],
  ["tests: t.csv", `${FULL}\nQ,A,9,1,1,1`, /line 2: the pumped well is "Q"/],
  ["tests: t.csv", `${FULL}\nP,A,-9,1,1,1`, /line 2: the period is -9 s/],
  ["tests: t.csv", `${FULL}\nP,A,9,0,1,1`, /line 2: the rate is 0/],
  ["tests: t.csv", `${FULL}\nP,A,9,1,1,`, /line 2: the drawdown has one of its two parts/],
  ["tests: t.csv", `${FULL}\nP,A,9,1,1,1\nP,B,9,1,-9999,-9999`, /line 3: -9999 looks like a code/],
  [inline("head: { re: 1, im: 1 }", "300"), "", /rate is 300 m3\/s, expected at most 50/],
  ["tests: t.csv", "well,s_re_m,s_im_m\nA,1,1", /expected a column for the pump/],
  [GIVEN, `${FULL}\nP,A,9,1,1,1`, /the pump has a column and is in the problem file too/],
  [GIVEN, "well,s_re,s_im\nA,1,1", /"s_re" has no unit/],
  [GIVEN, "well,s_re_m,s_amplitude_m\nA,1,1", /expected one pair of columns/],
  [GIVEN, "well,s_amplitude_m,s_lag\nA,1,1", /"s_lag" has no unit, expected "\(rad\)" or "\(deg\)"/],
  [GIVEN, "well,s_amplitude_m,s_lag_rad\nA,-1,1", /amplitude is -1/],
  [GIVEN, "well,amplitude_m,lag_rad\nA,1,1", /could be of the drawdown or of the head/],
  [GIVEN, "well,s_re_m,s_im_m,h_re_m,h_im_m\nA,1,1,1,1", /either the drawdown or the head/],
  [GIVEN, "well,s_re_m,s_im_m,cov_rr\nA,1,1,1", /expected all of cov_rr, cov_ri and cov_ii/],
  [GIVEN, "well,s_re_m,s_im_m,cov_rr,cov_ri,cov_ii\nA,1,1,1,2,1", /line 2: the covariance is 1, 2, 1/],
  [GIVEN, "well,s_re_m,s_im_m,sd\nA,1,1,-2", /standard deviation is -2 m/],
  [inline("drawdown: { re: 1, lag: 2 }"), "", /p.yaml, line 4: tests\[0\].data\[0\].drawdown has re and lag/],
  [inline("covariance: [1, 0, 1]"), "", /has neither drawdown nor head/],
  [inline("head: { re: 1, im: 1 }, covariance: [1, 1]"), "", /covariance is .*expected three numbers/],
  [inline("head: { re: 1, im: 1 }", "0"), "", /tests\[0\].rate is 0/],
  ["tests: [{ pump: P, period: 9, rate: 1 }]", "", /neither data nor records/],
  ["tests: [{ pump: P, rate: 1, records: t.csv }]", "", /period is missing/],
  ["tests: [{ data: t.csv, drift: 2 }]", "", /drift is given for phasors/],
  [RECORDS, "well,time_min,head_m\nA,1,1", /period is 20 with no unit, while the records are in min/],
  [
    RECORDS,
    `well,time_s,head_m\n${"123456".replace(/./g, "A,$&,1\n")}`,
    /no phasor for the well "A": the record lasts 5 s/,
  ],
])("what is wrong or ambiguous is named: case %#", (keys, table, message) => {
  expect(() => parse(keys, table)).toThrow(InputError);
  expect(() => parse(keys, table)).toThrow(message);
});
