// Alternating minimisation beside the gradient method on a fixed profile (the paper's Figure 4).
import {
  alternate,
  directSolver,
  factorData,
  fixedProfile,
  gradientSolver,
  type JointProblem,
} from "@ao/tomography/internal";
import { atLeast, noted, report } from "../support/report.js";
import { mean } from "./measures.js";
import type { Bench } from "./setup.js";

const DRAWS = 32;
const ALPHA = 0.1;
const [OUTER, INNER] = [100, 10];
const START = [0.5, ...new Array<number>(8).fill(0.5 / 8)];

export function alternation(bench: Bench): void {
  const clusters = bench.clustersOf([1, 5, 3]);
  const draws = Array.from({ length: DRAWS }, (_, seed) => bench.draw(100 + seed));
  const qualityOf = (estimate: (problem: JointProblem) => Float64Array, alpha = ALPHA) => {
    const results = draws.map((draw) => bench.quality(draw, estimate(bench.problem(draw, clusters, alpha))));
    return { strehl: mean(results.map(({ strehl }) => strehl)), error: mean(results.map(({ error }) => error)) };
  };
  const gradientMethod = (weights: readonly number[], steps: number) =>
    qualityOf((problem) => fixedProfile(problem, gradientSolver(problem, { steps }), weights));

  const joint = qualityOf(
    (problem) =>
      alternate(problem, gradientSolver(problem, { steps: INNER }), { start: START, maxIterations: OUTER }).layers,
  );
  const wrong = gradientMethod(START, OUTER);
  const factor = factorData(bench.covariances(), Float64Array.from(bench.fractions));
  const best = qualityOf(
    (problem) =>
      fixedProfile(
        problem,
        directSolver(problem, () => factor),
        bench.fractions,
      ),
    1,
  );
  report(`The mean Strehl ratio over the field at 2.2 µm, ${DRAWS} draws`, [
    noted("Gradient method, wrong profile, 100 steps", wrong.strehl),
    noted("Gradient method, true profile, 100 steps", gradientMethod(bench.fractions, OUTER).strehl),
    atLeast("Alternation from the wrong profile, 100 x 10 steps", joint.strehl, wrong.strehl),
    noted("Gradient method, wrong profile, 1000 steps", gradientMethod(START, OUTER * INNER).strehl),
    atLeast("Converged estimate, true profile, α = 1", best.strehl, joint.strehl),
  ]);
  report("The mean relative error", [
    noted("Gradient method, wrong profile, 100 steps", wrong.error),
    noted("Alternation", joint.error),
    noted("Converged estimate", best.error),
  ]);
}
