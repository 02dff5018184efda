import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { complexFft, realFft } from "../src/index.js";
import { BACKENDS, halved, naiveForward, naiveInverse, PLANNERS, sizeOf, VARIANTS } from "./support.js";

const KINDS = Object.keys(PLANNERS);
const upTo = (last) => Array.from({ length: last }, (_, i) => i + 1);
const energy = (x) => x.reduce((sum, value) => sum + value * value, 0);

function checkAgainstDefinition(kind, shape) {
  const { signalLength, spectrumLength } = PLANNERS[kind](shape);
  // In float32, so that both precisions get exactly these values.
  const [x, y] = [randomVector(signalLength, 1, Float32Array), randomVector(spectrumLength, 2, Float32Array)];
  const [spectrum, signal] = [naiveForward(kind, x, shape), naiveInverse(kind, y, shape)];
  for (const { backend, precision, tolerance } of VARIANTS) {
    const plan = PLANNERS[kind](shape, { backend, precision });
    const label = `(${shape}) on ${backend} in ${precision}`;
    expect(relativeError(plan.forward(x), spectrum), `forward ${label}`).toBeLessThan(tolerance);
    expect(relativeError(plan.inverse(y), signal), `inverse ${label}`).toBeLessThan(tolerance);
  }
}

describe.each(KINDS)("%s transforms equal the definition", (kind) => {
  test("at every length to 200", () => {
    for (const length of upTo(200)) checkAgainstDefinition(kind, [length]);
  });

  test.each([509, 2 * 509, 17 * 19, 17 * 64, 7 * 11 * 13, 1024, 37 * 37, 1458, 2039])("at length %i", (length) => {
    checkAgainstDefinition(kind, [length]);
  });

  test("on every matrix to 11 by 18", () => {
    for (const rows of upTo(11)) for (const columns of upTo(18)) checkAgainstDefinition(kind, [rows, columns]);
  });

  test.each(
    [
      [37, 74],
      [75, 38],
      [128, 45],
      [32, 96],
      [2, 600],
      [3, 509],
      [509, 3],
      [600, 1],
      [1, 600],
      [3, 4, 5],
      [17, 1, 6],
      [2, 5, 3, 19],
    ].map((shape) => [shape]),
  )("on shape %j", (shape) => checkAgainstDefinition(kind, shape));
});

describe.each(VARIANTS)("$backend in $precision", ({ backend, precision, Type, tolerance }) => {
  const shapes = fc.oneof(
    fc.tuple(fc.integer({ min: 1, max: 20_000 })),
    fc.array(fc.integer({ min: 1, max: 130 }), { minLength: 2, maxLength: 2 }),
    fc.array(fc.integer({ min: 1, max: 11 }), { minLength: 3, maxLength: 4 }),
  );
  const settings = { seed: 7, numRuns: 25 };

  test("the inverse undoes the forward transform, under every norm", () => {
    const norms = fc.constantFrom("backward", "ortho", "forward");
    const property = fc.property(fc.constantFrom(...KINDS), shapes, norms, fc.nat(), (kind, shape, norm, seed) => {
      const plan = PLANNERS[kind](shape, { backend, precision, norm });
      const x = randomVector(plan.signalLength, seed, Type);
      expect(relativeError(plan.inverse(plan.forward(x)), x)).toBeLessThan(2 * tolerance);
    });
    fc.assert(property, settings);
  });

  test("Parseval's identity holds", () => {
    const property = fc.property(fc.constantFrom(...KINDS), shapes, fc.nat(), (kind, shape, seed) => {
      const plan = PLANNERS[kind](shape, { backend, precision });
      const x = randomVector(plan.signalLength, seed, Type);
      const spectrum = Float64Array.from(plan.forward(x), (value, i) => {
        const k = Math.floor(i / 2) % halved(shape).at(-1);
        return kind === "real" && k > 0 && 2 * k < shape.at(-1) ? Math.SQRT2 * value : value;
      });
      expect(Math.abs(energy(spectrum) / (sizeOf(shape) * energy(x)) - 1)).toBeLessThan(10 * tolerance);
    });
    fc.assert(property, settings);
  });

  test("the orthonormal complex inverse is the adjoint", () => {
    const property = fc.property(shapes, fc.nat(), (shape, seed) => {
      const plan = complexFft(shape, { backend, precision, norm: "ortho" });
      const [x, y] = [seed, seed + 1].map((s) => randomVector(plan.signalLength, s, Type));
      const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
      const gap = dot(plan.forward(x), y) - dot(x, plan.inverse(y));
      expect(Math.abs(gap) / Math.sqrt(energy(x) * energy(y))).toBeLessThan(tolerance);
    });
    fc.assert(property, settings);
  });

  test.each([[[65_536]], [[65_537]], [[100_000]], [[3, 20_000]], [[512, 384]]])(
    "impulses in an array of shape %j give plane waves",
    (shape) => {
      const [rows, columns] = shape.length === 1 ? [1, shape[0]] : shape;
      const impulses = [
        [rows - 1, 37, 2],
        [Math.floor(rows / 3), columns - 12, -0.5],
      ];
      for (const kind of KINDS) {
        const plan = PLANNERS[kind](shape, { backend, precision });
        const x = new Type(plan.signalLength);
        const expected = new Float64Array(plan.spectrumLength);
        const kept = plan.spectrumShape.at(-1);
        for (const [row, column, height] of impulses) {
          x[(row * columns + column) * (kind === "real" ? 1 : 2)] = height;
          for (let i = 0; i < rows * kept; i++) {
            const turns = ((row * Math.floor(i / kept)) % rows) / rows + ((column * (i % kept)) % columns) / columns;
            expected[2 * i] += height * Math.cos(2 * Math.PI * turns);
            expected[2 * i + 1] -= height * Math.sin(2 * Math.PI * turns);
          }
        }
        expect(relativeError(plan.forward(x), expected)).toBeLessThan(tolerance);
        expect(relativeError(plan.inverse(expected), x)).toBeLessThan(tolerance);
      }
    },
  );
});

describe.each(BACKENDS)("NumPy's conventions on %s", (backend) => {
  test.each([
    ["backward", 1],
    ["ortho", 2],
    ["forward", 4],
  ])("norm %s divides the spectrum of 4 points by %i", (norm, divisor) => {
    const spectrum = realFft(4, { backend, norm }).forward(Float64Array.of(1, 2, 4, 8));
    expect(
      relativeError(
        spectrum,
        [15, 0, -3, 6, -5, 0].map((value) => value / divisor),
      ),
    ).toBeLessThan(1e-15);
  });

  test.each([34, 37, 2018])("the mean and Nyquist terms of %i real points are real", (length) => {
    const plan = realFft(length, { backend });
    const spectrum = plan.forward(randomVector(length, 3));
    expect(spectrum[1]).toBe(0);
    expect(spectrum.at(-1) === 0).toBe(length % 2 === 0);
  });
});
