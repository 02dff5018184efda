import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { encodeArray } from "@ao/io";
import { loadSystem, parseSystem } from "@ao/optics";
import { expect, onTestFinished, test, vi } from "vitest";
import { dataFile, temporaryFolder } from "../../../tooling/test/helpers.js";
import { arrayOf, rowsOf, systemWith } from "./support.js";

const MASK = [
  [0, 1, 1],
  [0, 0, 1],
  [1, 0, 0],
];
const CSV = "0,1,1\n0,0,1\n1,0,0\n";
const masked = (mask, subapertures = 3) =>
  JSON.stringify(systemWith({ sensors: [{ subapertures, noiseArcsec: 0, mask }] }));
const maskIn = (system) => rowsOf(system.sensors[0].mask);
const parseWithCsv = (text) =>
  parseSystem(masked("m.csv"), { name: "s.json", files: { "m.csv": new TextEncoder().encode(text) } });

test.each(["npy", "fits", "csv"])("a mask in %s is found beside the system file", async (format) => {
  const folder = temporaryFolder({ "bench/s.json": masked(`../mask.${format}`) });
  writeFileSync(join(folder, `mask.${format}`), encodeArray(arrayOf(MASK), { format }));
  expect(maskIn(await loadSystem(join(folder, "bench/s.json")))).toEqual(MASK);
});

test("a path may be absolute, or written on Windows, and the system may be a file URL in UTF-16", async () => {
  const folder = temporaryFolder({ "my masks/m.csv": CSV });
  const file = join(folder, "system é.json");
  for (const path of [join(folder, "my masks/m.csv"), "my masks\\m.csv"]) {
    writeFileSync(file, `\ufeff${masked(path)}`, "utf16le");
    expect(maskIn(await loadSystem(pathToFileURL(file)))).toEqual(MASK);
  }
});

test("a border of zeros is dropped", () => {
  expect(maskIn(parseWithCsv("0 0 0 0 0\n0 0 1 1 0\n0 0 0 1 0\n0 1 0 0 0\n0 0 0 0 0\n"))).toEqual(MASK);
});

test("Keck's padded map has its 304 subapertures", (context) => {
  const files = { keck: readFileSync(dataFile(context, "ao/interaction/keck_subap_mask.txt")) };
  const { data, shape } = parseSystem(masked("keck", 20), { files }).sensors[0].mask;
  expect([shape, data.reduce((a, b) => a + b)]).toEqual([[20, 20], 304]);
});

test.each([
  ["1,1\n1,1", ".mask: m.csv has shape (2, 2), expected (3, 3) for 3 subapertures."],
  [`0,0,1,0,0\n${"0,1,1,1,0\n".repeat(3)}0,0,0,0,0`, ".mask: m.csv has shape (5, 5), expected (3, 3)"],
  ["0,1,1\n0,0,0.5\n1,0,0", ".mask: m.csv holds 0.5 at row 1, column 2 (from 0), expected 0 or 1."],
  [
    "1,1,1,1,1,1,1,1,1,1\n".repeat(10),
    ".mask: m.csv has shape (10, 10), expected (3, 3) for 3 subapertures; an image of the pupil belongs in telescope.pupil.",
  ],
  [
    "-1,1,2\n3,4,5\n6,7,-1",
    ".mask: m.csv holds -1 at row 0, column 0 (from 0), expected 0 or 1, or indices that count from 0",
  ],
  ["0,1,1\n0,0,x\n1,0,0", ".mask: m.csv, line 2, column 3"],
  ["0,0,0\n".repeat(3), " has no valid subaperture"],
])("the mask %j is refused", (text, message) => {
  expect(() => parseWithCsv(text)).toThrow(`s.json: sensors[0]${message}`);
});

test("a mask in the file itself is checked", () => {
  expect(() => parseSystem(masked([[true, false], [1]], 2))).toThrow(
    "sensors[0].mask has 1 values in row 1, expected 2.",
  );
});

test("what cannot be read is named", async () => {
  const folder = temporaryFolder({ "s.json": masked("m.npy") });
  const [system, mask] = ["s.json", "m.npy"].map((name) => join(folder, name));
  await expect(loadSystem(system)).rejects.toThrow(
    `${system}: sensors[0].mask: ${mask} cannot be read: there is no such`,
  );
  await expect(loadSystem(folder)).rejects.toThrow(`${folder} cannot be read: it is a folder.`);
  await expect(loadSystem(new URL("data:,"))).rejects.toThrow("expected a local file");
  await expect(loadSystem()).rejects.toThrow("expected a path or a URL");
  expect(() => parseSystem(masked("m.npy"))).toThrow('names "m.npy", which is not among the files');
});

test("a browser fetches the system, and its masks relative to it", async () => {
  const site = { "/app/bench/s.json": masked("../m.csv"), "/app/m.csv": CSV };
  // Made now, since Node needs its version to load Response.
  const notFound = new Response(null, { status: 404 });
  const { node } = process.versions;
  onTestFinished(() => {
    Object.defineProperty(process.versions, "node", { value: node });
    vi.unstubAllGlobals();
  });
  vi.stubGlobal("location", { href: "https://example.test/app/index.html" });
  vi.stubGlobal("fetch", async ({ pathname }) => {
    if (pathname === "/offline") throw new TypeError("Failed to fetch");
    return pathname in site ? new Response(site[pathname]) : notFound;
  });
  Object.defineProperty(process.versions, "node", { value: undefined });
  expect(maskIn(await loadSystem("bench/s.json"))).toEqual(MASK);
  await expect(loadSystem("s.json")).rejects.toThrow("/app/s.json cannot be read: the server answers 404.");
  await expect(loadSystem("/offline")).rejects.toThrow(
    "/offline cannot be read: the request failed (Failed to fetch).",
  );
});
