// Helin, Kindermann and Saxenhuber's joint estimate of layers and profile, and the reduction of a profile that users get.
// Usage: npm run example -- layer-selection [cost] [alternation] [selection] [many] [bias] [reduction] [full]
import { lazy } from "@ao/core/internal";
import { exactly, report, within } from "../support/report.js";
import { runSections } from "../support/sections.js";
import { alternation } from "./alternation.js";
import { bias } from "./bias.js";
import { stepCost } from "./measures.js";
import { reduction } from "./reduction.js";
import { manyLayers, nineLayers } from "./selection.js";
import { benchOf, paperSystem, STARS } from "./setup.js";

const bench = lazy(() => benchOf(paperSystem("eso-9"), { fourier: true, threshold: 1e-3 }));

function cost(): void {
  const costOf = (layers: number): number => stepCost(STARS, layers);
  report("Table 1: a gradient step's operations for each point", [
    exactly("40 layers", 3908, costOf(40)),
    exactly("5 layers", 443, costOf(5)),
    within("  speed-up", 8.8, costOf(40) / costOf(5), 0.01),
    exactly("9 layers", 839, costOf(9)),
    exactly("3 layers", 245, costOf(3)),
    within("  speed-up", 3.4, costOf(9) / costOf(3), 0.01),
  ]);
}

await runSections(
  {
    cost,
    alternation: () => alternation(bench()),
    selection: () => nineLayers(bench(), process.argv.includes("full")),
    many: manyLayers,
    bias,
    reduction,
  },
  ["full"],
);
