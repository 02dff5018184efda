import { readFileSync } from "node:fs";
import { besselK } from "@ao/core/internal";
import { decodeArray } from "@ao/io";
import { matmul } from "@ao/linalg";
import { parsePyTomoAo } from "@ao/optics/internal";
import { Matrix, solve } from "ml-matrix";
import { expect, test } from "vitest";
import { dataFile } from "../../../tooling/test/helpers.js";
import { pyTomoAoMatrix } from "../src/internal.js";
import { isSymmetric } from "../src/matrix/pytomoao/symmetry.js";

const matrixOf = ({ data, shape }) => Matrix.from1DArray(shape[0], shape[1], Array.from(data));
const distance = (a, b) => Matrix.sub(a, b).norm() / b.norm();

/** Two lasers are turned alike and one is not, so that both kinds of block are met. */
const SMALL = {
  atmosphere: { zenithAngleInDeg: 35, altitude: [0, 9], L0: 18, r0: 0.1, fractionnalR0: [0.7, 0.3] },
  asterism: { radiusAst: 14, LGSwavelength: 589e-9, baseLGSHeight: 85000, nLGS: 3 },
  wfs: {
    D: 2.1,
    nLenslet: 3,
    validLLMap: [
      [1, 1, 0],
      [0, 1, 1],
      [0, 1, 0],
    ],
    wfsLensletsRotation: [0.3, 0, 0.3],
    wfsLensletsOffset: [
      [0.02, -0.01, 0],
      [0, 0.03, -0.015],
    ],
  },
  tomography: { fovOptimization: 25, nFitSrc: 2 },
};

/** The definition, point by point. */
function byDefinition({ atmosphere, asterism, wfs, tomography }, alpha) {
  const n = wfs.nLenslet + 4;
  const width = (wfs.D * n) / wfs.nLenslet;
  const lenslets = wfs.validLLMap
    .flatMap((line, row) => line.flatMap((isValid, column) => (isValid ? [[2 * column + 5, 2 * row + 5]] : [])))
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const points = Array.from({ length: (2 * n + 1) ** 2 }, (_, k) => [
    k % (2 * n + 1),
    Math.floor(k / (2 * n + 1)),
  ]).filter(([x, y]) => lenslets.some(([a, b]) => Math.abs(x - a) <= 1 && Math.abs(y - b) <= 1));
  const weight = (across, along) => (Math.abs(across) === 1 ? across * ([0.5, 0.25][Math.abs(along)] ?? 0) : 0);
  const G = new Matrix([
    ...lenslets.map(([a, b]) => points.map(([x, y]) => weight(x - a, y - b))),
    ...lenslets.map(([a, b]) => points.map(([x, y]) => weight(y - b, x - a))),
  ]);
  const airmass = 1 / Math.cos((atmosphere.zenithAngleInDeg * Math.PI) / 180);
  const beam = (arcsec, azimuth, height, turn, [dx, dy]) =>
    atmosphere.altitude.map((km) =>
      points.map((point) => {
        const [x, y] = point.map((index) => width * (index / (2 * n) - 0.5));
        const [cone, shift] = [1 - (1000 * km) / height, 1000 * km * airmass * Math.tan((arcsec * Math.PI) / 648000)];
        return [
          (x * Math.cos(turn) - y * Math.sin(turn) - width * dx) * cone + shift * Math.cos(azimuth),
          (x * Math.sin(turn) + y * Math.cos(turn) - width * dy) * cone + shift * Math.sin(azimuth),
        ];
      }),
    );
  const correlation = ([a, b], [x, y]) => {
    const u = Math.max((2 * Math.PI * Math.hypot(a - x, b - y)) / atmosphere.L0, 1e-9);
    return u ** (5 / 6) * besselK(5 / 6, u);
  };
  const covariance = (a, b) =>
    atmosphere.fractionnalR0
      .map((share, layer) => new Matrix(a[layer].map((p) => b[layer].map((q) => share * correlation(p, q)))))
      .reduce((sum, part) => sum.add(part));
  const lasers = wfs.wfsLensletsRotation.map((turn, k) => {
    const offset = wfs.wfsLensletsOffset.map((values) => values[k]);
    return beam(asterism.radiusAst, (2 * Math.PI * k) / asterism.nLGS, asterism.baseLGSHeight, turn, offset);
  });
  const corner = tomography.fovOptimization / Math.SQRT2;
  const targets = [1, 3, 5, 7].map((eighth) => beam(corner, (eighth * Math.PI) / 4, Infinity, 0, [0, 0]));
  const S = Matrix.zeros(lasers.length * G.rows, lasers.length * G.rows);
  const B = Matrix.zeros(S.rows, points.length);
  lasers.forEach((a, i) => {
    lasers.forEach((b, j) => S.setSubMatrix(G.mmul(covariance(a, b)).mmul(G.transpose()), i * G.rows, j * G.rows));
    const sum = targets.map((target) => covariance(a, target)).reduce((sum, part) => sum.add(part));
    B.setSubMatrix(G.mmul(sum.div(targets.length)), i * G.rows, 0);
  });
  S.add(Matrix.eye(S.rows, S.rows, (alpha * S.trace()) / S.rows));
  return solve(S, B)
    .transpose()
    .mul(asterism.LGSwavelength / 2);
}

