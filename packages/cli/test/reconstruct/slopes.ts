// The reading of slopes on its own, since these take many cases.
import { join } from "node:path";
import { parseSystem } from "@ao/optics";
import { geometryOf } from "@ao/optics/internal";
import fc from "fast-check";
import { expect, test } from "vitest";
import { randomVector, temporaryFolder } from "../../../../tooling/test/helpers.js";
import { slopeWarnings } from "../../src/slopes/checks.js";
import { openSlopes } from "../../src/slopes/source.js";
import { parseSlopeUnit } from "../../src/slopes/unit.js";
import { ARCSEC, build, save } from "../support.js";

function geometryWith(subapertures, masks) {
  const atmosphere = { r0: 0.15, outerScale: 25, layers: [{ altitude: 0, fraction: 1 }] };
  const sensors = masks.map((mask) => ({ subapertures, noiseArcsec: 0.03, mask }));
  return geometryOf(parseSystem(JSON.stringify({ telescope: { diameter: 4 }, atmosphere, sensors })));
}

const range = (length) => [...Array(length).keys()];

test("every layout gives the same packed frames", () => {
  const folder = temporaryFolder();
  const [n, frames] = [4, 3];
  const row = fc.array(fc.constantFrom(0, 1), { minLength: n, maxLength: n });
  const mask = fc.array(row, { minLength: n, maxLength: n }).filter((rows) => rows.flat().filter(Boolean).length > 2);
  const cases = fc.record({
    masks: fc.array(mask, { minLength: 1, maxLength: 3 }),
    form: fc.constantFrom("grids", "flat", "packed"),
    isPaired: fc.boolean(),
    columnMajor: fc.boolean(),
    framesLast: fc.boolean(),
    isSplit: fc.boolean(),
  });
  const label = (frame, sensor, axis, [y, x]) => Number(`1${frame}${sensor}${axis}${y}${x}`);
  const property = fc.property(cases, ({ masks, form, isPaired, columnMajor, framesLast, isSplit }) => {
    function frameOf(frame, sensors, { isPaired, columnMajor, isPacked }) {
      return sensors.flatMap((sensor) => {
        const all = range(n).flatMap((slow) => range(n).map((fast) => (columnMajor ? [fast, slow] : [slow, fast])));
        const cells = all.filter(([y, x]) => !isPacked || masks[sensor][y][x]);
        if (isPaired) return cells.flatMap((cell) => [0, 1].map((axis) => label(frame, sensor, axis, cell)));
        return [0, 1].flatMap((axis) => cells.map((cell) => label(frame, sensor, axis, cell)));
      });
    }
    const everySensor = range(masks.length);
    const paths = (isSplit ? everySensor.map((sensor) => [sensor]) : [everySensor]).map((sensors, i) => {
      const rows = range(frames).map((f) =>
        frameOf(f, sensors, { isPaired, columnMajor, isPacked: form === "packed" }),
      );
      const { length } = rows[0];
      const shape = form === "grids" ? [sensors.length, ...(isPaired ? [n, n, 2] : [2, n, n])] : [length];
      const { data } = framesLast
        ? build([length, frames], (k, f) => rows[f][k])
        : { data: new Float64Array(rows.flat()) };
      save(folder, `${i}.npy`, { data, shape: framesLast ? [...shape, frames] : [frames, ...shape] });
      return join(folder, `${i}.npy`);
    });
    const flags = { columnMajor, framesLast, [form === "grids" ? "xyLast" : "interleaved"]: isPaired };
    const source = openSlopes(paths, geometryWith(n, masks), { ...flags, slopeUnit: 2 });
    expect(source.frames).toBe(frames);
    for (const frame of [0, 2, 1]) {
      expect([...source.read(frame)]).toEqual(frameOf(frame, everySensor, { isPacked: true }).map((v) => 2 * v));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test.each([[[2, 2, 2]], [[8]], [[8, 1]]])("a file of shape %j is one frame", (shape) => {
  const folder = temporaryFolder();
  save(folder, "one.npy", { data: new Float64Array(range(8)), shape });
  const source = openSlopes([join(folder, "one.npy")], geometryWith(2, [undefined]), {});
  expect([source.frames, ...source.read(0)]).toEqual([1, ...range(8)]);
});

test("the sensors' files must have as many frames as each other", () => {
  const folder = temporaryFolder({ "a.csv": "1,2\n3,4\n5,6\n", "b.csv": "1,2\n3,4\n" });
  const paths = ["a.csv", "b.csv"].map((name) => join(folder, name));
  expect(() => openSlopes(paths, geometryWith(1, [[[1]], [[1]]]), {})).toThrow(/b\.csv has 2 frames, expected 3/);
});

test("neither noise nor a fixed aberration passes for a wrong order", () => {
  const folder = temporaryFolder();
  const geometry = geometryWith(20, [undefined]);
  function warningsOf(array) {
    save(folder, "slopes.npy", array, { dtype: "float32" });
    return slopeWarnings(openSlopes([join(folder, "slopes.npy")], geometry, { slopeUnit: 1e-6 }), geometry, {});
  }
  for (const seed of range(100)) expect(warningsOf({ data: randomVector(800, seed), shape: [800] })).toEqual([]);
  const astigmatism = (axis, y, x) => 0.1 * (axis === 0 ? y : x);
  const focus = (axis, y, x) => 0.1 * (axis === 0 ? x : y);
  for (const slopeAt of [astigmatism, focus, (axis) => axis + 0.3]) {
    expect(warningsOf(build([2, 20, 20], slopeAt))).toEqual([]);
  }
});

test("weak and rough slopes pass for closed-loop ones only if they fill the pupil, as pokes do not", () => {
  const folder = temporaryFolder();
  const geometry = geometryWith(20, [undefined]);
  function warningsOf(array) {
    save(folder, "slopes.npy", array);
    const source = openSlopes([join(folder, "slopes.npy")], geometry, { slopeUnit: 3e-7 });
    return slopeWarnings(source, geometry, {}, { mayBeClosed: true });
  }
  expect(warningsOf({ data: randomVector(3200, 1), shape: [4, 800] }).join()).toContain("look closed-loop");
  const floor = randomVector(800, 2);
  const poke = (frame, axis, y, x) => {
    const [dx, dy] = [x - 6.5 - frame, y - 11.5];
    return -40 * [dx, dy][axis] * Math.exp(-2 * (dx ** 2 + dy ** 2)) + 0.01 * floor[400 * axis + 20 * y + x];
  };
  expect(warningsOf(build([4, 2, 20, 20], poke))).toEqual([]);
});

test.each([
  ["rad", 1],
  ["mrad", 1e-3],
  ["µrad", 1e-6],
  ["ARCSEC", 4.848136811e-6],
  ["mas", 4.848136811e-9],
  ["0.171875arcsec", 0.171875 * ARCSEC],
  ["-2 urad", -2e-6],
  ["3e-7", 3e-7],
])("the unit %s is %d radians", (text, radians) => expect(parseSlopeUnit(text) / radians).toBeCloseTo(1, 8));

test.each(["", "0", "0x10", "1e999", "deg", "1,5mas"])("the unit %j is refused", (text) => {
  expect(() => parseSlopeUnit(text)).toThrow(/^--slope-unit is/);
});

test("a word in a file of slopes is named by its line, even if the file could be a table", () => {
  const path = join(temporaryFolder({ "a.csv": "x,y\n1,2\n3,lost\n" }), "a.csv");
  expect(() => openSlopes([path], geometryWith(1, [[[1]]]), {})).toThrow('line 3, column 2: found "lost"');
});
