import { readFileSync } from "node:fs";
import { join } from "node:path";
import { decodeArray, openVariables } from "@ao/io";
import { matmul, transpose } from "@ao/linalg";
import { controlMatrix } from "@ao/tomography";
import { expect, test } from "vitest";
import { dataFile, temporaryFolder } from "../../../tooling/test/helpers.js";
import { ao, ARCSEC, at, build, expectFailure, load, mapped, save, succeed } from "./support.js";

const rowsOf = (lines) => lines.map((line) => Array.from(line, Number));
const SUBAPERTURES = rowsOf(["01110", "11111", "11011", "11111", "00110"]);
const ACTUATORS = rowsOf(["011110", "111111", "111111", "111111", "111111", "001110"]);
const SYSTEM = {
  telescope: { diameter: 3 },
  atmosphere: {
    r0: 0.12,
    outerScale: 20,
    layers: [
      { altitude: 0, fraction: 0.7 },
      { altitude: 6000, fraction: 0.3 },
    ],
  },
  sensors: [
    [9, 2],
    [-4, 7],
  ].map((directionArcsec) => ({ subapertures: 5, directionArcsec, noiseArcsec: 0.04, mask: SUBAPERTURES })),
  mirrors: [{ actuators: 6, mask: ACTUATORS }],
};
const PYTOMOAO = `
atmosphere_parameters: { nLayer: 1, zenithAngleInDeg: 0, altitude: [2], L0: 20, r0: 0.1, fractionnalR0: [1],
  wavelength: 5.0e-7, windDirection: [0], windSpeed: [0] }
lgs_asterism: { radiusAst: 0, LGSwavelength: 6.0e-7, baseLGSHeight: 1.0e+12, nLGS: 1 }
lgs_wfs_parameters: { D: 1, nLenslet: 2, validLLMap: [[0, 1], [0, 0]] }
tomography_parameters: { fovOptimization: 0, nFitSrc: 1 }
`;

const control = controlMatrix(SYSTEM).readAll();
const newFolder = () => temporaryFolder({ "system.yaml": JSON.stringify(SYSTEM), "py.yaml": PYTOMOAO });

/** The [y, x] of a mask's ones, row by row. */
const cellsOf = (mask) => mask.flatMap((line, y) => line.flatMap((isValid, x) => (isValid ? [[y, x]] : [])));
const downColumns = (cells) => cells.toSorted((a, b) => a[1] - b[1] || a[0] - b[0]);

function expectClose(actual, expected, tolerance = 1e-9) {
  expect(actual.shape).toEqual(expected.shape);
  const error = Math.hypot(...expected.data.map((value, i) => value - actual.data[i]));
  expect(error).toBeLessThan(tolerance * Math.hypot(...expected.data));
}

test("a FITS file has the order and the units that were asked for, and says so", async () => {
  const folder = newFolder();
  const order = "--interleaved --y-first --column-major --actuators-column-major";
  const units = "--slope-unit 0.8arcsec --command-unit um --precision float32";
  const summary = await succeed(folder, `matrix system.yaml -o c.fits ${order} ${units} --plot c.png`);
  expect(summary).toMatchObject({ kind: "control", method: "dense", shape: [31, 76], rows: { unit: "um" } });
  const bytes = readFileSync(join(folder, "c.fits"));
  const [slopeMap, actuatorMap] = ["SENSOR1", "MIRROR0"].map((hdu) => decodeArray(bytes, { hdu }));
  const [subapertures, actuators] = [SUBAPERTURES, ACTUATORS].map(cellsOf);
  const expected = build(control.shape, (row, column) => {
    const [actuator, cell] = [downColumns(actuators)[row], downColumns(subapertures)[(column % 38) >> 1]];
    const axis = 1 - (column % 2);
    if (column >= 38) expect([at(actuatorMap, ...actuator), at(slopeMap, axis, ...cell)]).toEqual([row, column]);
    const packed = column - (column % 38) + 19 * axis + subapertures.indexOf(cell);
    return 0.8e6 * ARCSEC * at(control, actuators.indexOf(actuator), packed);
  });
  expectClose(decodeArray(bytes), expected, 1e-7);
  expect(at(slopeMap, 0, 2, 2)).toBe(-1);
  const [{ header, dtype }] = openVariables(bytes).variables;
  expect(dtype).toBe("float32");
  expect(header).toMatchObject({ AOFORMAT: 1, ROWS: "commands", ROWSCALE: 1e-6, COLUNIT: "0.8 arcsec", YFIRST: true });
  expect(header.COLORDER).toBe("sensor by sensor; y0, x0, y1, x1, ...; column by column");
  expect(readFileSync(join(folder, "c.png"), "latin1").slice(1, 4)).toBe("PNG");
});

