// The keys of a problem file about faults.
import * as z from "zod";
import { choice, commonKeys, either, file, list, name, number, quantity, section, unit } from "../problem/keys.js";
import { hydraulicKeys } from "../problem/hydraulic.js";
import { meshObject } from "../problem/mesh.js";

const positive = number("a positive number", (value) => value > 0).optional();
const length = quantity("length");
const POINT = "a point, [x, y]";
const points = (least: number) =>
  z.array(z.array(length, POINT).length(2, POINT), `a list of at least ${least} points, each [x, y]`).min(least);

const field = section("a fault's prior", {
  mean: number("a number, the mean of the resistance's natural logarithm").optional(),
  sigma: positive,
  range: quantity("length", "positive").optional(),
  smoothness: positive,
  delta: positive,
  gamma: positive,
  exponent: positive,
});

const CONDUCTIVITY = 'a positive number in SI units, one with its unit as in "8.6 m/d", or the rows of a matrix';
const conductivity = either(
  [quantity("speed", "positive", CONDUCTIVITY), z.array(z.array(quantity("speed"), CONDUCTIVITY))],
  CONDUCTIVITY,
);

const place = {
  name: name.optional(),
  x: length,
  y: length,
  z: length.optional(),
  radius: quantity("length", "positive").optional(),
};

export const faultSchema = section("the top level", {
  ...commonKeys("fault-transmissibility"),
  outline: points(3).optional(),
  size: quantity("length", "positive").optional(),
  mesh: either([file, meshObject], "the path of a Gmsh file").optional(),
  refine: hydraulicKeys.refine,
  element: choice(["RT", "RT2", "BDM", "BDM2"]).optional(),
  conductivity,
  regions: z
    .array(
      section("a region", { name: name.optional(), outline: points(3).optional(), conductivity }),
      "a list of regions",
    )
    .optional(),
  faults: list(section("a fault", { name, line: points(2).optional(), field: field.optional() }), "fault"),
  field: field.optional(),
  boundaries: list(
    section("a boundary", {
      name: name.optional(),
      line: points(2).optional(),
      pressure: quantity("pressure").optional(),
      flux: quantity("speed").optional(),
    }),
    "boundary",
  ),
  source: quantity("leakance").optional(),
  wells: z.array(section("a well", { ...place, rate: quantity("rate") }), "a list of wells").optional(),
  data: either(
    [file, list(section("a reading", { ...place, pressure: quantity("pressure") }), "reading")],
    "a list of readings, or the path of a table of them",
  ),
  noise: quantity("pressure", "positive").optional(),
  units: section("units", {
    length: unit("length"),
    pressure: unit("pressure"),
    rate: unit("rate"),
    speed: unit("speed"),
  }).optional(),
});

export type FaultKeys = z.output<typeof faultSchema>;
