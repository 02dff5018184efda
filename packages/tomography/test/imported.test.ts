// An imported system against the output of the program whose file it was.
import { readFileSync } from "node:fs";
import { decodeArray } from "@ao/io";
import { importSystem } from "@ao/optics";
import { createTomography } from "@ao/tomography";
import { expect, test } from "vitest";
import { dataFile } from "../../../tooling/test/helpers.js";

const [LENSLETS, SIDE, WAVELENGTH] = [5, 0.8, 589e-9];
/** The root of the reference's alpha, 0.1, times a slope's variance. */
const NOISE_ARCSEC = 0.0438;

const cells = (n) => Array.from({ length: n * n }, (_, index) => [Math.floor(index / n), index % n]);

/** Ways to misread a sensor. */
const MISREADINGS = {
  rotation: (sensor) => ({ rotationDeg: -sensor.rotationDeg }),
  offset: ({ offset }) => ({ offset: offset.map((value) => -value) }),
  starY: ({ directionArcsec: [x, y] }) => ({ directionArcsec: [x, -y] }),
  starAxes: ({ directionArcsec }) => ({ directionArcsec: directionArcsec.toReversed() }),
};

test("pyTomoAO's lopsided system gives its wavefronts, and no misreading of it comes close", (context) => {
  const { system } = importSystem(readFileSync(dataFile(context, "ao/reference/asymmetric.yaml"), "utf8"));
  const bytes = readFileSync(dataFile(context, "ao/reference/pytomoao_asymmetric.fits"));
  const [slopes, opd, grid] = ["SLOPES", "OPD", "GRIDMASK"].map((variable) => decodeArray(bytes, { variable }));
  // Its lenslets go column by column, and its grid has two points to a lenslet and a border of four.
  const lenslets = cells(LENSLETS)
    .map(([column, row]) => [row, column])
    .filter(([row, column]) => system.sensors[0].mask[row][column]);
  const points = cells(grid.shape[0]).filter((_, index) => grid.data[index]);
  const corners = points.flatMap(([row, column], k) =>
    row % 2 || column % 2 ? [] : [[k, (row / 2 - 2) * (LENSLETS + 1) + column / 2 - 2]],
  );

  function relativeError(change) {
    const sensors = system.sensors.map((sensor) => ({ ...sensor, noiseArcsec: NOISE_ARCSEC, ...change(sensor) }));
    const reconstructor = createTomography({ ...system, sensors }, { method: "dense" });
    const wavefront = new Float64Array(reconstructor.outputLength);
    let [misfit, size] = [0, 0];
    for (let frame = 0; frame < slopes.shape[0]; frame++) {
      const grids = new Float64Array(sensors.length * 2 * LENSLETS ** 2);
      slopes.data.subarray(frame * slopes.shape[1], (frame + 1) * slopes.shape[1]).forEach((slope, k) => {
        const [row, column] = lenslets[k % lenslets.length];
        grids[(Math.floor(k / lenslets.length) * LENSLETS + row) * LENSLETS + column] = (slope * WAVELENGTH) / 2 / SIDE;
      });
      reconstructor.step(grids, wavefront);
      const expected = corners.map(([k]) => opd.data[frame * opd.shape[1] + k]);
      const piston = expected.reduce((sum, value) => sum + value) / expected.length;
      corners.forEach(([, ours], k) => {
        misfit += (wavefront[ours] - expected[k] + piston) ** 2;
        size += (expected[k] - piston) ** 2;
      });
    }
    return Math.sqrt(misfit / size);
  }

  const error = relativeError(() => ({}));
  // What remains is that pyTomoAO takes three points along a lenslet's side, and we its whole length.
  expect(error).toBeLessThan(0.08);
  for (const [name, change] of Object.entries(MISREADINGS))
    expect(relativeError(change), name).toBeGreaterThan(3 * error);
});
