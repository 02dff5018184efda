import type { Command } from "commander";
import { countOption, outputOption, plotOption, threadsOption } from "../options.js";
import type { InvertOptions } from "./session.js";

const EPILOGUE = `
PROBLEM names its model: transient-hydraulic, oscillatory-hydraulic or
fault-transmissibility. The least that it needs for a pumping test:

  model: transient-hydraulic
  field: uniform  # or { sigma: 1, range: 20 } for a map of ln T
  wells: [{ name: P, x: 0, y: 0 }, { name: H30, x: 30, y: 0 }]
  tests: [{ pump: P, rate: 0.00912, data: drawdown.csv }]

The rate is in m³/s, and the data have columns well, time_s and drawdown_m.

DIR gets the estimate and its standard deviation (npy and VTU), the fitted
beside the observed data (CSV), pictures of both, and summary.json. Your own
files there are left alone. Every iteration is saved, so after Ctrl-C or a
kill the same command goes on where it stopped.

Examples:
  ao invert problem.yaml -o result
  ao invert problem.yaml -o result --max-iterations 5 --json

"ao demo aquifer" writes a commented problem file to start from.`;

export function addInvert(program: Command): void {
  program
    .command("invert")
    .description("estimate an aquifer or faults, with uncertainty, from field data")
    .usage("PROBLEM -o DIR [options]")
    .argument("<PROBLEM>", "the problem file, in YAML or JSON")
    .addOption(outputOption("-o, --output <DIR>", "the folder to write to").makeOptionMandatory())
    .addOption(plotOption("also draw the estimate here"))
    .addOption(countOption("--max-iterations <K>", "stop after K iterations, counting those of a resumed run"))
    .option("--restart", "start afresh, and discard DIR's checkpoint")
    .addOption(threadsOption("threads for the solves (default: by the problem's size)"))
    .addHelpText("after", EPILOGUE)
    .action(async (problem: string, _: unknown, command: Command) => {
      const { invert } = await import("./run.js");
      await invert(problem, command.optsWithGlobals<InvertOptions>());
    });
}
