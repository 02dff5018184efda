import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { InputError } from "@ao/core";
import { gridMesh, meshMeasure } from "@ao/fem";
import { dataFile, repository, temporaryFolder } from "../../../../tooling/test/helpers.js";
import { loadProblem, parseProblem, validateProblem } from "../../src/problem/load.js";
import { keysOf, parsed, READINGS, WELLS } from "./support.js";

const SHORTEST = `model: transient-hydraulic
field: uniform                 # or { sigma: 1, range: 20, smoothness: 1 } for a map of ln T
wells: [{ name: P, x: 0, y: 0 }, { name: H30, x: 30, y: 0 }]   # or a CSV file; radius optional
tests: [{ pump: P, rate: 0.00912, data: drawdown.csv }]        # m³/s; columns well, time_s, drawdown_m
`;
const RECORDS = "well,time_s,drawdown_m\nH30,60,0.25\n";

/** A square of side 200 round the origin, whose west side is named. */
const SQUARE = `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 1 "river"\n$EndPhysicalNames
$Nodes\n4\n1 -100 -100 0\n2 100 -100 0\n3 100 100 0\n4 -100 100 0\n$EndNodes
$Elements\n3\n1 1 2 1 1 4 1\n2 2 2 2 1 1 2 3\n3 2 2 2 1 1 3 4\n$EndElements\n`;

test("a problem is loaded with the files beside it, in any encoding", async () => {
  const folder = temporaryFolder({ "drawdown.csv": RECORDS });
  writeFileSync(join(folder, "p.yaml"), SHORTEST, "latin1");
  expect(await loadProblem(join(folder, "p.yaml"))).toStrictEqual({
    model: "transient-hydraulic",
    field: "uniform",
    wells: [WELLS[0], { name: "H30", x: 30, y: 0 }],
    tests: [{ pump: "P", rate: 0.00912, data: READINGS }],
  });
  const lone = join(temporaryFolder({ "p.yaml": SHORTEST }), "p.yaml");
  await expect(loadProblem(lone)).rejects.toThrow(/p.yaml, line 4: tests\[0\].data: .*drawdown.csv cannot be read/);
});

test("every quantity comes out in SI units, and checking the result again changes nothing", () => {
  const top = {
    units: { length: "ft", drawdown: "cm", time: "h", rate: "L/s" },
    field: { sigma: 2, range: 100, smoothness: 2 },
    storativity: { sigma: 1, range: "2 km" },
    leakage: "0.864 1/d",
    noise: 2,
    refine: 1,
    mesh: { file: "m.msh", fixedHead: "river" },
    wells: [{ name: "P", x: 10, y: "-2 m", radius: "5 in" }],
  };
  const rate = [
    { from: 0, rate: 5 },
    { from: "30 min", rate: "864 m³/d" },
  ];
  const keys = { name: "steps", rate, stop: 2, data: [{ well: "p", time: 0.5, drawdown: 50 }] };
  const problem = parsed(top, keys, { "m.msh": SQUARE });
  const near = (value) => expect.closeTo(value, 12);
  expect(problem).toMatchObject({
    field: { sigma: 2, range: near(30.48), smoothness: 2 },
    storativity: { sigma: 1, range: 2000 },
    leakage: near(1e-5),
    noise: 0.02,
    refine: 1,
    mesh: { fixedHead: ["river"] },
    wells: [{ name: "P", x: near(3.048), y: -2, radius: near(0.127) }],
  });
  expect(problem.tests).toEqual([
    {
      name: "steps",
      pump: "P",
      rate: [
        { from: 0, rate: 0.005 },
        { from: 1800, rate: near(0.01) },
        { from: 7200, rate: 0 },
      ],
      data: [{ well: "P", time: 1800, drawdown: 0.5 }],
    },
  ]);
  expect(meshMeasure(problem.mesh.mesh)).toBeCloseTo(60.96 ** 2, 9);
  expect(validateProblem(problem)).toStrictEqual(problem);
});

// The factors are those of NIST Special Publication 811.
test.each([
  ["1 gpm", 6.30902e-5],
  ["1 gal/d", 4.381264e-8],
  ["1 cfs", 2.831685e-2],
  ["1 ft^3/min", 4.719474e-4],
  ["3.6 m3 h-1", 1e-3],
  ["60 litres per minute", 1e-3],
  ["86.4 ML/d", 1],
  ["60 mL/min", 1e-6],
  ["1e-3", 1e-3],
])("a rate of %s is %d m³/s", (rate, expected) => {
  expect(parsed({}, { rate }).tests[0].rate / expected).toBeCloseTo(1, 6);
});

