// ao info and ao convert.
import { readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { decodeArray, decodeSparse, encodeVariables, formatOf, openVariables } from "@ao/io";
import { describe, expect, test } from "vitest";
import { dataFile, temporaryFolder } from "../../../tooling/test/helpers.js";
import { ao, expectFailure, load, succeed } from "./support.js";

const BIG = 2n ** 60n + 1n;
const VARIABLES = {
  grid: { data: Float32Array.of(1.5, NaN, 0, -Infinity, -2, 7), shape: [2, 3] },
  ticks: { data: BigInt64Array.of(-3n, BIG), shape: [1, 2] },
  wave: { data: Float64Array.of(3, 4, 0, 0, 0, -13), shape: [3, 1], complex: true },
  K: { shape: [2, 3], rowIndices: [0, 1, 0], columnIndices: [2, 0, 2], values: [1, -4, 2] },
  "well.label": "B2",
};
const HEADER_ONLY = { kind: "empty", description: "no data", header: { OBSERVER: "nobody" } };
const HOSTILE = "../a\u001b[2J\n\u202e'";

function folderWith(files, texts) {
  const folder = temporaryFolder(texts);
  for (const [name, variables] of Object.entries(files)) {
    writeFileSync(join(folder, name), encodeVariables(variables, { format: formatOf(name) }));
  }
  return folder;
}

const variablesIn = (...path) => openVariables(readFileSync(join(...path))).variables;
const valuesOf = (variable) => Array.from(variable.chunks(), (chunk) => [...chunk]).flat();

describe("ao info", () => {
  test("gives each variable's shape, type, range and counts", async () => {
    const folder = folderWith({ "a.mat": VARIABLES });
    const [plain, none] = [
      { kind: "array", complex: false },
      { nan: 0, infinite: 0 },
    ];
    expect(await succeed(folder, "info a.mat")).toEqual({
      version: 1,
      file: "a.mat",
      format: "mat",
      variables: [
        { ...plain, name: "grid", shape: [2, 3], dtype: "float32", min: -2, max: 7, nan: 1, infinite: 1, nonzeros: 5 },
        { ...plain, ...none, name: "ticks", shape: [1, 2], dtype: "int64", min: -3, max: String(BIG), nonzeros: 2 },
        {
          ...plain,
          ...none,
          name: "wave",
          shape: [3, 1],
          dtype: "float64",
          complex: true,
          min: 0,
          max: 13,
          nonzeros: 2,
        },
        { ...plain, ...none, name: "K", kind: "sparse", shape: [2, 3], dtype: "float64", min: -4, max: 3, nonzeros: 2 },
        { name: "well.label", kind: "text", shape: [], strings: ["B2"] },
      ],
    });
    const { stdout } = await ao(folder, "info a.mat");
    expect(stdout).toMatch(/^a\.mat: MAT, 5 variables\n.*\n {2}grid +\(2, 3\) +float32 +-2 to 7 +1 +1 +5\n/);
  });

  test("lists every HDU, and keeps their names as text", async () => {
    const folder = folderWith({ "a.fits": { PRIMARY: HEADER_ONLY, [HOSTILE]: VARIABLES.grid } });
    expect((await succeed(folder, "info a.fits")).variables).toMatchObject([HEADER_ONLY, { name: HOSTILE }]);
    expect((await ao(folder, "info a.fits")).stdout).toMatch(/^([ -~]+\n){4}$/);
  });

  test("reads every array file of the reference data", async (context) => {
    for (const path of ["pde/arrays", "pde/matrices"]) {
      const folder = dataFile(context, path);
      for (const name of readdirSync(folder)) {
        if (name.startsWith("testhdf5"))
          await expectFailure(temporaryFolder(), ["info", join(folder, name)], 2, "version 7.3");
        else expect((await succeed(folder, ["info", name])).variables.length).toBeGreaterThan(0);
      }
    }
  });
});

describe("ao convert", () => {
  test("keeps every variable from MAT to npz and back", async () => {
    const folder = folderWith({ "a.mat": VARIABLES });
    const summary = await succeed(folder, "convert a.mat b.npz --compress");
    expect(summary).toMatchObject({ format: "npz", variables: Object.keys(VARIABLES), notes: [], warnings: [] });
    expect(summary.bytes).toBe(readFileSync(join(folder, "b.npz")).length);
    await succeed(folder, "convert b.npz c.mat");
    expect(readFileSync(join(folder, "c.mat"))).toEqual(readFileSync(join(folder, "a.mat")));
  });

  test("keeps 64-bit integers in every format", async () => {
    const folder = folderWith({ "0.npy": { ticks: VARIABLES.ticks } });
    const chain = ["0.npy", "1.fits", "2.mat", "3.npz", "4.mtx.gz", "5.npy.gz", "6.csv"];
    for (let k = 1; k < chain.length; k++) await succeed(folder, ["convert", chain[k - 1], chain[k]]);
    expect(gunzipSync(readFileSync(join(folder, "4.mtx.gz"))).toString()).toContain(
      `integer general\n1 2\n-3\n${BIG}\n`,
    );
    expect(readFileSync(join(folder, "6.csv"), "utf8")).toBe(`-3,${BIG}\n`);
    await expectFailure(
      folder,
      "convert 6.csv 7.npy",
      2,
      `6.csv, line 1: float64 would round the integer ${BIG}; --round`,
    );
    await succeed(folder, "convert 6.csv 7.npy --round");
    expect([...load(folder, "7.npy").data]).toEqual([-3, 2 ** 60]);
    expect((await succeed(folder, "info 6.csv")).variables[0].max).toBe(2 ** 60);
  });

  test("chooses, leaves out and names variables", async () => {
    const folder = folderWith({ "a.mat": VARIABLES });
    const copied = async (more) => (await succeed(folder, `convert a.mat b.npz ${more}`)).variables;
    expect(await copied("--variable well --variable K")).toEqual(["well.label", "K"]);
    expect(await copied("--exclude well --exclude K")).toEqual(["grid", "ticks", "wave"]);
    await succeed(folder, "convert a.mat c.mat --variable K --name stiffness");
    expect([...decodeSparse(readFileSync(join(folder, "c.mat")), { variable: "stiffness" }).values]).toEqual([-4, 3]);
  });

  test("says what changes", async () => {
    const folder = folderWith({ "a.npz": VARIABLES, "b.fits": { PRIMARY: HEADER_ONLY, SCI: VARIABLES.grid } });
    expect((await succeed(folder, "convert a.npz K.npy --variable K")).notes).toEqual(['In npy, "K" is dense.']);
    expect([...load(folder, "K.npy").data]).toEqual([0, 0, 3, -4, 0, 0]);
    expect((await succeed(folder, "convert a.npz g.mtx --variable grid")).notes).toEqual([
      'In Matrix Market, "grid" is float64.',
    ]);
    expect((await succeed(folder, "convert b.fits b.npy")).warnings).toEqual([
      'Left out for holding no values: "PRIMARY".',
      'npy has no place for 1 FITS keyword: "OBSERVER".',
    ]);
    expect((await succeed(folder, "convert b.fits c.fits")).warnings).toEqual([]);
    expect(readFileSync(join(folder, "c.fits"))).toEqual(readFileSync(join(folder, "b.fits")));
  });

  test("renames what the target cannot name, and never onto another variable", async () => {
    const { grid, ticks } = VARIABLES;
    const folder = folderWith({ "a.fits": { "a-b": ticks, a_b: grid, [HOSTILE]: grid } });
    const { stderr } = await ao(folder, "convert a.fits b.mat");
    expect(stderr).toMatch(/^(ao: warning: "[ -~]+ is renamed [ -~]+\n){2}$/);
    expect(variablesIn(folder, "b.mat").map(({ name }) => name)).toEqual(["a_b_2", "a_b", "x___a__2J___"]);
    expect(valuesOf(variablesIn(folder, "b.mat")[0])).toEqual([-3n, BIG]);
    expect((await succeed(folder, "convert a.fits b.npz")).variables).toEqual(["a-b", "a_b", "_../a_[2J__'"]);
  });

  test.each([
    ["a.npz old.csv", 'has 5 variables to copy, but CSV holds one; choose with --variable from "grid", "ticks"'],
    ["a.npz old.csv --variable wave", '"wave" is complex, which CSV cannot hold'],
    ["a.npz b.fits --exclude well", '"wave" is complex, which FITS cannot hold'],
    ["a.npz b.fits", '"well.label" in a.npz is text, which FITS cannot hold; leave it out with --exclude'],
    ["a.npz b.npy --variable gri", 'a.npz has no variable "gri", only "grid"'],
    ["a.npz b.mat --name x", "--name is for one"],
    ["a.npz b.mat --variable K --name 2x", 'expected a name like "x2x"'],
    ["a.npz b.npy --variable K --name x", "npy stores no names"],
    ["a.npz b.npz.gz", "compressed with --compress"],
    ["a.npz b.npy --compress", "end the output's name in .gz"],
    ["a.npz ./a.npz", "is also an input"],
    ["a.npz ", "OUT is empty"],
    ["huge.mtx old.csv", "(1000000, 1000000), which would take 8 TB as a dense array"],
    ["cut.mtx old.csv", "cut.mtx, line 3: the file ends after 1 entries, expected 2"],
  ])("refuses %s, and leaves the folder as it was", (line, cause) => {
    const banner = "%%MatrixMarket matrix coordinate real general\n";
    const texts = {
      "old.csv": "old",
      "huge.mtx": `${banner}1000000 1000000 1\n1 2 3\n`,
      "cut.mtx": `${banner}2 2 2\n1 2 3\n`,
    };
    return expectFailure(folderWith({ "a.npz": VARIABLES }, texts), `convert ${line}`, 2, cause);
  });

  test("writes nothing if a late variable is damaged", async () => {
    const folder = folderWith({ "a.npz": VARIABLES });
    const bytes = readFileSync(join(folder, "a.npz"));
    bytes[bytes.lastIndexOf("B\0\0\0")]++;
    writeFileSync(join(folder, "a.npz"), bytes);
    expect(decodeArray(bytes, { variable: "grid" }).shape).toEqual([2, 3]);
    await expectFailure(
      folder,
      "convert a.npz b.mat",
      2,
      /a\.npz has a member "well\.label\.npy" at byte \d+ that is damaged/,
    );
    truncateSync(join(folder, "a.npz"), 300);
    await expectFailure(folder, "info a.npz", 2, "a.npz is truncated: it ends at byte 300");
  });
});

test("a CSV table with text is listed and converted by column, with a warning of words among numbers", async () => {
  const folder = temporaryFolder({ "a.csv": "well,head (m),pH\nB1,1.5,7\nB2,NA,n.d.\nB3,-2,6\n" });
  const warning = '"pH" is text, since it has "n.d." among its numbers.';
  const { stdout, stderr } = await ao(folder, "info a.csv");
  expect(stdout).toMatch(/well +\(3\) +text +"B1".*\n +head \(m\) +\(3\) +float64 +-2 to 1.5 +1 /);
  expect(stderr).toContain(warning);
  expect((await succeed(folder, "convert a.csv a.npz")).warnings).toEqual([warning]);
  const [well, head] = variablesIn(folder, "a.npz");
  expect([well.readAll(), head.name, valuesOf(head)]).toEqual([["B1", "B2", "B3"], "head (m)", [1.5, NaN, -2]]);
  await succeed(folder, ["convert", "a.csv", "head.csv", "--variable", "head (m)"]);
  expect(readFileSync(join(folder, "head.csv"), "utf8")).toBe("1.5\nnan\n-2\n");
});

test("a dot in a column's name makes no struct in MAT", async () => {
  const folder = temporaryFolder({ "a.csv": "use,dist,dist.m\nAh,0.5,50\n" });
  expect((await succeed(folder, "convert a.csv a.mat")).variables).toEqual(["use", "dist", "dist_m"]);
});
