// §5.3 of the paper: ln T from 36 wells read at 8, 10 and 20 min, for five random aquifers.
import { crankNicolsonFlow } from "../../packages/models/src/transient/crank-nicolson.js";
import { fieldPanels, type Panel, savePicture } from "../support/picture.js";
import { atMost, between, type Figure, noted, report } from "../support/report.js";
import {
  EXAMPLE,
  exponentialPrior,
  invert,
  mean,
  randomAquifer,
  OBSERVED,
  pumpingModel,
  RATE,
  square,
  TIMES,
  WELLS,
  withNoise,
} from "./setup.js";

const SEEDS = [1, 2, 3, 4, 5];
const PICTURED = 3;

const rms = (values: ArrayLike<number>): number => Math.sqrt(mean(Array.from(values, (value) => value * value)));
export const MARKED_WELLS = WELLS.map(({ position: [x, y] }, i) => ({ name: "", x, y, isPumped: i === 0 }));

/** The error's norm over the truth's, and over that of the truth less its mean, which is the best constant's error. */
export function relativeErrors(
  estimate: ArrayLike<number>,
  truth: Float64Array,
  nodes: number[],
): { raw: number; centered: number } {
  const values = nodes.map((i) => truth[i]);
  const error = rms(nodes.map((i) => estimate[i] - truth[i]));
  const level = mean(values);
  return { raw: error / rms(values), centered: error / rms(values.map((value) => value - level)) };
}

export async function inversion(points: number): Promise<void> {
  const aquifer = square(points);
  const coordinates = aquifer.mesh.points.data;
  const all = Array.from({ length: points * points }, (_, i) => i);
  const box = all.filter((i) => [0, 1].every((axis) => Math.abs(coordinates[2 * i + axis] - 50) <= 30 + 1e-9));
  const [model, prior] = [pumpingModel(aquifer), exponentialPrior(points)];
  const stepped = crankNicolsonFlow(aquifer, { pump: 0, rate: RATE, wells: OBSERVED, times: TIMES });
  const rows: Panel[][] = [];

  const errors = SEEDS.map((seed) => {
    const truth = randomAquifer(points, seed);
    const data = withNoise(stepped(truth, { steps: 120, dampedSteps: 2 }), 100 + seed);
    const estimate = invert(model, prior, data);
    const { parameters, stats } = estimate;
    const deviation = estimate.laplace().variance().map(Math.sqrt);
    const [inside, overall] = [box, all].map((nodes) => relativeErrors(parameters, truth, nodes));
    const [errorInside, errorOverall] = [box, all].map((nodes) => rms(nodes.map((i) => parameters[i] - truth[i])));
    // The fit takes up to one degree of freedom for each well, and the misfit is allowed three standard errors.
    const [least, spread] = [Math.sqrt(1 - 1 / TIMES.length), 3 / Math.sqrt(2 * data.length)];
    const figures: Figure[] = [
      { ...noted("iterations", stats.iterations), bound: "converged", holds: stats.status === "converged" },
      between("misfit over the noise", stats.misfit / Math.sqrt(data.length), least - spread, 1 + spread),
      noted("rms error of ln T, overall", errorOverall),
      atMost("the same in the wells' box", errorInside, errorOverall),
      atMost("error over the best constant's, in the box", inside.centered, 1),
      atMost("the same overall", overall.centered, 1),
      noted(
        "share of nodes within two deviations",
        mean(all.map((i) => +(Math.abs(parameters[i] - truth[i]) <= 2 * deviation[i]))),
      ),
    ];
    report(`Aquifer ${seed}, on ${points}² nodes`, figures);
    if (seed <= PICTURED) {
      const style = { unit: "m", wells: MARKED_WELLS };
      const maps = [
        { title: `Aquifer ${seed}`, values: truth },
        { title: "Estimate", values: parameters },
      ];
      rows.push([
        ...fieldPanels(aquifer.mesh, maps, { ...style, label: "ln T" }),
        ...fieldPanels(aquifer.mesh, [{ title: "Standard deviation", values: deviation }], { ...style, label: "ln T" }),
      ]);
    }
    return { inside, overall };
  });

  report("Mean relative L² error of ln T (the paper does not say how it normalises)", [
    noted("in the box", mean(errors.map(({ inside }) => inside.raw)), 0.16),
    noted("overall", mean(errors.map(({ overall }) => overall.raw)), 0.36),
    noted("in the box, mean removed", mean(errors.map(({ inside }) => inside.centered)), 0.16),
    noted("overall, mean removed", mean(errors.map(({ overall }) => overall.centered)), 0.36),
  ]);
  await savePicture(EXAMPLE, "inversion", {
    title: "Transmissivity from one pumping test",
    subtitle: "36 wells read at 8, 10 and 20 min, with 2% noise",
    rows,
  });
}
