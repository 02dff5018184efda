import { describe, expect, test } from "vitest";
import { createRandom } from "@ao/core";
import { validateProblem } from "../../src/problem/load.js";
import { keysOf, parsed, readingsIn } from "./support.js";

const OWN = { data: { h30: "d.csv" } };

describe("units", () => {
  test.each([
    ["time_s", 1],
    ["TIME_MIN", 60],
    ["Time (min)", 60],
    ["t [h]", 3600],
    ["time/d", 86400],
    ['"Elapsed time, days"', 86400],
    ["time in hours", 3600],
    ["Time (in min.)", 60],
    ["timeSec", 1],
    [" Elapsed  Time(mins) ", 60],
    ["Minutes", 60],
    ["Zeit [Std]", 3600],
    ["Time since pump start (min)", 60],
  ])("%s is a time", (heading, seconds) => {
    expect(readingsIn(`well,${heading},drawdown_m\nH30,3,0.5`)).toEqual([["H30", 3 * seconds, 0.5]]);
  });

  test.each([
    ["Drawdown (ft)", 0.6096],
    ["drawdown_cm", 0.02],
    ["s [mm]", 0.002],
    ["drawdown_in", 0.0508],
    ["Draw-down in metres", 2],
    ["s_m", 2],
    ["Water level drawdown (cm H2O)", 0.02],
    ["Displacement (ft)", 0.6096],
  ])("%s is a drawdown", (heading, metres) => {
    expect(readingsIn(`${heading},Well ID,time_s\n2, h 30 ,3`)).toEqual([["H30", 3, metres]]);
  });

  test("may be in a row of their own, or in the problem file", () => {
    const expected = [["H30", 180, 0.02]];
    expect(readingsIn("well;t;s\n-;min;cm\nH30;3;2")).toEqual(expected);
    const bare = "well,time,drawdown\nH30,3,2";
    expect(readingsIn(bare, {}, { units: { time: "min", length: "cm" } })).toEqual(expected);
    expect(readingsIn(bare, { units: { time: "min" } }, { units: { time: "d", drawdown: "cm" } })).toEqual(expected);
    expect(readingsIn("well,time_m,s_cm\nH30,3,2", { units: { time: "minutes", length: "ft" } })).toEqual(expected);
  });

  test("in a heading overrule a default that serves something else", () => {
    const [table, expected] = ["well,time_s,drawdown_m\nH30,3,2", [["H30", 3, 2]]];
    const minutes = { units: { time: "min" } };
    const { rate, data } = parsed(minutes, { data: "d.csv", stop: 2 }, { "d.csv": table }).tests[0];
    expect([rate[1].from, data[0].time]).toEqual([120, 3]);
    expect(readingsIn(table, {}, { units: { drawdown: "cm" }, noise: 1 })).toEqual(expected);
    const files = { "a.csv": table, "b.csv": "well,time,drawdown_m\nP,3,2" };
    const [{ data: both }] = parsed(minutes, { data: ["a.csv", "b.csv"] }, files).tests;
    expect(both.map(({ time }) => time)).toEqual([3, 180]);
    // A step from 0 is the same in any unit.
    expect(() => readingsIn(table, { rate: [{ from: 0, rate: 0.01 }] }, minutes)).toThrow("applies to nothing else");
  });

  test("may differ between a column and its conversion", () => {
    expect(readingsIn("well,time_min,time_s,s_m,s_cm\nH30,0,0,0,0\nH30,0.3333,20,0.5,50")).toEqual([
      ["H30", 0, 0],
      ["H30", 20, 0.5],
    ]);
  });
});