test("no format loses the header", async () => {
  const folder = newFolder();
  for (const name of ["c.npy", "c.csv"]) {
    expect((await succeed(folder, `matrix system.yaml -o ${name}`)).headerFile).toBe(`${name}.json`);
    expectClose(load(folder, name), control);
    const header = JSON.parse(readFileSync(join(folder, `${name}.json`), "utf8"));
    expect([header.BUNIT, header.mirror0[0], header.sensor1[1][0][1]]).toEqual(["m/rad", [-1, 0, 1, 2, 3, -1], 57]);
  }
  for (const name of ["c.npz", "c.mat"]) {
    await succeed(folder, `matrix system.yaml -o ${name}`);
    const [matrix, header] = openVariables(readFileSync(join(folder, name))).variables;
    expectClose(matrix.readAll(), control);
    expect(JSON.parse(header.readAll()[0]).COLUNIT).toBe("rad");
  }
  await expectFailure(folder, "matrix system.yaml -o d.npy --measured c.mat", 2, /of kind "control"/);
  save(folder, "new.fits", control, { header: { AOFORMAT: 2, KIND: "interaction" } });
  await expectFailure(folder, "matrix system.yaml -o d.npy --measured new.fits", 2, /format version 2, expected 1/);
});

test("a measured matrix gives the output its order, units and sign, and a wrong reading is named", async () => {
  const folder = newFolder();
  const layout = "--interleaved --actuators-column-major";
  const units = "--slope-unit arcsec --command-unit -2um";
  await succeed(folder, `matrix system.yaml -o poke.npz --kind interaction ${layout} ${units}`);
  await succeed(folder, `matrix system.yaml -o model.npy ${layout} ${units}`);
  const poke = decodeArray(readFileSync(join(folder, "poke.npz")), { variable: "matrix" });
  const one = build([38, 31], (row, column) => at(poke, row, column));
  save(folder, "one.csv", transpose(one));

  const line = "matrix system.yaml -o c.npy --measured";
  const all = await succeed(folder, `${line} poke.npz ${layout}`);
  expect(all.measured.sensors).toEqual([0, 1]);
  expect(all.warnings).toEqual([expect.stringMatching(/opposite sign/)]);
  expectClose(load(folder, "c.npy"), load(folder, "model.npy"));
  const shared = await succeed(folder, `${line} one.csv ${layout} --slope-unit arcsec --command-unit -1um`);
  expect([shared.notes, shared.warnings].flat()).toEqual(
    [/transposed/, /is 2 times/].map((text) => expect.stringMatching(text)),
  );
  expectClose(load(folder, "c.npy"), load(folder, "model.npy"));

  await expectFailure(folder, `${line} one.csv`, 2, /have 1 with --interleaved and with --actuators-column-major\./);
  await expectFailure(folder, `${line} one.csv ${layout} --y-first`, 2, /have 1 without --y-first\./);
  save(
    folder,
    "flipped.npy",
    build(one.shape, (row, column) => (row % 2 ? -1 : 1) * at(one, row, column)),
  );
  await expectFailure(folder, `${line} flipped.npy ${layout}`, 2, /sign of its x or its y slopes reversed/);
  save(
    folder,
    "noise.npy",
    mapped(one, (_, i) => Math.sin(i * i)),
  );
  expect((await succeed(folder, `${line} noise.npy --no-check`)).warnings[0]).toMatch(/used as it is/);
});

