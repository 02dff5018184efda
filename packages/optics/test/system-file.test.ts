import { readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "@ao/core";
import { parseSystem } from "@ao/optics";
import { validateSettings } from "@ao/optics/internal";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { stringify } from "yaml";
import { repository } from "../../../tooling/test/helpers.js";
import { systemWith } from "./support.js";

const EVERY_KEY = {
  version: 1,
  telescope: { diameter: 6.5, obscuration: 0.15, zenithDeg: 35 },
  atmosphere: {
    r0: 0.12,
    outerScale: 40,
    layers: [
      { altitude: 0, fraction: 0.75, windSpeed: 10, windDirectionDeg: -20 },
      { altitude: 12_000, fraction: 0.25 },
    ],
  },
  sensors: [
    {
      subapertures: 2,
      directionArcsec: [22, -3],
      altitude: 90_000,
      noiseArcsec: 0.05,
      mask: [
        [1, 0],
        [1, 1],
      ],
      removeModes: ["tip", "tilt"],
      elongation: { launch: [4, 1], thickness: 10_000, spotArcsec: 1.1 },
    },
  ],
  targets: [{ directionArcsec: [6, -4] }],
  reconstructor: {
    method: "toeplitz",
    iterations: 2,
    tolerance: 0.01,
    maxIterations: 50,
    oversampling: 1,
    gradient: "fried",
    solver: "cg",
  },
};
const YAML = stringify(EVERY_KEY);

/** The system as JSON, with the value at a path such as "sensors[0].mask" replaced. */
function edited(path, value) {
  const system = structuredClone(EVERY_KEY);
  const keys = path.match(/\w+/g);
  keys.slice(0, -1).reduce((parent, key) => parent[key], system)[keys.at(-1)] = value;
  return JSON.stringify(system);
}

function pathsIn(value, prefix = "") {
  if (typeof value !== "object") return [];
  return Object.entries(value).flatMap(([key, child]) => [prefix + key, ...pathsIn(child, `${prefix}${key}.`)]);
}

/** Why a text is refused, which must be one line that starts with the file's name. */
function complaint(text) {
  try {
    parseSystem(text, { name: "bench.yaml" });
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(/^bench\.yaml: .*\.$/);
    return error.message.slice("bench.yaml: ".length);
  }
}

describe("a valid system", () => {
  it.each([
    ["YAML", YAML],
    ["JSON", JSON.stringify(EVERY_KEY)],
    ["JSON with tabs", JSON.stringify(EVERY_KEY, null, "\t")],
    ["a byte-order mark and CRLF", `\ufeff${YAML.replaceAll("\n", "\r\n")}`],
    ["lone CRs after a comment", `# bench\n${YAML}`.replaceAll("\n", "\r")],
    ["no-break spaces", YAML.replaceAll(" ", "\u00a0")],
    ["typographic minus signs", YAML.replace(/-(?=\d)/g, "\u2212")],
    ["exponents", YAML.replace("90000", "90e3").replace("0.05", "5E-2")],
    ["document markers", `---\n${YAML}---\n`],
    ["PyYAML's tuples", YAML.replace("launch:", "launch: !!python/tuple")],
  ])("keeps every key when written with %s", (_, text) => {
    expect(parseSystem(text)).toEqual(EVERY_KEY);
  });

  it("may share keys through anchors, and have an empty reconstructor section", () => {
    const text = `${stringify(systemWith({ sensors: undefined }))}
sensors:
  - &first { subapertures: 4, noiseArcsec: 0.1 }
  - { <<: *first, noiseArcsec: 0.2 }
reconstructor:
  # method: dense`;
    const sensors = [0.1, 0.2].map((noiseArcsec) => ({ subapertures: 4, noiseArcsec }));
    expect(parseSystem(text)).toEqual(systemWith({ sensors }));
  });

  it("is what the manual describes", () => {
    const manual = readFileSync(join(repository, "docs/system-file.md"), "utf8");
    expect(parseSystem(/```yaml\r?\n(.*?)```/s.exec(manual)[1]).sensors).toHaveLength(3);
    const keys = pathsIn(EVERY_KEY).map((path) => path.split(".").at(-1));
    expect(keys.filter((key) => isNaN(key) && !manual.includes(`| \`${key}\``))).toEqual([]);
  });
});

describe("an invalid system", () => {
  it.each([
    ["version", 2, "2, expected 1, the newest format"],
    ["telescope", undefined, "missing, expected a section with the keys diameter, obscuration, zenithDeg"],
    ["telescope.diameter", -8, "-8, expected a positive number of metres"],
    ["telescope.diameter", 8000, "8000, expected metres from 1e-6 to 1000"],
    ["telescope.diameter", "6.5", 'the text "6.5", expected a positive number'],
    ["telescope.obscuration", 1, "1, expected a fraction of the diameter"],
    ["telescope.zenithDeg", 90, "90, expected a number of degrees from 0 to below 90"],
    ["atmosphere.r0", 1e-300, "1e-300, expected metres from 1e-6"],
    ["atmosphere.r0", null, "empty, expected a positive number"],
    ["atmosphere.outerScale", 1e20, "100000000000000000000, expected a positive number of metres, from 1e-6 to 1e9"],
    ["atmosphere.layers", [], "a list of 0, expected a list of at least one layer"],
    ["atmosphere.layers[1].altitude", -1, "-1, expected a number of metres, 0 or more"],
    ["atmosphere.layers[0].fraction", 75, "75, expected a number from 0 to 1"],
    ["atmosphere.layers[0].windSpeed", -1, "-1, expected a number of metres per second"],
    ["atmosphere.layers[0].windDirectionDeg", "north", '"north", expected a number of degrees'],
    ["sensors", {}, "an object, expected a list of at least one sensor"],
    ["sensors[0].subapertures", 2.5, "2.5, expected a whole number from 1 to 1024"],
    ["sensors[0].directionArcsec", [1], "a list of 1, expected a pair [x, y]"],
    ["sensors[0].directionArcsec[1]", 4000, "4000, expected a number of arcseconds within ±3600"],
    ["sensors[0].altitude", 90, "90, expected metres above the top layer at 12000"],
    ["sensors[0].altitude", 0, "0, expected a positive number of metres, or no such key for a natural star"],
    ["sensors[0].noiseArcsec", undefined, "missing, expected a number of arcseconds"],
    ["sensors[0].mask", 3, "3, expected a path or rows of 0 and 1"],
    ["sensors[0].removeModes[1]", "coma", '"coma", expected one of tip, tilt, focus'],
    ["sensors[0].elongation.spotArcsec", 0, "0, expected a positive number of arcseconds"],
    ["targets[0]", [1, 2], "a list of 2, expected a section with the keys directionArcsec"],
    ["reconstructor.method", "fastest", '"fastest", expected one of completion, toeplitz, dense'],
    ["reconstructor.iterations", 0, "0, expected a whole number from 1"],
    ["reconstructor.tolerance", 1, "1, expected a number above 0 and below 1"],
    ["reconstructor.oversampling", 5, "5, expected a whole number from 1 to 4"],
  ])("names %s when it is %j", (path, value, rest) => {
    expect(complaint(edited(path, value))).toContain(`${path} is ${rest}`);
  });

  it.each([
    ["diameter:", "diamter:", 'telescope has the unknown key "diamter"; the nearest is "diameter".'],
    ["noiseArcsec:", "noise:", 'sensors[0] has the unknown key "noise"; the nearest is "noiseArcsec".'],
    ["outerScale:", "outer_scale:", 'the nearest is "outerScale".'],
    ["outerScale:", "L0:", 'the nearest is "outerScale".'],
    ["fraction:", "weight:", 'the nearest is "fraction".'],
    ["  zenithDeg:", "zenithDeg:", 'the system has the unknown key "zenithDeg"; it belongs in telescope.'],
    [
      "altitude: 12000\n      fraction: 0.25",
      "{ altitude: 12000, fraction: 0,25 }",
      "with a decimal point and no commas",
    ],
    ["altitude: 12000\n      fraction: 0.25", "{ altitude:12000, fraction: 0.25 }", "put a space after the colon"],
    ["version: 1", "version: 2\nmirrors: []", "version is 2, expected 1"],
    ["fraction: 0.75", "fraction: 0.7", "the fractions of atmosphere.layers add up to 0.95, expected 1."],
    ["    altitude: 90000\n", "", "sensors[0] has elongation but no altitude"],
    ["outerScale: 40", "outerScale: .inf", "atmosphere.outerScale is Infinity"],
    ["  r0: 0.12", "  r0: 0.12\n  r0: 0.2", "unique at line 8"],
    ["  r0", "\tr0", "Tabs are not allowed as indentation at line 7"],
    ["reconstructor:", "---\nreconstructor:", 'the text holds 2 documents divided by "---", expected one.'],
    [/.*/s, "", "the system is empty"],
  ])("explains %j typed as %j", (right, wrong, message) => {
    expect(complaint(YAML.replace(right, wrong))).toContain(message);
  });

  it("gets one sentence whatever stands in place of a value", () => {
    const paths = fc.constantFrom(...pathsIn(EVERY_KEY));
    const nonsense = fc.jsonValue({ maxDepth: 2 }).map((value) => ({ shape: value }));
    const property = fc.property(paths, nonsense, (path, value) => {
      expect(complaint(edited(path, value))).toContain(path.split(".")[0]);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it("is checked in the same words when given as options", () => {
    expect(validateSettings({ iterations: 3 })).toEqual({ iterations: 3 });
    expect(() => validateSettings({ iters: 3 })).toThrow('unknown key "iters"; the nearest is "iterations".');
  });
});
