// One run of an inversion in its folder, from the problem file to the published result.
import { realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "@ao/core";
import { rounded } from "@ao/core/internal";
import { checkOutput, type Output, writeTogether } from "../files/output.js";
import type { GlobalOptions } from "../options.js";
import { onSignal } from "../signals.js";
import { tell } from "../terminal.js";
import { Checkpointing } from "./checkpointing.js";
import { openFolder, type RunFolder } from "./folder/open.js";
import { SUMMARY } from "./folder/result.js";
import { type Job, startJob } from "./job.js";
import type { Done } from "./messages.js";
import { type Progress, startProgress } from "./progress.js";

export interface InvertOptions extends GlobalOptions {
  output: string;
  plot?: string;
  threads?: number;
  maxIterations?: number;
  restart?: boolean;
}

export interface Outcome extends Done {
  /** What the summary file holds. */
  readonly summary: object;
  /** Where the files are. */
  readonly folder: string;
  readonly files: readonly string[];
  readonly plot?: string;
  readonly seconds: number;
}

/** Where `--plot` wants a copy of the chief picture, unless that is the picture's own place. */
function plotOutput({ plot, output }: InvertOptions, names: readonly string[], problem: string): Output | undefined {
  if (plot === undefined) return undefined;
  const copy = checkOutput(plot, [problem]);
  const clash = dirname(copy.path) === realpathSync.native(output) ? names.indexOf(basename(copy.path)) : -1;
  if (clash > 0)
    throw new InputError(`--plot is ${plot}, which is another picture of the result; expected a new name.`);
  return clash === 0 ? undefined : copy;
}

async function follow(job: Job, checkpoint: Checkpointing, progress: Progress, unit: string): Promise<Done> {
  for (;;) {
    const message = await job.next();
    if (message.kind === "refused") {
      checkpoint.refuse(message.reason);
      progress.show("Starting afresh…");
    } else if (message.kind === "iteration") {
      const { stage, iterations, rmse } = message;
      checkpoint.save(iterations, message.checkpoint);
      progress.show(`Iteration ${iterations} is saved: misfit ${rounded(rmse)}${unit && ` ${unit}`} (${stage})`);
    } else if (message.kind === "drawing") progress.show("Drawing…");
    else if (message.kind === "done") {
      checkpoint.accept(message.iterations);
      return message;
    }
  }
}

/** Solves a problem file, going on from the folder's checkpoint if there is one, and writes the result. */
export async function runSession(path: string, options: InvertOptions): Promise<Outcome> {
  const startedAt = performance.now();
  const job = startJob({ path, threads: options.threads, maxIterations: options.maxIterations });
  const progress = startProgress("Reading the problem…");
  let folder: RunFolder | undefined;
  let checkpoint: Checkpointing | undefined;
  const stopListening = onSignal(() => {
    folder?.close();
    if (!checkpoint?.isUseful) return;
    const where = checkpoint.saved === undefined ? "" : ` after iteration ${checkpoint.saved}`;
    tell(`Stopped${where}; run the same command${options.restart ? " without --restart" : ""} to resume.`);
  });
  try {
    const ready = await job.next();
    if (ready.kind !== "ready") throw new Error(`The working thread began with "${ready.kind}".`);
    progress.show(`Opening ${options.output}…`);
    const opened = (folder = await openFolder(options.output, ready.names));
    const copy = plotOutput(options, ready.names, path);
    if (options.restart) folder.dropCheckpoint();
    checkpoint = new Checkpointing(folder);
    const resume = checkpoint.read();
    progress.show(resume ? "Resuming…" : "Starting…");
    job.start({ resume });

    const done = await follow(job, checkpoint, progress, ready.unit).catch((error: unknown) => {
      // Some faults in the data show only in a first fit, and nobody will want to go on from that.
      if (error instanceof InputError && checkpoint?.saved !== undefined) opened.dropCheckpoint();
      throw error;
    });
    const { model, status, iterations, notes, report } = done;
    const { resumedFrom, warnings } = checkpoint;
    const resumed = resumedFrom !== undefined;
    const summary = { model, status, ...report.values, iterations, resumed, resumedFrom, notes, warnings };
    const isConverged = status === "converged";
    const place = await writeTogether((open) => {
      if (copy && isConverged) open(copy)(report.files.get(ready.names[0]) as Uint8Array);
      return opened.publish(report.files, summary, isConverged);
    });
    if (isConverged) folder.dropCheckpoint();
    const files = [...report.files.keys(), SUMMARY].map((name) => join(place, name));
    const seconds = rounded((performance.now() - startedAt) / 1000);
    return { ...done, summary, folder: place, files, plot: isConverged ? options.plot : undefined, seconds };
  } finally {
    progress.stop();
    stopListening();
    folder?.close();
    await job.stop();
  }
}