describe("layouts", () => {
  test.each([
    "time_s,H30 (m),007 (cm)",
    "time_s,h30_m,007_cm",
    "time_s,Drawdown at H30 (m),s_007_cm",
    "time_s,H30 drawdown [m],Drawdown (007) (cm)",
    "time,H30,007\ns,m,cm",
  ])("%j heads a wide table", (header) => {
    expect(readingsIn(`${header}\n1,0.5,\n2,0.75,4`)).toEqual([
      ["H30", 1, 0.5],
      ["H30", 2, 0.75],
      ["007", 2, 0.04],
    ]);
  });

  test.each([
    ["# time (min), head (m)\n2 -0.5", {}],
    ["Head change (cm),Time (s)\n-50,120", {}],
    ["# Piezometer 30\n2\t-0.5", { units: { time: "min", drawdown: "m" }, positive: "up" }],
    ["time_min,drawdown_m\n2,-0.5", { positive: "up" }],
    ["time_min,007_m,H30_m\n2,0.1,0.5", {}],
    ["Date,Time,Elapsed (min),Head (m),Drawdown (m),Pump\n5.1.2020,10:02,2,11.5,0.5,on", {}],
    ["time_min,drawdown_m,pump\n2,0.5,1\n3,,0\n\nEnd of test, pump off", {}],
  ])("%j is one well's file", (table, keys) => {
    expect(readingsIn(table, { ...OWN, ...keys })).toEqual([["H30", 120, 0.5]]);
  });

  test("an index, notes and missing readings are passed over, and time 0 is kept", () => {
    const table = ",well,time_s,drawdown_m,note\n0,P,0,0,start\n1,P,5,NA,\n2,007,9,1.5,\n";
    expect(readingsIn(table)).toEqual([
      ["P", 0, 0],
      ["007", 9, 1.5],
    ]);
  });

  test("a list may join files and readings", () => {
    const data = ["d.csv", { well: "p", time: "2 min", drawdown_m: 3 }];
    expect(readingsIn("time_s,H30_m\n1,2", { data })).toEqual([
      ["H30", 1, 2],
      ["P", 120, 3],
    ]);
  });
});

const LONG = "well,time_s,drawdown_m\n";
const rowsOf = (pairs) => pairs.map(([time, value]) => `H30,${time},${value}`).join("\n");
const curve = (times, value) => times.map((time) => [time, value(time)]);
const TIMES = Array.from({ length: 12 }, (_, k) => 2 ** k);

test.each([
  ["well,time,drawdown_m\nH30,1,2", {}, 'd.csv, line 1: the column "time" has no unit'],
  ["well,time_s,drawdown\nH30,1,2", {}, "or as units.drawdown in the problem file"],
  ["well,time_m,drawdown_m\nH30,1,2", {}, 'the column "time_m" has the unit "m", which could be metres or minutes'],
  ["well,time (weeks),drawdown_m\nH30,1,2", {}, 'has the unit "weeks", expected a unit of time'],
  [`${LONG}H30,1,2`, { units: { time: "min" } }, 'is in "s" but units.time says "min"'],
  [`${LONG},min,m\nH30,1,2`, {}, 'is in "s" but the row of units says "min"'],
  ["well,time_s,time_min,drawdown_m\nH30,60,2,2", {}, '"time_s" and "time_min" could each be the time'],
  [`${LONG}H30,1,2\n\nH3O,2,3`, {}, 'line 4: the well is "H3O", expected one of the wells; the nearest is "H30"'],
  [`${LONG}7,1,2`, {}, 'the nearest is "007"'],
  [`${LONG}H30,1,2\n,2,3`, {}, "line 3: the reading has no well"],
  [`${LONG}H30,,2\nH30,2,3`, {}, "line 2: the reading has no time"],
  [`${LONG}P,1,2`, OWN, 'expected "H30", whose file this is'],
  [`${LONG}H30,1,`, {}, 'the column "drawdown_m" is empty'],
  [`${LONG}H30,0,0`, {}, "tests[0].data has no reading after the pump starts"],
  [`${LONG}H30,1,2\nH30,2,-9999`, {}, "line 3: -9999 looks like a code for no reading"],
  ["time_s,P_m,H31_m\n1,2,3", {}, 'the column "H31_m" names no well, expected one of the wells; the nearest is "H30"'],
  ["time_s,H31_m\n1,2", {}, 'the nearest is "H30"'],
  ["time_s,P_m,p_ft\n1,2,3", {}, 'are both of the well "P"'],
  ["time_s,drawdown_m\n1,2", {}, "no column says which well was read"],
  ["1 2\n3 4", OWN, "d.csv: column 1 has no unit"],
  ["H30,1,2\nH30,2,3", {}, "line 1: found no header above this row"],
  [`test,${LONG}a,H30,1,2\nb,H30,2,2`, {}, 'line 3: the column "test" changes from "a" to "b"'],
  ["well,time_s,Depth to water (m)\nH30,1,2", {}, "holds levels or depths"],
  ["time_s,H30 level (m)\n1,2", {}, "holds levels or depths"],
  ["time_s,head (m asl)\n1,-2", OWN, "holds levels or depths"],
  ["time_s,head_m\n1,-12.1\n9,-12.5\n90,-12.9", OWN, 'the head of the well "H30" stays 12.1 m or more from zero'],
  [`${LONG}H30,0,3.1\nH30,9,3.5`, {}, 'line 2: the well "H30" reads 3.1 m from zero before pumping starts'],
  [`${LONG}H30,1,0.1\nH30,9,1\nH30,1,0.9`, {}, 'line 4: the well "H30" reads 0.1 m at 1 s and 0.9 m at 1 s'],
  [
    LONG +
      rowsOf([
        ...curve(TIMES, (t) => Math.log2(t)),
        ...curve(TIMES, (t) => 11 - Math.log2(t)).map(([t, s]) => [1.5 * t, s]),
      ]),
    {},
    "on a clock that runs on through recovery",
  ],
  ["well,time_min,s_m\nH30,1,2", { stop: 830 }, "tests[0].stop is 830 with no unit, while the records are in min"],
])("%j is refused", (table, keys, message) => expect(() => readingsIn(table, keys)).toThrow(message));

