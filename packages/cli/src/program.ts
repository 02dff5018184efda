import { Command, CommanderError } from "commander";
import manifest from "../package.json" with { type: "json" };
import { addBudget } from "./budget/command.js";
import { addCompare } from "./compare/command.js";
import { addConvert } from "./convert/command.js";
import { addDemo } from "./demo/command.js";
import { ConvergenceError, failureOf } from "./failure.js";
import { addImport } from "./import/command.js";
import { addInfo } from "./info/command.js";
import { addInit } from "./init/command.js";
import { addInvert } from "./invert/command.js";
import { addMatrix } from "./matrix/command.js";
import type { GlobalOptions } from "./options.js";
import { addProfile } from "./profile/command.js";
import { addReconstruct } from "./reconstruct/command.js";
import { addSimulate } from "./simulate/command.js";
import { printJson, printTrace, tell } from "./terminal.js";

const EPILOGUE = `
Adaptive optics:
  ao demo
  ao init 8m
  ao import MAVIS.ini -o mavis.yaml
  ao budget system.yaml --plot budget.png
  ao simulate system.yaml --telemetry loop.fits
  ao reconstruct system.yaml loop.fits -o wavefront.fits --plot wavefront.png
  ao matrix system.yaml -o control.fits
  ao profile system.yaml loop.fits --layers 3 -o reduced.yaml
  ao compare system.yaml --plot methods.png

Aquifers and faults:
  ao demo aquifer
  ao invert problem.yaml -o result

Files:
  ao info results.mat
  ao convert results.mat results.npz

"ao help COMMAND" has each command's options, and more examples.
Exit status: 0 done, 2 bad input or usage, 3 did not converge, 1 anything else.`;

function createProgram(): Command {
  const program = new Command("ao")
    .description(
      "Inverse problems: adaptive optics from error budget to control matrix, and maps of aquifers and faults from wells.",
    )
    .version(manifest.version, "-V, --version", "print the version")
    .option("--json", "print the result as one JSON object")
    .option("--debug", "print the stack trace of a failure")
    .helpOption("-h, --help", "print help")
    .helpCommand("help [COMMAND]", "print help on a command")
    .addHelpText("after", EPILOGUE)
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: () => {} })
    .exitOverride();
  addInit(program);
  addImport(program);
  addBudget(program);
  addSimulate(program);
  addReconstruct(program);
  addMatrix(program);
  addProfile(program);
  addCompare(program);
  addInvert(program);
  addDemo(program);
  addInfo(program);
  addConvert(program);
  return program;
}

/** Runs a command line, and returns its exit status. */
export async function run(argv: readonly string[]): Promise<number> {
  const program = createProgram();
  try {
    await program.parseAsync(argv);
    return 0;
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return 0;
    const { json, debug } = program.opts<GlobalOptions>();
    const { status, code, message } = failureOf(error);
    tell(message);
    if (debug) printTrace(error);
    if (json) printJson({ ...(error instanceof ConvergenceError && error.reached), error: { code, message } });
    return status;
  }
}