test("pyTomoAO's matrix follows its definition for turned and offset sensors and several targets", () => {
  const R = pyTomoAoMatrix(SMALL, { alpha: 0.02, threads: 1 });
  expect(distance(matrixOf(R), byDefinition(SMALL, 0.02))).toBeLessThan(1e-7);
});

test("so it does for a design that a half turn leaves unchanged, which is solved in two halves", () => {
  const wfs = {
    ...SMALL.wfs,
    validLLMap: SMALL.wfs.validLLMap.with(1, [0, 1, 0]).with(2, [0, 1, 1]),
    wfsLensletsRotation: [0.3, -0.1, 0.3, -0.1],
    wfsLensletsOffset: [
      [0.02, -0.01, -0.02, 0.01],
      [0, 0.03, 0, -0.03],
    ],
  };
  const design = { ...SMALL, wfs, asterism: { ...SMALL.asterism, nLGS: 4 } };
  const skewed = { ...design, wfs: { ...wfs, wfsLensletsRotation: [0.3, -0.1, 0.3, 0.1] } };
  expect([design, skewed].map(isSymmetric)).toEqual([true, false]);
  const R = pyTomoAoMatrix(design, { alpha: 0.02, threads: 1 });
  expect(distance(matrixOf(R), byDefinition(design, 0.02))).toBeLessThan(1e-7);
});

test("an alpha too small for lasers that see the same is refused", () => {
  const wfs = { ...SMALL.wfs, wfsLensletsRotation: [0, 0, 0], wfsLensletsOffset: Array(2).fill([0, 0, 0]) };
  const same = { ...SMALL, wfs, asterism: { ...SMALL.asterism, radiusAst: 0 } };
  expect(() => pyTomoAoMatrix(same, { alpha: 1e-30, threads: 1 })).toThrow(/alpha is 1e-30, .* singular/);
  expect(() => pyTomoAoMatrix(SMALL, { alpha: 0 })).toThrow(/alpha is 0, expected a positive/);
});

test.for([
  ["reference/asymmetric.yaml", "asymmetric", 0.1],
  ["params/pytomoao/tomography_config_kapa.yaml", "kapa", undefined],
])("the matrix of %s gives pyTomoAO's own output", ([parameters, name, alpha], context) => {
  const text = readFileSync(dataFile(context, `ao/${parameters}`), "utf8");
  const bytes = readFileSync(dataFile(context, `ao/reference/pytomoao_${name}.fits`));
  const [slopes, opd, mask] = ["SLOPES", "OPD", "GRIDMASK"].map((hdu) => decodeArray(bytes, { hdu }));
  const { data, shape, gridMask } = pyTomoAoMatrix(parsePyTomoAo(text), { alpha });
  expect(shape).toEqual([opd.shape[1], slopes.shape[1]]);
  expect(Array.from(gridMask.data)).toEqual(Array.from(mask.data));
  expect(distance(matrixOf(matmul(slopes, { data, shape }, { transposeB: true })), matrixOf(opd))).toBeLessThan(1e-8);
});
