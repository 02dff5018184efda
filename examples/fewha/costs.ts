// Table 4 of Yudytskiy et al. (2014), from the blocks of its Table 1.
import { geometryOf } from "@ao/optics/internal";
import { fewhaCost, fewhaModel, PRINTED_TRANSFORM_FLOPS } from "@ao/tomography/internal";
import { noted, report, within } from "../support/report.js";
import { moao } from "./system.js";

const [POINTS, SUBAPERTURES] = [128 ** 2, 84 ** 2];
const DENSE_ENTRIES = 5402 * 99900;
const printed = (perPoint: number, perSubaperture: number): number => perPoint * POINTS + perSubaperture * SUBAPERTURES;

export function reportCosts(): void {
  const geometry = geometryOf(moao(100));
  const { grids } = fewhaModel(geometry, {
    gradient: "fried",
    oversampling: 1,
    interpolation: "bilinear",
    grids: geometry.layers.map((_, l) => ({ size: 128, pitch: l < 7 ? 0.5 : 1 })),
  });
  const frame = { iterations: 8, coarseScales: 4 };
  const paper = { ...frame, transformFlops: PRINTED_TRANSFORM_FLOPS };
  const cost = fewhaCost(geometry, grids, paper);
  const busiest = fewhaCost(geometry, grids, { ...paper, isParallel: true });
  const counted = fewhaCost(geometry, grids, frame);
  report("Operations and storage at the paper's size (Tables 3 and 4)", [
    within("Right-hand side", printed(1065, 864), cost.rightHandSide, 0.03),
    within("Coarse step", printed(1311, 918), cost.coarseStep, 0.1),
    within("One iteration", printed(2229, 1451), cost.iteration, 0.03),
    within("Mirror's shape", printed(1065, 63), cost.mirrors, 0.03),
    within("A frame of 8 iterations", 4.435e8, cost.frame, 0.03),
    // Table 4's total has 625 where its rows add up to 475.
    within("The same on the busiest of nine cores", printed(475 + 8 * 249, 269 + 8 * 170), busiest.frame, 0.05),
    within("A dense product's operations over a frame's", 2.4, (2 * DENSE_ENTRIES) / cost.frame, 0.05),
    noted("The same with the transform counted directly", (2 * DENSE_ENTRIES) / counted.frame),
    noted("A dense matrix's numbers over those stored", DENSE_ENTRIES / cost.storedNumbers, 230),
  ]);
}
