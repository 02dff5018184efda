import { readFileSync } from "node:fs";
import { join } from "node:path";
import { decodeArray } from "@ao/io";
import { loadSystem, parseSystem } from "@ao/optics";
import { geometryOf, profileScales, truthOf } from "@ao/optics/internal";
import { expect, test } from "vitest";
import { dataFile, temporaryFolder } from "../../../tooling/test/helpers.js";
import { rowsOf, systemWith } from "./support.js";

const withProfile = (profile, rest) => systemWith({ atmosphere: { r0: 0.15, outerScale: 25, profile }, ...rest });
const layersOf = (profile, files) => parseSystem(JSON.stringify(withProfile(profile)), { files }).atmosphere.layers;
const fromTable = (text) => layersOf("p.csv", { "p.csv": new TextEncoder().encode(text) });
const column = (layers, key) => layers.map((layer) => layer[key]);
const closeTo = (values, digits = 9) => values.map((value) => expect.closeTo(value, digits));
const shares = (values) => values.map((value) => value / values.reduce((a, b) => a + b));

test("ESO's 35 layers are those of the published table, in each quartile", (context) => {
  const rows = rowsOf(decodeArray(readFileSync(dataFile(context, "ao/profiles/eso_35_layers.fits"))));
  ["eso-35", "eso-35-q1", "eso-35-q2", "eso-35-q3", "ESO-35-Q4"].forEach((name, i) => {
    const layers = layersOf(name);
    expect(column(layers, "altitude")).toEqual(rows[0]);
    expect(column(layers, "fraction")).toEqual(closeTo(shares(rows[1 + i])));
    expect(column(layers, "windSpeed")).toEqual(closeTo(rows[6 + i], 2));
  });
});

test("Mauna Kea's and ESO's nine layers are as published", (context) => {
  for (const [name, percentile] of Object.entries({ "mauna-kea-good": 25, "mauna-kea": 50, "mauna-kea-poor": 75 })) {
    const text = readFileSync(dataFile(context, `ao/profiles/atm_mk13n${percentile}p.conf`), "utf8");
    const values = (key) => new RegExp(`atm.${key} = \\[(.*?)\\]`).exec(text)[1].trim().split(/ +/).map(Number);
    const layers = layersOf(name);
    expect([column(layers, "altitude"), column(layers, "windSpeed")]).toEqual([values("ht"), values("ws")]);
    expect(column(layers, "fraction")).toEqual(closeTo(shares(values("wt"))));
    expect(fromTable(text).flatMap(Object.values)).toEqual(closeTo(layers.flatMap(Object.values)));
    const scalar = (key) => parseFloat(new RegExp(`atm.${key} *= (.*)`).exec(text)[1]);
    expect(profileScales(name)).toMatchObject({ r0: scalar("r0z"), outerScale: scalar("L0") });
  }
  const [plain, windy] = ["eso_9_layers", "nine_layers_with_winds"].map((name) =>
    fromTable(readFileSync(dataFile(context, `ao/profiles/${name}.csv`), "utf8")),
  );
  for (const key of ["altitude", "fraction"]) expect(column(layersOf("eso-9"), key)).toEqual(column(plain, key));
  for (const key of ["windSpeed", "windDirectionDeg"])
    expect(column(layersOf("eso-9"), key)).toEqual(column(windy, key));
});

test.each([
  "altitude,fraction,wind speed,wind direction\n0,0.75,10,30\n8500,0.25,20,-45",
  "Wind Direction (deg);Height [km];Cn² dh;Speed (km/h)\r\n30;0;3e-13;36\r\n-45;8,5;1e-13;72",
  "# A night's median\nh\t%\tv\tdir\nkm\t\tm/s\tdeg\n0\t75\t10\t30\n8.5\t25\t20\t-45",
  "0 3 10 30\n8500 1 20 -45",
])("the table %j gives the same two layers", (text) => {
  expect(fromTable(text).flatMap(Object.values)).toEqual(closeTo([0, 0.75, 10, 30, 8500, 0.25, 20, -45]));
});

test.each([
  ["height,weight\n0,1\n8.5,1", 'the column "height" reaches only 8.5 and has no unit'],
  ["height (ft),weight\n0,1\n8500,1", 'the column "height (ft)" has an unknown unit'],
  ["height,cn2\n0,1\n8500,-1", 'line 3: found "-1" in the column "cn2", expected a number, 0 or more'],
  ["height,cn2\n0,1\n,1", "line 3"],
  ["height,cn2,percent\n0,1,1", '"cn2" and "percent" could each be the strength'],
  ["height,seeing\n0,1", "no column holds the strength"],
  ["height,cn2,direction\n0,1,5", "no column holds the wind speed"],
  ["height,cn2\n0,0", "has no layer with any strength"],
  ["1 2 3 4 5 6", "found 6 columns"],
  ["atm.ht = [0 500]\n# atm.wt = [1 1]", "has no atm.wt"],
  ["atm.ht = [0 500]\r\natm.wt = [1]", "line 2: atm.wt has 1 values, expected 2"],
  ["atm.ht = [0 5]*1000\natm.wt = [1 1]", 'line 1: atm.ht holds "[0"'],
])("the table %j is refused", (text, message) => {
  expect(() => fromTable(text)).toThrow(/^atmosphere.profile: p.csv/);
  expect(() => fromTable(text)).toThrow(message);
});

test("MAOS's lists may run over lines, and the last of each counts", () => {
  const layers = fromTable("atm.wt = [1 1]\natm.ht=[0, # ground\n 8.5e3];\natm.wt = [3 1]\natmr.ht = [0]");
  expect(layers.flatMap(Object.values)).toEqual([0, 0.75, 8500, 0.25]);
});

test("a file of arrays is answered with what would serve", () => {
  expect(() => layersOf("p.fits", { "p.fits": new Uint8Array(2880) })).toThrow(
    /without headings, expected a text table/,
  );
});

test("a name that is not known is answered with those that are", () => {
  expect(() => layersOf("eso35")).toThrow('atmosphere.profile is "eso35", expected one of eso-9, eso-35,');
});

test("the truth may have its own table and r0, and keeps the model's other keys", async () => {
  const system = withProfile("eso-9", { truth: { atmosphere: { r0: 0.3, profile: "sky/p.csv" } } });
  const folder = temporaryFolder({ "s.json": JSON.stringify(system), "sky/p.csv": "h,weight\n100,1\n9000,3" });
  const loaded = await loadSystem(join(folder, "s.json"));
  const [model, truth] = [geometryOf(loaded), truthOf(loaded)];
  expect([model.layers.length, column(truth.layers, "fraction"), truth.outerScale]).toEqual([9, [0.25, 0.75], 25]);
  expect(truth.turbulence.structureFunction(1) / model.turbulence.structureFunction(1)).toBeCloseTo(0.5 ** (5 / 3), 9);
});