test("--compat pytomoao shrinks a lone subaperture's slopes by 1 + alpha", async () => {
  const folder = newFolder();
  await succeed(folder, "matrix py.yaml --compat pytomoao --alpha 3 -o R.npy");
  const R = load(folder, "R.npy");
  expect(R.shape).toEqual([9, 2]);
  const slopeAlongX = { data: Float64Array.of(-1, 0, 1, -2, 0, 2, -1, 0, 1).map((value) => value / 4), shape: [1, 9] };
  expectClose(matmul(slopeAlongX, R), { data: Float64Array.of(3e-7 / 4, 0), shape: [1, 2] }, 1e-7);
});

test.for([
  ["system.yaml --alpha 1", 2, /--alpha has no use without --compat/],
  ["py.yaml --compat pytomoao --interleaved", 2, /--interleaved has no use with --compat/],
  ["py.yaml --compat pytomoao --alpha -1", 2, /expected a positive number/],
  ["py.yaml", 2, /give --compat pytomoao/],
  ["system.yaml --modes 3", 2, /without --measured or --kind inverse/],
  ["system.yaml --kind inverse --method dense", 2, /--method has no use with --kind inverse/],
  ["system.yaml --measured absent.npy", 2, /absent.npy cannot be read/],
  ["system.yaml --precision float32 --slope-unit 1e60", 2, /float32 cannot hold/],
  ["system.yaml --method toeplitz --max-iterations 1", 3, /max-iterations/],
])("ao matrix %s fails and writes nothing", ([line, status, cause]) =>
  expectFailure(newFolder(), `matrix ${line} -o c.npy`, status, cause),
);

test("Keck's measured matrix is recognised, inverted, and stands for KAPA's mirror", async (context) => {
  const path = dataFile(context, "ao/interaction/keck_imat_608x349.fits");
  const folder = temporaryFolder();
  await succeed(folder, "init kapa -o kapa.yaml");
  const line = ["matrix", "kapa.yaml", "-o", "c.npy", "--measured", path];
  expect((await ao(folder, line)).stderr).toMatch(/would have 0\.9\d with --interleaved\./);

  const { measured, inverted } = await succeed(folder, [
    ...line,
    "--interleaved",
    "--kind",
    "inverse",
    "--damping",
    "0",
  ]);
  expect(measured.correlation).toBeGreaterThan(0.94);
  expect(inverted.kept).toBe(348);
  const D = load(path);
  const restored = matmul(D, matmul(load(folder, "c.npy"), D));
  expect(restored.data.every((value, i) => Math.abs(value - D.data[i]) < 1e-9)).toBe(true);

  // An astigmatism in the pupil, which all four lasers see alike, should come back as commands that give its slopes.
  await succeed(folder, [...line, "--interleaved"]);
  const { sensor0 } = JSON.parse(readFileSync(join(folder, "c.npy.json"), "utf8"));
  const slopes = build([2434, 1], () => 0);
  const inner = [];
  for (const [y, x] of cellsOf(sensor0[0].map((row) => row.map((place) => place >= 0)))) {
    const place = sensor0[0][y][x];
    for (let laser = 0; laser < 4; laser++) slopes.data.set([y - 9.5, x - 9.5], 608 * laser + place);
    if (Math.hypot(y - 9.5, x - 9.5) < 8.5) inner.push(place, place + 1);
  }
  const seen = matmul(D, matmul(load(folder, "c.npy"), slopes));
  // At the edge the mirror's surface falls away. The file's truncated columns cannot give these slopes exactly.
  const [actual, expected] = [seen, slopes].map(({ data }) => build([inner.length], (k) => data[inner[k]]));
  expectClose(actual, expected, 0.25);
});
