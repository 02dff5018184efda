import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { complexFft, cosineTransform, realFft, waveletTransform } from "../src/index.js";
import { BACKENDS, dftOver, indicesOf, shapesWithAxes, toComplex, VARIANTS } from "./support.js";

const settings = { seed: 11, numRuns: 40 };
const batches = shapesWithAxes(fc.constantFrom(1, 2, 3, 4, 6, 9, 17), 3);

describe.each(VARIANTS)("some of the axes, on $backend in $precision", ({ backend, precision, Type, tolerance }) => {
  test("a complex transform equals the definition", () => {
    const property = fc.property(batches, ([shape, axes]) => {
      const plan = complexFft(shape, { backend, precision, axes: axes.map((axis) => axis - shape.length) });
      const x = randomVector(plan.signalLength, 1, Type);
      expect(plan.axes).toEqual(axes);
      expect(relativeError(plan.forward(x), dftOver(x, shape, axes, -1))).toBeLessThan(tolerance);
      expect(relativeError(plan.inverse(plan.forward(x)), x)).toBeLessThan(tolerance);
    });
    fc.assert(property, settings);
  });

  test("a real transform halves the one that is listed last", () => {
    const property = fc.property(batches, ([shape, axes]) => {
      const plan = realFft(shape, { backend, precision, axes });
      const x = randomVector(plan.signalLength, 1, Type);
      const [halved, indices] = [axes.at(-1), indicesOf(shape)];
      const full = dftOver(toComplex(x), shape, axes, -1);
      const half = full.filter((_, i) => 2 * indices[i >> 1][halved] <= shape[halved]);
      expect(plan.spectrumShape).toEqual(shape.with(halved, Math.floor(shape[halved] / 2) + 1));
      expect(relativeError(plan.forward(x), half)).toBeLessThan(tolerance);
      expect(relativeError(plan.inverse(half), x)).toBeLessThan(tolerance);
    });
    fc.assert(property, settings);
  });
});

/** A transposed slice of a larger array, with the place of each of its numbers. */
function viewOf(shape, parts, order, steps) {
  const strides = [];
  let span = 1;
  for (const axis of order.filter((axis) => axis < shape.length)) {
    strides[axis] = span * steps[axis];
    span *= Math.abs(steps[axis]) * shape[axis];
  }
  const offsets = indicesOf(shape).map((indices) => indices.reduce((sum, i, axis) => sum + i * strides[axis], 0));
  const lowest = Math.min(...offsets);
  const places = offsets.flatMap((offset) => [0, 1].slice(0, parts).map((part) => parts * (offset - lowest) + part));
  const spread = (values, extra) => {
    const array = new Float64Array(Math.max(...places) + 1 + extra).fill(NaN);
    places.forEach((place, i) => (array[place] = values[i]));
    return array;
  };
  return { strides, spread };
}

describe.each(BACKENDS)("strides on %s", (backend) => {
  test("a view gives the same bits as a copy, and what lies between its elements is left alone", () => {
    const views = fc.tuple(
      fc.shuffledSubarray([0, 1, 2], { minLength: 3 }),
      fc.array(fc.constantFrom(1, 1, -1, 2, -3), { minLength: 3, maxLength: 3 }),
    );
    const kinds = fc.constantFrom([complexFft, 2, 2], [realFft, 1, 2], [cosineTransform, 1, 1]);
    const cases = shapesWithAxes(fc.integer({ min: 1, max: 5 }), 3);
    const property = fc.property(kinds, cases, views, views, fc.nat(1), (kind, [shape, axes], first, second, extra) => {
      const [planner, signalParts, spectrumParts] = kind;
      const plain = planner(shape, { backend, axes });
      const [from, to] = [viewOf(shape, signalParts, ...first), viewOf(plain.spectrumShape, spectrumParts, ...second)];
      const plan = planner(shape, { backend, axes, signalStrides: from.strides, spectrumStrides: to.strides });
      const x = randomVector(plain.signalLength, 1);
      const blank = (length) => new Float64Array(length + extra).fill(NaN);
      const spectrum = plan.forward(from.spread(x, extra), blank(plan.spectrumLength));
      expect(spectrum).toEqual(to.spread(plain.forward(x), extra));
      expect(plan.inverse(spectrum, blank(plan.signalLength))).toEqual(
        from.spread(plain.inverse(plain.forward(x)), extra),
      );
    });
    fc.assert(property, { ...settings, numRuns: 150 });
  });

  test("overlapping frames can be read but not written", () => {
    const x = randomVector(14, 1);
    const plan = realFft([3, 8], { backend, axes: [1], signalStrides: [3, 1] });
    const frames = [0, 3, 6].flatMap((start) => [...realFft(8, { backend }).forward(x.subarray(start, start + 8))]);
    expect(relativeError(plan.forward(x), frames)).toBeLessThan(1e-15);
    expect(() => plan.inverse(plan.forward(x))).toThrow("signalStrides (3, 1) may put two elements in one place");
  });

  test("the NaN that is named is one in the view", () => {
    const plan = realFft(2, { backend, signalStrides: [2] });
    expect(() => plan.forward(Float64Array.of(1, NaN, Infinity))).toThrow("signal holds Infinity at index 2");
  });

  test("an empty batch has an empty transform", () => {
    const options = { backend, axes: [1] };
    const plans = [complexFft, realFft, cosineTransform].map((planner) => planner([0, 6], options));
    for (const plan of [...plans, waveletTransform([2, 6, 0], "db2", options)]) {
      expect(plan.inverse(plan.forward(new Float64Array()))).toEqual(new Float64Array());
    }
  });
});
