import { decodeArray } from "@ao/io";
import { fem } from "@ao/toolkit";
import { expect, test } from "vitest";
import { encodeTable } from "../src/files/csv.js";
import { quantity } from "../src/invert/reports/common.js";
import { faultReporter } from "../src/invert/reports/fault.js";
import { gridOver } from "../src/invert/reports/grid.js";
import { oscillatoryReporter } from "../src/invert/reports/oscillatory.js";
import { at } from "./support.js";

const textOf = (bytes) => Buffer.from(bytes).toString();
const mesh = fem.gridMesh([3, 2], {
  bounds: [
    [0, 3],
    [0, 2],
  ],
});
const ramp = Float64Array.from({ length: 12 }, (_, i) => mesh.points.data[2 * i] + 10 * mesh.points.data[2 * i + 1]);

test("a table keeps numbers exact, and text from being run or split", () => {
  const names = ["=1+1", " @x", "-5", "'a", 'say "b"', "a,b", "a;b", "two\nlines", "../x"];
  expect(textOf(encodeTable(["a"], [names, [-5, 0.1 + 0.2, undefined]]))).toBe(
    `a\n'=1+1,' @x,'-5,''a,"say ""b""","a,b","a;b","two\nlines",../x\n-5,0.30000000000000004,\n`,
  );
  expect([...encodeTable(["é"], [])]).toEqual([0xef, 0xbb, 0xbf, 0xc3, 0xa9, 10]);
});

test("quantities have three digits", () => {
  const values = [0.005357, 462.6, 999.7, 12345, 2e5, 0.05006];
  expect(values.map(quantity)).toEqual(["5.36e-3", "463", "1000", "12300", "2.00e5", "0.0501"]);
});

test("a grid has round coordinates, reaches the mesh's very edge, and is NaN beyond it", () => {
  const { x, y, sample } = gridOver(mesh, [
    [0.31, 3.5],
    [0, 1],
  ]);
  expect([x[0], x[1], x.at(-1), y[0], y.at(-1)]).toEqual([0.3, 0.32, 3.5, 0, 1]);
  const grid = sample(ramp);
  const errors = [...y].flatMap((v, row) => [...x].map((u, column) => [u, at(grid, row, column) - u - 10 * v]));
  expect(errors.filter(([u, error]) => (u > 3 ? !Number.isNaN(error) : !(Math.abs(error) < 1e-12)))).toEqual([]);
});

test("a phasor's lag is behind its own test's rate, and an aquifer is a [y, x] grid, told in m²/d too", async () => {
  const wells = [
    { name: "A", x: 1, y: 1 },
    { name: "B", x: 2, y: 1 },
  ];
  const [rate, observed, fitted] = [
    { re: 0, im: 2 },
    { re: 3, im: 0 },
    { re: 0, im: -4 },
  ];
  const { files, rows } = await oscillatoryReporter.report(
    { field: "uniform", storativity: 1e-4, wells, tests: [{ pump: "A" }] },
    {
      ...{ status: "converged", transmissivity: 1e-3, storativity: 1e-4, rmse: 1, noise: 1 },
      relativeErrors: { transmissivity: 0.025 },
      fields: [{ name: "lnT", mesh, estimate: ramp, deviation: ramp.map((value) => 2 * value) }],
      phasors: [{ test: 0, pump: "A", well: "B", period: 10, rate, observed, fitted }],
    },
  );
  expect(textOf(files.get("fitted_phasors.csv")).split("\n")[1]).toBe(
    `1,A,B,10,0,2,3,0,3,${Math.PI / 2},0,-4,4,${Math.PI}`,
  );
  expect(rows.slice(0, 2).map(([, value]) => value)).toEqual(["1.00e-3 m²/s = 86.4 m²/d ± 2.5%", "1.00e-4, as given"]);
  const [x, y, estimate, deviation] = ["grid_x", "grid_y", "lnT_estimate", "lnT_std"].map((name) =>
    decodeArray(files.get(`${name}.npy`)),
  );
  const [row, column] = [y.data.indexOf(0.8), x.data.indexOf(2.1)];
  expect([estimate, deviation].map((field) => at(field, row, column).toFixed(9))).toEqual([
    "10.100000000",
    "20.200000000",
  ]);
  expect(oscillatoryReporter.names).toEqual(expect.arrayContaining([...files.keys()]));
});

test("faults are written one after another, each in order along its length", async () => {
  const fault = (name, x, path) => {
    const [estimate, deviation] = [x, -x].map((base) => Float64Array.of(base + 2, base, base + 1));
    const line = fem.createMesh({
      points: [
        [x, 2],
        [x, 0],
        [x, 1],
      ],
      cells: [
        [1, 2],
        [2, 0],
      ],
    });
    const prior = { priorMean: new Float64Array(3), priorDeviation: new Float64Array(3) };
    return { name, mesh: line, path, estimate, deviation, ...prior, resistance: 1, varianceRatio: 0.5 };
  };
  const path = { vertices: Int32Array.of(1, 2, 0), distances: Float64Array.of(0, 1, 2) };
  const { files, ...report } = await faultReporter.report(
    {},
    {
      ...{
        status: "converged",
        rmse: 1,
        noise: 2,
        mesh,
        pressure: ramp,
        flux: new Float64Array(24),
        eigenvalues: Float64Array.of(2),
      },
      faults: [fault("../x", 1, path), fault("=A1", 2)],
      readings: [{ x: 0.5, y: 1, pressure: 3, fitted: 4 }],
    },
  );
  const values = (name) => [...decodeArray(files.get(name)).data];
  expect([report.values.noise, report.rows.join()]).toEqual([2, expect.stringContaining("estimated noise of 2.00")]);
  expect(values("ln_resistance_estimate.npy")).toEqual([1, 2, 3, 4, 2, 3]);
  expect(values("fault_points.npy")).toEqual([1, 0, 1, 1, 1, 2, 2, 2, 2, 0, 2, 1]);
  expect(values("fault_index.npy")).toEqual([0, 0, 0, 1, 1, 1]);
  expect(textOf(files.get("fault_estimate.csv"))).toContain("\n../x,2,1,2,3,1,0,0\n'=A1,,2,2,4,0,0,0\n");
  expect([...files.keys()].sort()).toEqual([...faultReporter.names].sort());
});