describe("the sign", () => {
  const rise = curve(TIMES, (time) => -0.1 * Math.log(1 + time));

  test("is judged for each well, even beside a far larger drawdown", () => {
    expect(() => readingsIn(`${LONG}P,1,15\nP,90,18\n${rowsOf(rise)}`)).toThrow(
      'd.csv, line 15: the drawdown has the wrong sign, as the water in the well "H30" rises by 0.7625 m while it is pumped out; say positive: up',
    );
    expect(() => readingsIn("time_s,head_m\n1,0.1\n9,0.8", OWN)).toThrow("say positive: down");
    expect(() => parsed({}, { data: [{ well: "P", time: 1, drawdown: -1 }] })).toThrow(
      "data[0]: the drawdown has the wrong sign",
    );
  });

  test("follows the rates", () => {
    expect(readingsIn(LONG + rowsOf(rise), { rate: -0.01 })).toHaveLength(12);
    expect(() => readingsIn(`${LONG}H30,1,2`, { rate: -0.01 })).toThrow("falls by 2 m while it is injected");
    const reversed = [
      { from: 0, rate: 0.001 },
      { from: 2, rate: -0.1 },
    ];
    expect(readingsIn(LONG + rowsOf([[0.5, 0.01], ...rise.slice(2)]), { rate: reversed })).toHaveLength(11);
    // A recovery may overshoot, but is not negative throughout.
    const overshoot = curve(TIMES, (time) => (time < 3 ? 0.2 : -0.1));
    expect(readingsIn(LONG + rowsOf(overshoot), { stop: 2 })).toHaveLength(12);
    expect(() => readingsIn(LONG + rowsOf(rise), { stop: 0.5 })).toThrow("wrong sign");
  });

  test("is judged in a sparse record, whose bends are no noise", () => {
    const sparse = [-0.1, -0.6, -1.3, -0.9, -0.1].map((value, k) => [10 ** k, value]);
    expect(() => readingsIn(LONG + rowsOf(sparse), { stop: 100 })).toThrow("wrong sign");
  });

  test("is not judged by three noisy readings of a far well", () => {
    const far = "H30,0,0.03\nH30,9,-0.04\nH30,90,-0.02\nH30,900,-0.01";
    expect(readingsIn(`${LONG}P,9,1\nP,900,2\n${far}`)).toHaveLength(6);
  });

  test("is not judged by noise or drift in a well that does not respond", () => {
    const random = createRandom(1);
    for (let trial = 0; trial < 50; trial++) {
      const data = ["P", "H30", "007"].flatMap((well) =>
        [0, ...TIMES].map((time) => {
          const drawdown = (well === "P" ? 0.1 * Math.log(1 + time) : 0) + 0.03 * random.normal();
          return { well, time, drawdown };
        }),
      );
      expect(validateProblem(keysOf({}, { data })).tests[0].data).toEqual(data);
    }
    expect(readingsIn(`${LONG}P,9,1\n${rowsOf(curve(TIMES, () => -0.005))}`)).toHaveLength(13);
  });
});
