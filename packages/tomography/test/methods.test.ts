import { InputError } from "@ao/core";
import { geometryOf } from "@ao/optics/internal";
import { expect, test } from "vitest";
import { createTomography } from "../src/index.js";
import { chooseMethod } from "../src/methods.js";
import { lopsided } from "./support.js";

const WORKLOAD = { gradient: "area", oversampling: 2, interpolation: "cubic", iterations: 0 };
const system = (subapertures, last = {}) => lopsided((i) => ({ subapertures, ...(i === 2 && last) }));
const choose = (given, asked) => chooseMethod(geometryOf(given), WORKLOAD, asked);

test.each([
  [5, {}, "dense"],
  [30, {}, "completion"],
  [30, { offset: [0.05, 0] }, "completion"],
  [30, { altitude: undefined, subapertures: 2 }, "completion"],
  [12, { rotationDeg: 10 }, "dense"],
  [40, { rotationDeg: 10 }, "sparse"],
  [74, { altitude: undefined }, "sparse"],
  [74, { subapertures: 40 }, "sparse"],
])("for %i subapertures and a last sensor with %j, the default is %s", (subapertures, last, method) => {
  expect(choose(system(subapertures, last))).toBe(method);
});

test("sensors that are all turned alike keep dense for longer than those turned against each other", () => {
  const turned = (rotationOf) => choose(lopsided((i) => ({ subapertures: 32, rotationDeg: rotationOf(i) })));
  expect([turned(() => 7), turned((i) => 7 + i)]).toEqual(["dense", "sparse"]);
});

test.each([
  [12, { altitude: undefined }, "toeplitz", /toeplitz method needs alike .*sensors\[2\] differs.*use the dense method/],
  [74, { rotationDeg: 10 }, "completion", /sensors\[2\] is turned .*; use the sparse method/],
  [200, { rotationDeg: 10 }, "dense", /dense matrices .* need .*use the sparse method/],
])("for %i subapertures and %j, %s is refused for one that suits", (subapertures, last, method, message) => {
  expect(() => choose(system(subapertures, last), method)).toThrow(InputError);
  expect(() => choose(system(subapertures, last), method)).toThrow(message);
});

test("the sparse method refuses layers that cannot fit, and notes a coarse grid", () => {
  expect(() => createTomography(system(200, { directionArcsec: [3000, 2000], rotationDeg: 10 }))).toThrow(
    /sparse method's 3 layers .* need .*less oversampling/,
  );
  expect(createTomography(system(5), { method: "sparse", oversampling: 1 }).notes.join()).toMatch(/Fried/);
});