test("names stay as they are written", () => {
  const names = ["007", "1e3", "1.10", "true", "__proto__", "constructor"];
  const text = `model: transient-hydraulic\nfield: uniform
wells: [${names.map((name, x) => `{ name: ${name}, x: ${x}, y: 0 }`)}]
tests: [{ name: 01, pump: 007, rate: 1, data: { ${names.map((name) => `${name}: d.csv`)} } }]`;
  const { wells, tests } = parseProblem(text, { files: { "d.csv": "time_s,drawdown_m\n1,2" } });
  expect([wells.map(({ name }) => name), tests[0].data.map(({ well }) => well)]).toEqual([names, names]);
  expect(tests[0]).toMatchObject({ name: "01", pump: "007" });
});

describe("a table of wells", () => {
  const wellsIn = (table, top = {}) => parsed({ wells: "w.csv", ...top }, {}, { "w.csv": table }).wells;

  test.each([
    "name,x,y,radius\nP,0,0,0.1\nH30,30,-1\n1e3,2,90,",
    "ID;Northing (km);Easting [m];Diameter (mm);Well name;Top\n1;0;0;200;P;3\n2;-0,001;30;;H30;4\n3;0,09;2;;1e3;5",
  ])("%j is read", (table) => {
    expect(wellsIn(table)).toStrictEqual([{ ...WELLS[0], radius: 0.1 }, WELLS[1], { name: "1e3", x: 2, y: 90 }]);
  });

  test.each([
    ["well,x,y\nP,0,0\np,1,1", {}, 'w.csv, line 3: this well is named "p" and another "P"'],
    ["well,x,y\nP,0,0\nP,1,1", {}, 'line 3: this well repeats the name "P"'],
    ["well,x,y\nP,0,\nH30,1,1", {}, "line 2: the well has no y"],
    ["well,x,y\nP,1,2\nTotal,1,2", {}, 'line 3: the row "Total" looks like a summary'],
    ["well,x_ft,y\nP,0,0", {}, 'the column "y" has no unit'],
    [
      "well,x_m,y_m\nP,0,0\nH30,3,4",
      { units: { length: "ft", drawdown: "m" } },
      'is in "m" but units.length says "ft"',
    ],
    ["well,x,y,radius\nP,0,0,0", {}, "line 2: the radius is 0"],
    ["well,x,y,radius_yd\nP,0,0,1", {}, 'the column "radius_yd" is not understood'],
    ["well,lon,lat\nP,4.7,52.1", {}, "expected a column for the x coordinate"],
  ])("%j is refused", (table, top, message) => expect(() => wellsIn(table, top)).toThrow(message));
});

test.each([
  [{ version: 2, extra: 1 }, {}, "version is 2, expected 1, the newest format"],
  [{ model: "theis" }, {}, 'model is "theis", expected one of transient-hydraulic'],
  [{ feild: 1 }, {}, 'the problem has the unknown key "feild"; the nearest is "field"'],
  [{ rate: 1 }, {}, "it belongs in"],
  [{}, { Q: 1 }, 'tests[0] has the unknown key "Q"; the nearest is "rate"'],
  [{ field: undefined }, {}, "field is missing, expected uniform, or a prior"],
  [{ field: { sigma: 1 } }, {}, "field.range is missing, expected a positive number, in m"],
  [{ storativity: 2 }, {}, "storativity is 2, expected uniform, a number above 0 and at most 1"],
  [{ leakage: "yes" }, {}, 'leakage is "yes", expected none, uniform, or a positive leakance'],
  [{ units: { time: "m" } }, {}, 'units.time is "m", expected a unit of time'],
  [{ wells: [{ name: "P", x: 0 }] }, {}, "wells[0].y is missing"],
  [{}, { pump: "H3" }, 'tests[0].pump is "H3", expected one of the wells; the nearest is "H30"'],
  [{}, { rate: "0,009" }, 'tests[0].rate is the text "0,009", expected a number, in m3/s or with its unit'],
  [{}, { rate: 788 }, 'tests[0].rate reaches 788 m3/s, expected at most 50; give its unit, as in "788 m3/d"'],
  [{}, { rate: 0 }, "tests[0].rate is 0 throughout"],
  [{}, { rate: [{ from: 5, rate: 1 }], stop: 5 }, "tests[0].stop is 5 s, expected a time after the step before it"],
  [{}, { rate: [{ from: 0 }] }, "tests[0].rate[0].rate is missing"],
  [{}, { data: [] }, "tests[0].data is a list of 0"],
  [{}, { data: [{ well: "P", time: 1 }] }, "tests[0].data[0].drawdown is missing"],
  [{}, { data: [{ ...READINGS[0], well: "H3" }] }, 'tests[0].data[0].well is "H3"'],
  [{}, { data: [{ ...READINGS[0], head: 1 }] }, 'tests[0].data[0] has the unknown key "head"'],
  [{}, { data: { H3: "m.msh" } }, 'tests[0].data has the key "H3", expected one of the wells'],
  [{}, { data: { H30: 5 } }, "tests[0].data.H30 is 5, expected a file's path"],
  [{}, { data: "x.csv" }, 'tests[0].data names "x.csv", which is not among the files'],
  [{ mesh: { file: "m.msh", fixedHead: ["River"] } }, {}, 'mesh.fixedHead[0] is "River", expected a named boundary'],
  [{ mesh: { fixedHead: [] } }, {}, "mesh.file is missing"],
  [{ mesh: "m.msh", wells: [{ name: "P", x: 101, y: 0 }] }, {}, 'mesh does not reach the well "P" at (101, 0) m'],
])("%j with the test %j is refused", (top, keys, message) => {
  expect(() => parsed(top, keys, { "m.msh": SQUARE })).toThrow(message);
});

