import { InputError } from "@ao/core";
import { createInversion } from "@ao/toolkit";
import { expect, test } from "vitest";
import { read, RESISTANCE, TABLE, TEXT } from "./support.js";

const inBar = TEXT.replace("8.64 m/d", "1e-10");

test("a table is read as it was saved, and all becomes SI", () => {
  const table =
    "Survey of May\n\nSensor;Easting (ft);Northing (ft);Radius (cm);Pressure (bar)\n007;10;20;50;1,5\nB;30;40;;\n";
  const problem = read(`${inBar}units: { pressure: bar }\nwells: [{ x: 1, y: 2 ft, rate: 86.4 m3/d }]`, table);
  expect(problem.data).toEqual([{ name: "007", x: 3.048, y: 6.096, radius: 0.5, pressure: 1.5e5 }]);
  expect([problem.noise, problem.boundaries[0].pressure, problem.conductivity]).toEqual([100, 2e6, 1e-10]);
  expect(problem.wells).toEqual([{ x: 1, y: 0.6096, rate: expect.closeTo(1e-3, 15) }]);
  expect(read(TEXT.replace("0.001", "2 cm"))).toMatchObject({ noise: 0.02, conductivity: expect.closeTo(1e-4, 18) });
});

// The strip as two rectangles, each of two triangles.
const GMSH = `$MeshFormat\n2.2 0 8\n$EndMeshFormat
$PhysicalNames\n4\n1 1 "west"\n1 2 "east"\n1 3 "Rift"\n2 4 "sand"\n$EndPhysicalNames
$Nodes\n6\n1 0 0 0\n2 40 0 0\n3 100 0 0\n4 0 50 0\n5 40 50 0\n6 100 50 0\n$EndNodes
$Elements\n7\n1 1 2 1 1 1 4\n2 1 2 2 2 3 6\n3 1 2 3 3 2 5
4 2 2 4 1 1 2 5\n5 2 2 4 1 1 5 4\n6 2 2 4 1 2 3 6\n7 2 2 4 1 2 6 5\n$EndElements\n`;
const MESHED = `model: fault-transmissibility
mesh: strip.msh
refine: 1
conductivity: 1
regions: [{ name: sand, conductivity: 1e-4 }]
faults: [{ name: Rift }]
boundaries: [{ name: west, pressure: 20 }, { name: east, pressure: 10 }]
data: heads.csv
noise: 0.001`;

test("a Gmsh mesh names the faults, the boundaries and the regions", () => {
  const { faults, mesh } = createInversion(read(MESHED, TABLE, { "strip.msh": GMSH })).run();
  expect(mesh.cells.shape[0]).toBe(16);
  expect(faults[0].resistance / RESISTANCE).toBeCloseTo(1, 2);
});

test.each([
  [TEXT.replace(/outline.*\n/, ""), TABLE, /outline is missing/],
  [TEXT.replace(", line: [[40, 50], [40, 0]]", ""), TABLE, /line 6: faults\[0\].line is missing/],
  [TEXT.replace("Rift", "outline"), TABLE, /names another part of the mesh/],
  [TEXT.replace("{ line", "{ name: Rift, line"), TABLE, /repeats "Rift"/],
  [TEXT.replaceAll("pressure:", "flux:"), TABLE, /only fluxes/],
  [TEXT.replace("pressure: 20", "pressure: 20, flux: 0"), TABLE, /both pressure and flux/],
  [TEXT.replace("8.64 m/d", "[[1, 0]]"), TABLE, /not a 2 x 2 matrix/],
  [`${TEXT}field: { sigma: 1, delta: 1 }`, TABLE, /one of the two sets/],
  [`${TEXT}field: { delta: 1 }`, TABLE, /field.gamma is missing/],
  [`${TEXT}wells: [{ x: 1, y: 1, z: 1, rate: 1 }]`, TABLE, /wells\[0\].z is given/],
  [TEXT.replace("0.001", "5 Pa"), TABLE, /noise is in "Pa" but another pressure in "m"/],
  [inBar, TABLE.replace("head (m)", "pressure_bar"), /boundaries\[0\].pressure has no unit .* in "bar"/],
  [TEXT, TABLE.replace("head (m)", "pressure (Pa)"), /conductivity is in "m\/d" but the pressures in "Pa"/],
  [TEXT, TABLE.replace("head (m)", "pressure (m)").replace("P3,30", "P3,"), /heads.csv, line 5: the reading has no x/],
  [TEXT, TABLE.replace("head (m)", "depth"), /expected a column for the pressure or head/],
  [TEXT, `${TABLE}\nMean,46,25,15`, /line 10: found "Mean", which looks like a summary/],
  [MESHED.replace("Rift", "Rfit"), TABLE, /"Rfit", expected a named part of the mesh; the nearest is "Rift"/],
  [`${MESHED}\nsize: 3`, TABLE, /size is given with a mesh/],
])("mistake %# is named", (text, table, message) => {
  const parse = () => read(text, table, { "strip.msh": GMSH });
  expect(parse).toThrow(InputError);
  expect(parse).toThrow(message);
});
