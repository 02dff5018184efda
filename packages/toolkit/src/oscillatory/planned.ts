import { checkKeys } from "@ao/optics/internal";
import * as z from "zod";
import type { ProblemWell } from "../problem/api.js";
import { either, list, name, number, positive } from "../problem/keys.js";
import { readWell, wellFinder } from "../problem/wells.js";
import type { PlannedOscillation } from "./api.js";

const [RATE, PART] = ["a number or { re, im }", number("a number")];

const planned = z.object(
  {
    pump: name,
    period: positive("s"),
    rate: either([number(RATE), z.object({ re: PART, im: PART }, RATE)], RATE),
    data: list(z.object({ well: name }, "{ well }"), "{ well }"),
  },
  "{ pump, period, rate, data }",
);

/** The test, with its wells named as the problem names them. */
export function checkPlannedOscillation(test: PlannedOscillation, wells: readonly ProblemWell[]): PlannedOscillation {
  const { pump, period, rate, data } = checkKeys(planned, test, "the test");
  const finder = wellFinder(wells);
  const named = data.map(({ well }, index) => ({ well: readWell(well, ["data", index, "well"], finder) }));
  return { pump: readWell(pump, ["pump"], finder), period, rate, data: named };
}