test("a fault in the problem file is given its line", () => {
  const options = { name: "p.yaml", files: { "drawdown.csv": RECORDS } };
  expect(() => parseProblem(SHORTEST.replace("y: 0 }]", "y: a }]"), options)).toThrow(
    'p.yaml, line 3: wells[1].y is "a"',
  );
  expect(() => parseProblem(SHORTEST.replace("pump: P", "pump: Q"), options)).toThrow("p.yaml, line 4: tests[0].pump");
});

test("an object may have the file's keys or a mesh, but no file's name", () => {
  expect(validateProblem(keysOf({}, { rate: "10 L/s" }))).toEqual(keysOf());
  expect(() => validateProblem(keysOf({ wells: "w.csv" }))).toThrow(/^wells names the file "w.csv".*loadProblem/);
  expect(() => validateProblem("p.yaml")).toThrow("await loadProblem");
  const line = gridMesh([[0, 1, 2]]);
  expect(() => validateProblem(keysOf({ mesh: { mesh: line } }))).toThrow("mesh has lines, expected triangles");
});

test("whatever stands in place of a value gives a problem or an InputError", () => {
  const keys = structuredClone(
    keysOf({ field: { sigma: 1, range: 2 }, units: { time: "s" }, mesh: undefined }, { stop: 9 }),
  );
  const visit = (parent) =>
    Object.entries(parent).forEach(([key, value]) => {
      for (const odd of [null, undefined, NaN, -1, "", "a", true, [], [null], {}, { mesh: {} }]) {
        parent[key] = odd;
        try {
          validateProblem(keys);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
          expect(error.message).toMatch(/, expected |unknown key|wrong sign/);
          expect(error.message).not.toMatch(/Invalid input|undefined/);
        }
      }
      parent[key] = value;
      if (typeof value === "object") visit(value);
    });
  visit(keys);
});

test("the reference's problem files are valid", () => {
  const page = readFileSync(join(repository, "docs/problem-file.md"), "utf8");
  const files = { "drawdown.csv": RECORDS, "site.msh": SQUARE, "h30.txt": "1 -0.5", "h90.txt": "1 -0.1" };
  const problems = [...page.matchAll(/```yaml\n(model:.*?)```/gs)].map(([, text]) => parseProblem(text, { files }));
  expect(problems.map(({ tests }) => tests.length)).toEqual([1, 2]);
});

describe("published records load unchanged", () => {
  test("Oude Korendijk, whose header is a comment, and Gridley, which has none", async (context) => {
    const [korendijk, gridley] = ["piezometer_h30", "gridley_well_1"].map((name) => ({
      d: readFileSync(dataFile(context, `pde/pumping-tests/${name}.txt`)),
    }));
    const data = { H30: "d" };
    const first = parsed({}, { data }, korendijk).tests[0].data;
    expect([first.length, first[0]]).toEqual([34, { well: "H30", time: 6, drawdown: 0.04 }]);
    const second = parsed({ units: { time: "d", drawdown: "m" }, positive: "up" }, { data }, gridley).tests[0].data;
    expect([second.length, second[0]]).toEqual([22, { well: "H30", time: 0.00208 * 86400, drawdown: 0.091 }]);
  });

  test("Horkheim", (context) => {
    const [w, d] = ["wells", "p44"].map((name) =>
      readFileSync(dataFile(context, `pde/tomography/horkheim_${name}.csv`)),
    );
    const { wells, tests } = parsed({ wells: "w" }, { pump: "p44", data: "d" }, { w, d });
    expect([wells.length, wells[1], tests[0].data.length]).toEqual([
      8,
      { name: "p16", x: 19.68, y: 0, radius: 0.1 },
      312,
    ]);
  });
});
