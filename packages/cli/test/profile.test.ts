import { readFileSync } from "node:fs";
import { join } from "node:path";
import { frozenFlow, loadSystem, parseSystem } from "@ao/optics";
import { expect, test } from "vitest";
import { dataFile, repository, temporaryFolder } from "../../../tooling/test/helpers.js";
import { systemWithProfile } from "../src/profile/system-text.js";
import { ao, expectFailure, save, succeed } from "./support.js";

const SYSTEM = `# Mine.
telescope: { diameter: 4 }
atmosphere:
  r0: 0.12 # at 500 nm
  outerScale: 25
  layers:
    - { altitude: 0, fraction: 0.6, windSpeed: 8, windDirectionDeg: 30 }
    - { altitude: 8000, fraction: 0.4, windSpeed: 16, windDirectionDeg: 290 }
sensors:
  - &star { subapertures: 8, directionArcsec: [14, 3], noiseArcsec: 0.04 }
  - { <<: *star, directionArcsec: [-8, -12] }
loop: { frameRate: 50 }
`;
const GUESS = SYSTEM.replace("0.12", "0.2").replace("8000", "1000").replace("290", "0");
const read = (...path) => readFileSync(join(...path), "utf8");

function expectTruth({ r0, layers }) {
  expect(Math.abs(r0 / 0.12 - 1)).toBeLessThan(0.05);
  expect(layers).toHaveLength(2);
  expect(Math.abs(layers[1].altitude - 8000)).toBeLessThan(600);
  expect(Math.abs(layers[1].windSpeed - 16)).toBeLessThan(1);
  expect(Math.abs(layers[1].windDirectionDeg - 290)).toBeLessThan(4);
}

test.for(["covariance", "sparse"])("%s finds the layers and winds of CANARY-like slopes", async (method, context) => {
  const files = [1, 2].map((sensor) => dataFile(context, `ao/slopes/dasp_canary_wfs${sensor}.fits`));
  const system = join(repository, "examples/canary-profile/system.yaml");
  const flags = `--xy-last --slope-unit 0.171875arcsec --frames 250 --method ${method}`.split(" ");
  const { layers, warnings } = await succeed(temporaryFolder(), ["profile", system, ...files, ...flags]);
  await context.annotate(JSON.stringify(layers));
  expect([layers.length, warnings]).toEqual([2, []]);
  [0, 12_376].forEach((altitude, l) => expect(Math.abs(layers[l].altitude - altitude)).toBeLessThan(1500));
  [10, 15].forEach((speed, l) => expect(Math.abs(layers[l].windSpeed / speed - 1)).toBeLessThan(0.25));
  // DASP's 45° and 135° run clockwise from −y.
  [225, 135].forEach((angle, l) => expect(Math.abs(layers[l].windDirectionDeg - angle)).toBeLessThan(10));
  expect(Math.abs(layers[0].fraction - layers[1].fraction)).toBeLessThan(0.15);
});

