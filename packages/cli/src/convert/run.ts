import { InputError } from "@ao/core";
import { formatBytes } from "@ao/core/internal";
import { type FileOptions, formatOf, openVariables, type Variable } from "@ao/io";
import { RoundingError, TARGETS, writingSteps } from "@ao/io/internal";
import { mixedColumnWarnings } from "../files/columns.js";
import { openSource } from "../files/input.js";
import { checkOutput, writeTogether } from "../files/output.js";
import type { GlobalOptions } from "../options.js";
import { letSignalsIn, PAUSE_EVERY_MS } from "../signals.js";
import { printJson, printLines, showProgress, tell } from "../terminal.js";
import { counted } from "../wording.js";
import { notesOn, warningsOn } from "./changes.js";
import { namesIn, select, type SelectionOptions } from "./selection.js";

export interface ConvertOptions extends GlobalOptions, SelectionOptions {
  compress?: boolean;
  round?: boolean;
}

function fileOptionsOf(path: string, compress = false): FileOptions {
  const inner = path.replace(/\.gz$/i, "");
  const format = formatOf(inner);
  const { label, compresses } = TARGETS[format];
  if (inner !== path && compresses)
    throw new InputError(`${path} ends in .gz, but ${label} is compressed with --compress.`);
  if (inner === path && compress && !compresses) {
    throw new InputError(`--compress is for npz and MAT; to compress ${label}, end the output's name in .gz.`);
  }
  return { format, compress: compress || inner !== path };
}

/** The variable with its large integers rounded if that is allowed, and else refused with word of the flag. */
function withRounding(variable: Variable, mayRound: boolean): Variable {
  if (variable.kind !== "array") return variable;
  return {
    ...variable,
    *chunks() {
      try {
        yield* variable.chunks({ exact: !mayRound });
      } catch (error) {
        if (!(error instanceof RoundingError)) throw error;
        throw new InputError(error.message.replace(/\.$/, "; --round allows that."), { cause: error });
      }
    },
  };
}

export async function convert(inputPath: string, outputPath: string, options: ConvertOptions): Promise<void> {
  const fileOptions = fileOptionsOf(outputPath, options.compress);
  const target = TARGETS[fileOptions.format];
  const source = openSource(inputPath);
  const output = checkOutput(outputPath, [inputPath]);
  const { format, variables } = openVariables(source, { name: inputPath });
  const selection = select(inputPath, variables, target, options);
  // A dot in a column's name, as R writes them, does not mean a struct.
  const nameFor = (format === "csv" && target.plainNameFor) || target.nameFor;
  const names = namesIn({ ...target, nameFor }, selection.chosen, options.name);
  const copies = new Map(
    selection.chosen.map((variable, k) => [names[k], withRounding(variable, options.round ?? false)]),
  );

  let bytes = 0;
  await writeTogether(async (open) => {
    const write = open(output);
    function sink(piece: Uint8Array): void {
      bytes += piece.length;
      write(piece);
    }
    let [numbers, pausedAt] = [0, performance.now()];
    for (const count of writingSteps(sink, copies, fileOptions)) {
      numbers += count;
      if (performance.now() - pausedAt < PAUSE_EVERY_MS) continue;
      showProgress(`Copied ${counted(numbers, "number")}`);
      await letSignalsIn();
      pausedAt = performance.now();
    }
  });

  const notes = notesOn(format, selection.chosen, target);
  const warnings = warningsOn(selection, names, target, options.name !== undefined);
  if (format === "csv") warnings.push(...mixedColumnWarnings(selection.chosen));
  for (const note of notes) tell(`note: ${note}`);
  for (const warning of warnings) tell(`warning: ${warning}`);
  if (options.json)
    printJson({ output: outputPath, format: fileOptions.format, bytes, variables: names, notes, warnings });
  else printLines([`Wrote ${counted(names.length, "variable")} to ${outputPath} (${formatBytes(bytes)}).`]);
}
