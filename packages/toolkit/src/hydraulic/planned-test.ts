import { InputError } from "@ao/core";
import { checkNumber, describe } from "@ao/core/internal";
import type { PlannedTest } from "../inversion/api.js";
import type { ProblemWell } from "../problem/api.js";
import { wellFinder } from "../problem/wells.js";

/** The test, with its wells named as the problem names them. The model checks the order of its steps. */
export function checkPlannedTest(test: PlannedTest, wells: readonly ProblemWell[]): PlannedTest {
  if (!Array.isArray(test?.data) || test.data.length === 0) {
    throw new InputError(`test.data is ${describe(test?.data)}, expected a list of { well, time }.`);
  }
  const finder = wellFinder(wells);
  function wellCalled(key: string, name: string): string {
    const found = typeof name === "string" ? finder.find(name) : undefined;
    if (found !== undefined) return found;
    throw new InputError(`test.${key} is ${describe(name)}, expected ${finder.expected(String(name))}.`);
  }
  const { rate } = test;
  if (typeof rate === "object" && typeof rate?.forEach === "function") {
    rate.forEach((step, i) => {
      for (const key of ["from", "rate"] as const) checkNumber(`test.rate[${i}].${key}`, step?.[key]);
    });
  } else checkNumber("test.rate", rate as number);
  const data = (test.data as PlannedTest["data"]).map((reading, i) => {
    checkNumber(`test.data[${i}].time`, reading?.time);
    return { well: wellCalled(`data[${i}].well`, reading.well), time: reading.time };
  });
  return { pump: wellCalled("pump", test.pump), rate, data };
}
