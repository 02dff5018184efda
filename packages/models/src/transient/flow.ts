// Pumping tests without time steps (Bakhos, Saibaba and Kitanidis, 2015): each drawdown is Re Σ w cᵀ (K + z M)⁻¹ b.
import { InputError } from "@ao/core";
import { addScaled, checkNumber, checkOptions, describe } from "@ao/core/internal";
import type { Aquifer } from "../aquifer/api.js";
import { discretize } from "../aquifer/discretize.js";
import { checkIndex, readEach } from "../lists.js";
import type { ResponseBlock, ResponseSolution } from "../responses/api.js";
import { responseModel } from "../responses/model.js";
import type { Contour, TransientModel, TransientOptions, TransientSolution, TransientTest } from "./api.js";
import { checkContour } from "./contours.js";
import { type Plan, planShifts, type Series, weightsAt } from "./plan.js";
import { type Drive, readTest, type Test } from "./pumping-tests.js";

const [MIN_TOLERANCE, MAX_TOLERANCE] = [1e-10, 0.1];

/** The contour, or else the tolerance. */
function readRule({ tolerance, contour }: TransientOptions): Contour | number {
  if (contour !== undefined) {
    if (tolerance !== undefined) throw new InputError("Both tolerance and contour are given, expected at most one.");
    checkContour(contour);
    return contour;
  }
  if (tolerance === undefined) return 1e-6;
  if (typeof tolerance === "number" && tolerance >= MIN_TOLERANCE && tolerance <= MAX_TOLERANCE) return tolerance;
  throw new InputError(`tolerance is ${describe(tolerance)}, expected ${MIN_TOLERANCE} to ${MAX_TOLERANCE}.`);
}

const seriesOf = ({ drives, clocks }: Test): Series[] =>
  drives.flatMap(({ onsets }) => clocks.map(({ times }) => ({ onsets, times })));

function blocksOf({ drives, clocks }: Test, plan: Plan): ResponseBlock[] {
  return drives.flatMap(({ source, onsets }) =>
    clocks.flatMap(({ times, readers }) => {
      const shared = plan.weigh({ onsets, times });
      return readers.flatMap(({ well, start }) =>
        shared.map((block) => ({ ...block, source, receiver: well, rows: block.rows.map((row) => start + row) })),
      );
    }),
  );
}

/**
 * Pumping tests, as a model from the aquifer's unknown logarithms to drawdowns. Pumping out draws down, and both are
 * positive. Every test, well and time shares a few shifted systems, and so do the exact derivatives.
 */
export function transientFlow(
  aquifer: Aquifer,
  tests: readonly TransientTest[],
  options: TransientOptions = {},
): TransientModel {
  checkOptions(options, ["tolerance", "contour", "solver", "threads"]);
  const rule = readRule(options);
  const solving = { solver: options.solver, threads: options.threads };
  const discrete = discretize(aquifer);
  let dataCount = 0;
  const checked = readEach("tests", tests, (test, name) => {
    const read = readTest(name, test, discrete, dataCount);
    dataCount = read.end;
    return read;
  });
  const plan = planShifts(checked.flatMap(seriesOf), rule);
  const blocks = checked.flatMap((test) => blocksOf(test, plan));
  const responses = responseModel(discrete, { dataCount, shifts: plan.shifts, blocks }, solving);

  function drawdownAt(test: number, time: number, m: Float64Array, solved: ResponseSolution): Float64Array {
    const { drives, last, drivesUntil } = checked[checkIndex("test", test, checked.length, "tests")];
    checkNumber("time", time);
    const toSeries = ({ onsets }: Drive): Series => ({ onsets, times: [time] });
    const isPlanned = time <= last && drives.map(toSeries).every(plan.covers);
    const sources = isPlanned ? drives : drivesUntil(time);
    const own = isPlanned ? plan : planShifts(sources.map(toSeries), rule);
    const field = new Float64Array(discrete.space.size);
    for (const { source } of sources) {
      if (typeof source === "number" || time > 0) continue;
      if (time < 0) throw new InputError(`time is ${time}, expected at least 0 in a test with an initial drawdown.`);
      field.set(discrete.extend(discrete.restrict(source.initialHead)));
    }
    if (own.shifts.length === 0) return field;
    const solution = isPlanned
      ? solved
      : responseModel(discrete, { dataCount: 0, shifts: own.shifts, blocks: [] }, solving).solve(m);
    for (const drive of sources) addScaled(field, 1, solution.field(drive.source, weightsAt(own, drive.onsets, time)));
    return field;
  }

  function solve(m: Float64Array): TransientSolution {
    const solved = responses.solve(m);
    const parameters = m.slice();
    return {
      data: solved.data,
      jacobian: solved.jacobian,
      jacobianMatrix: () => solved.jacobianMatrix(),
      hessian: (w, W) => solved.hessian(w, W),
      drawdown: (test, time) => drawdownAt(test, time, parameters, solved),
    };
  }

  const { parameterCount, layout, solver } = responses;
  return { parameterCount, dataCount, layout, solver, shifts: plan.shifts, solve };
}
