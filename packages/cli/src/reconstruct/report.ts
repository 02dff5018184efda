import { formatShape } from "@ao/core/internal";
import { type Summary, timingRows } from "../sequence.js";
import { idleFlagWarnings } from "../settings.js";
import { printJson, printLines, tell } from "../terminal.js";
import { windLines, windsOf } from "../winds.js";
import { counted, table } from "../wording.js";
import type { Input } from "./input.js";
import type { ReconstructOptions } from "./options.js";
import type { Product } from "./products.js";

/** A zero answer leaves a residual of 1. */
const SUSPECT_RESIDUAL = 0.5;

export interface Result {
  readonly kind: "wavefronts" | "commands";
  readonly path: string;
  readonly product: Product;
  readonly summary: Summary;
}

function emptyFrameWarnings(results: readonly Result[]): string[] {
  const { emptyFrames, frames, method } = results[0].summary;
  if (emptyFrames === 0) return [];
  const effects =
    method === "kalman"
      ? ["the filter goes on with its prediction"]
      : results.map(({ kind }) => (kind === "commands" ? "the commands are held" : "the wavefront is left zero"));
  return [`Every slope is dropped in ${emptyFrames} of ${counted(frames, "frame")}, where ${effects.join(" and ")}.`];
}

function residualWarnings(results: readonly Result[]): string[] {
  const residual = Math.max(...results.map(({ summary }) => summary.maxResidual));
  if (residual < SUSPECT_RESIDUAL) return [];
  return [`A frame was left far from solved, with a residual of ${residual}; give it more --iterations.`];
}

/** Beside another file, its own row comes first and heads the rest. */
function rowsOf({ kind, path, product, summary }: Result, isAlone: boolean): (readonly [string, string])[] {
  const { iterations, maxResidual, outputShape } = summary;
  const effort = `${iterations.mean} a frame on average, leaving a residual of at most ${maxResidual.toExponential(1)}`;
  const work = [...timingRows(summary), ...(iterations.max > 0 ? [["Iterations", effort] as const] : [])];
  const contents = `${path}: ${formatShape(outputShape)}, ${product.description}`;
  const file = [kind === "commands" ? "Commands" : "Output", contents] as const;
  return isAlone ? [...work, file] : [file, ...work.map(([label, value]) => [`  ${label}`, value] as const)];
}

function summaryLines(input: Input, results: readonly Result[], plot?: string): string[] {
  const { frames, slopes, droppedSlopes } = results[0].summary;
  const dropped = droppedSlopes > 0 ? `, with ${counted(droppedSlopes, "dropped slope")} in all` : "";
  return [
    `Reconstructed ${counted(frames, "frame")} of ${counted(slopes, "slope")}${dropped}.`,
    ...table([
      ...(input.applied ? [["Closed loop", `with the applied commands in ${input.applied}`] as const] : []),
      ...results.flatMap((result) => rowsOf(result, results.length === 1)),
      ...(plot ? [["Plot", plot] as const] : []),
    ]),
  ];
}

/** The keys at the top are those of the wavefronts if there are any, and otherwise those of the commands. */
function jsonOf([first, ...others]: readonly Result[]): object {
  const commands = [first, ...others].find(({ kind }) => kind === "commands");
  const { method, iterations, maxResidual, setupMs, frameMs, outputShape } = commands?.summary ?? {};
  return {
    ...first.summary,
    ...(first !== commands && { ...first.product.facts, output: first.path }),
    commands: commands && {
      output: commands.path,
      ...{ outputShape, method, iterations, maxResidual, setupMs, frameMs },
      ...commands.product.facts,
    },
  };
}

/** `suspicions` are the warnings from before the run, kept until now so that a failure is one sentence. */
export function report(
  input: Input,
  results: readonly Result[],
  suspicions: readonly string[],
  frameRate: number,
  options: ReconstructOptions,
) {
  const notes = [...new Set([...input.notes, ...results.flatMap(({ summary }) => summary.notes)])];
  const methods = results.map(({ summary }) => summary.method);
  const warnings = [
    ...suspicions,
    ...idleFlagWarnings(methods, options),
    ...emptyFrameWarnings(results),
    ...residualWarnings(results),
  ];
  for (const note of notes) tell(`note: ${note}`);
  for (const warning of warnings) tell(`warning: ${warning}`);
  const { plot } = options;
  const winds = windsOf(results[0].product.ready.reconstructor);
  if (options.json) printJson({ ...jsonOf(results), winds, applied: input.applied, notes, warnings, plot });
  else printLines([...summaryLines(input, results, plot), ...windLines(winds, frameRate)]);
}