test("closed-loop telemetry, at the rate that it states, gives a system with only its atmosphere changed", async () => {
  const folder = temporaryFolder({ "true.yaml": SYSTEM, "guess.yaml": GUESS.replace("Rate: 50", "Rate: 500") });
  await succeed(folder, "simulate true.yaml --frames 150 --telemetry loop.fits");
  const found = await succeed(folder, "profile guess.yaml loop.fits -o out.yaml --plot out.png");
  expect(found).toMatchObject({
    isPseudoOpenLoop: true,
    warnings: [],
    notes: [expect.stringMatching(/RATE of 50 Hz/)],
  });
  expectTruth(found);
  expectTruth(parseSystem(read(folder, "out.yaml")).atmosphere);
  const others = (name) => read(folder, name).replace(/r0: [\d.]+|.*altitude.*/g, "");
  expect(others("out.yaml")).toBe(others("guess.yaml"));
  expect(readFileSync(join(folder, "out.png"), "latin1").slice(1, 4)).toBe("PNG");

  const brief = "profile true.yaml loop.fits --frames 16 --max-altitude 1000";
  expect((await succeed(folder, `${brief} --slope-unit arcsec`)).warnings.join()).toMatch(/mirrors' shape alone/);
  await expectFailure(folder, `${brief} --applied-unit 1e6m`, 2, /r0 of .* check --slope-unit and --applied-unit/);
});

test("files for each sensor are pooled over runs", async () => {
  const folder = temporaryFolder({ "guess.yaml": GUESS });
  for (const [seed, run] of ["a", "b"].entries()) {
    const flow = frozenFlow(parseSystem(SYSTEM), { seed });
    const frames = Array.from({ length: 80 }, () => [...flow.next().slopes]);
    const length = frames[0].length / 2;
    for (const sensor of [0, 1]) {
      const data = Float64Array.from(frames.flatMap((slopes) => slopes.slice(sensor * length, (sensor + 1) * length)));
      save(folder, `${run}${sensor}.npy`, { data, shape: [80, length] });
    }
  }
  const found = await succeed(folder, "profile guess.yaml a0.npy a1.npy b0.npy b1.npy --max-altitude 10000");
  expect(found).toMatchObject({ runs: 2, frames: 160 });
  expectTruth(found);
  await expectFailure(folder, "profile guess.yaml a0.npy a1.npy b0.npy", 2, /3 files, expected 2 for each run/);
  await expectFailure(folder, "profile guess.yaml a0.npy a1.npy b0.npy b1.npy --applied a0.npy", 2, /for 2 runs/);
});

const MASK = { data: new Uint8Array(64).fill(1), shape: [8, 8] };
const withMask = SYSTEM.replace("subapertures: 8,", "subapertures: 8, mask: mask.fits,");
const aliased = `${withMask.replace("layers:", "layers: &sky")}truth: { atmosphere: { layers: *sky } }\n`;

test.each([
  ["out/reduced.yaml", withMask.replaceAll("\n", "\r\n")],
  ["out/reduced.yaml", aliased],
])("with no slopes the system's own profile is reduced, and stays as the truth (%#)", async (output, text) => {
  const folder = temporaryFolder({ "system.yaml": text, "out/empty": "" });
  save(folder, "mask.fits", MASK);
  const { stdout } = await ao(folder, `profile system.yaml --layers 1 -o ${output}`);
  expect(stdout).toMatch(/Reduced to 1 layer/);
  const [before, after] = await Promise.all(["system.yaml", output].map((name) => loadSystem(join(folder, name))));
  const layers = [expect.objectContaining({ fraction: 1 })];
  const truth = { atmosphere: { layers: before.atmosphere.layers } };
  expect(after).toEqual({ ...before, atmosphere: { ...before.atmosphere, layers }, truth });
  expect(read(folder, output).startsWith("# Mine.")).toBe(text !== aliased);
});

test.each([
  ["out.yaml", SYSTEM.replace(/layers:[^]*(?=sensors)/, "profile: eso-9 # a table\n")],
  ["out.yaml", `${SYSTEM}truth: { samples: 3 }`],
  ["out.yaml", `${SYSTEM}truth:\n  atmosphere:\n    r0: 0.1 # worse\n`],
  ["out.json", SYSTEM],
])("new layers and true ones go into any form of file (%#)", (name, text) => {
  const folder = temporaryFolder();
  const before = parseSystem(text);
  const [layers, trueLayers] = [700, 900].map((altitude) => [{ altitude, fraction: 1 }]);
  const output = { name, path: join(folder, name) };
  const written = systemWithProfile(text, join(folder, "system.yaml"), output, { layers, trueLayers });
  const truth = { ...before.truth, atmosphere: { ...before.truth?.atmosphere, layers: trueLayers } };
  expect(parseSystem(written)).toEqual({ ...before, atmosphere: { ...before.atmosphere, layers }, truth });
  expect(written.startsWith(name === "out.json" ? "{" : "# Mine.")).toBe(true);
});

test.each([
  ["system.yaml --method sparse", /--method bears on telemetry/],
  ["system.yaml --layers 0", /--layers is 0/],
  ["system.yaml -o out.fits", /ends in .yaml or .json/],
  ["system.yaml -o system.yaml", /is also an input/],
  ["few.npy system.yaml", /system file before the slopes/],
  ["system.yaml few.npy ./few.npy", /few.npy is given twice/],
  ["system.yaml few.npy -o out.yaml", /has 3 frames, expected at least 16/],
])("ao profile %s is refused", async (line, cause) => {
  const folder = temporaryFolder({ "system.yaml": SYSTEM });
  save(folder, "few.npy", { data: new Float64Array(3 * 256).fill(1e-6), shape: [3, 2, 2, 8, 8] });
  await expectFailure(folder, `profile ${line}`, 2, cause);
});
