// Files from the SuiteSparse Matrix Collection, SciPy's tests and a field campaign, against their documented values.
import { readFileSync } from "node:fs";
import { decodeArray, decodeSparse, encodeSparse } from "@ao/io";
import { expect, test } from "vitest";
import { dataFile, relativeError } from "../../../tooling/test/helpers.js";
import { contentsOf } from "./support.js";

const read = (context, path) => readFileSync(dataFile(context, `pde/${path}`));
const sum = (values) => values.reduce((a, b) => a + b, 0);
const range = (length) => [...Array(length).keys()];

test("Matrix Market files have their size, nonzeros and norm, and keep their symmetry when written", (context) => {
  for (const [name, rows, columns, nonzeros, norm, symmetry] of [
    ["494_bus", 494, 494, 1666, 57513.15962, "symmetric"],
    ["LFAT5", 14, 14, 46, 25132818.1, "symmetric"],
    ["hangGlider_2", 1647, 1647, 14754, 12419.31738, "symmetric"],
    ["tumorAntiAngiogenesis_2", 305, 305, 2699, 517308.4677, "symmetric"],
    ["west0067", 67, 67, 294, 13.12166897, "general"],
    ["west0479", 479, 479, 1888, 710459.1518, "general"],
    ["olm500", 500, 500, 1996, 223716.2538, "general"],
    ["young1c", 841, 841, 4089, 6484.533199, "general"],
    ["ash219", 219, 85, 438, 20.92844954, "general"],
    ["lp_e226", 223, 472, 2768, 3499.966156, "general"],
    ["dwt_878", 878, 878, 7448, 86.30179604, "symmetric"],
    ["bcsstk13", 2003, 2003, 83883, 7.536390473e12, "symmetric"],
    ["mhd1280b", 1280, 1280, 22778, 110.2105801, "hermitian"],
  ]) {
    const matrix = decodeSparse(read(context, `matrices/${name}.mtx`));
    const { shape, rowIndices, values, complex } = matrix;
    const count = rowIndices.filter((_, k) => (complex ? values[2 * k] || values[2 * k + 1] : values[k])).length;
    expect([name, ...shape, count]).toEqual([name, rows, columns, nonzeros]);
    expect(Math.sqrt(sum(values.map((value) => value * value))) / norm).toBeCloseTo(1, 8);
    expect(new TextDecoder().decode(encodeSparse(matrix, { format: "mtx" }).subarray(0, 60))).toContain(
      ` ${symmetry}\n`,
    );
  }
});

test("npz and npy files", (context) => {
  for (const [name, count, optimum] of [
    ["AFIRO", 32, -464.75314286],
    ["ADLITTLE", 97, 225494.96316],
    ["SC50A", 48, -64.575077059],
    ["SC105", 103, -52.202061212],
  ]) {
    const found = contentsOf(read(context, `arrays/${name}.npz`));
    expect([Object.keys(found).length, found.c.shape, found.obj.values]).toEqual([7, [count], [optimum]]);
  }
  const fftw = contentsOf(read(context, "arrays/fftw_double_ref.npz"));
  const dct = range(8).map((k) => sum(range(8).map((j) => 2 * j * Math.cos((Math.PI * k * (j + 0.5)) / 8))));
  expect(Object.keys(fftw).length).toBe(113);
  expect(relativeError(fftw.dct_2_8.values, dct)).toBeLessThan(1e-14);
  const { R, Q, B, A } = contentsOf(read(context, "arrays/carex_18_data.npz"));
  expect([R.type, ...[R, Q, B, A].map(({ shape }) => shape.join())]).toEqual([
    "uint8",
    "1,1",
    "100,100",
    "100,1",
    "100,100",
  ]);
  for (const [name, shape, total] of [
    ["jf_skew_t_gamlss_pdf_data", [4, 123], 1727.99815947],
    // Values of ±5e19 cancel, so the sum depends on the order: this is Python's, added up row by row.
    ["stable-Z1-pdf-sample-data", [4589, 5], -21541157.93767377],
  ]) {
    const array = decodeArray(read(context, `arrays/${name}.npy`));
    expect([array.shape, sum(array.data) / total]).toEqual([shape, expect.closeTo(1, 10)]);
  }
});

test("MATLAB's files", (context) => {
  const theta = range(9).map((k) => (k * Math.PI) / 4);
  const A = [1, 2, 3, 4, 5, 2, 0, 0, 0, 0, 3, 0, 0, 0, 0];
  const constants = [Math.SQRT2, Math.E, Math.PI];
  const cube = range(24).map((at) => 1 + Math.floor(at / 12) + 2 * (Math.floor(at / 4) % 3) + 6 * (at % 4));
  const near = (shape, values, type = "float64") => ({
    shape,
    type,
    values: values.map((value) => expect.closeTo(value, 14)),
  });
  for (const [name, ...expected] of [
    ["double_7.4_GLNX86", near([1, 9], theta)],
    ["double_6.1_SOL2", near([1, 9], theta)],
    [
      "complex_7.4_GLNX86",
      near(
        [1, 9],
        theta.flatMap((t) => [Math.cos(t), Math.sin(t)]),
        "complex float64",
      ),
    ],
    ["matrix_6.5.1_GLNX86", near([3, 5], A)],
    ["matrix_4.2c_SOL2", near([3, 5], A)],
    ["sparse_7.4_GLNX86", near([3, 5], A, "sparse float64")],
    ["3dmatrix_7.4_GLNX86", near([2, 3, 4], cube)],
    [
      "struct_7.4_GLNX86",
      { shape: [], strings: ["Rats live on no evil star."] },
      near([1, 3], constants),
      near(
        [1, 3],
        constants.flatMap((value) => [value, value]),
        "complex float64",
      ),
    ],
  ]) {
    expect(Object.values(contentsOf(read(context, `arrays/test${name}.mat`))), name).toEqual(expected);
  }
  expect(() => contentsOf(read(context, "arrays/testhdf5_7.4_GLNX86.mat"))).toThrow("version 7.3 (HDF5)");
});

test("the samples of a pumping test give its published phasors", (context) => {
  const { test_time: time, obs_trim: heads, stim_trim: stimulus } = contentsOf(read(context, "oscillatory/Test.7.mat"));
  expect([time.shape, stimulus.shape, heads.shape].join(" ")).toBe("16771,1 16771,1 16771,4");
  const rows = read(context, "oscillatory/fsr2_phasors.csv").toString().split("\n");
  const phasors = rows.filter((row) => row.startsWith("7,")).map((row) => row.split(",").slice(7, 9).map(Number));
  const dot = (a, b) => sum(a.map((value, i) => value * b[i]));
  /** The least-squares coefficients of two columns. */
  function fit(u, v, y) {
    const [uu, uv, vv, uy, vy] = [dot(u, u), dot(u, v), dot(v, v), dot(u, y), dot(v, y)];
    return [uy * vv - vy * uv, vy * uu - uy * uv].map((value) => value / (uu * vv - uv * uv));
  }
  const t = time.values;
  const [ones, cosine, sine] = [() => 1, Math.cos, (angle) => -Math.sin(angle)].map((f) =>
    t.map((s) => f((Math.PI * s) / 5)),
  );
  const found = range(4).map((well) => {
    const head = heads.values.filter((_, at) => at % 4 === well);
    const [mean, trend] = fit(ones, t, head);
    return fit(
      cosine,
      sine,
      head.map((value, i) => value - mean - trend * t[i]),
    );
  });
  expect(relativeError(found.flat(), phasors.flat())).toBeLessThan(1e-8);
});
