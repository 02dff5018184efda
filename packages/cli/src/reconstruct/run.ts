import { InputError } from "@ao/core";
import { lazy, sizeOf } from "@ao/core/internal";
import { type ArrayFormat, createArrayWriter, formatOf } from "@ao/io";
import { correctionOf, geometryOf } from "@ao/optics/internal";
import { filesNamedBy } from "../files/input.js";
import { checkOutput, type Sink, writeTogether } from "../files/output.js";
import { readSystem } from "../files/system.js";
import { startSequence } from "../sequence.js";
import { letSignalsIn, PAUSE_EVERY_MS } from "../signals.js";
import { showProgress } from "../terminal.js";
import { type Input, openInput } from "./input.js";
import { type ReconstructOptions, timingWarnings, withLoop, withStatedRate } from "./options.js";
import { commands, type Product, wavefronts } from "./products.js";
import { report, type Result } from "./report.js";

const PRODUCTS = { wavefronts, commands };

/** The files that are asked for, wavefronts first. */
function wantedFiles(options: ReconstructOptions): { kind: Result["kind"]; path: string; format: ArrayFormat }[] {
  const paths = { wavefronts: options.output, commands: options.commands };
  const wanted = (["wavefronts", "commands"] as const).flatMap((kind) => {
    const path = paths[kind];
    if (path === undefined) return [];
    const format = formatOf(path);
    if (format !== "mtx") return [{ kind, path, format }];
    const reason = kind === "wavefronts" ? "the output's four axes" : "a stream of frames";
    throw new InputError(`${path} is Matrix Market, which cannot hold ${reason}.`);
  });
  if (wanted.length === 0) throw new InputError("No file to write is named, expected --output, --commands or both.");
  if (options.filter && options.commands === undefined) {
    throw new InputError("--filter and the gains act on the mirrors' commands, expected --commands FILE with them.");
  }
  return wanted;
}

/** One product on its way to its file. `last` holds its latest frame. */
function startWriting({ ready, header }: Product, input: Input, format: ArrayFormat, sink: Sink) {
  const shape = ready.reconstructor.outputShape;
  return {
    writer: createArrayWriter(sink, { format, dtype: "float64", shape: [input.frames, ...shape], header }),
    sequence: startSequence(ready, input.name, input.applied && "--slope-unit and --applied-unit"),
    last: new Float64Array(sizeOf(shape)),
  };
}

async function stream({ frames, read }: Input, streams: readonly ReturnType<typeof startWriting>[]): Promise<void> {
  let pausedAt = -Infinity;
  for (let frame = 0; frame < frames; frame++) {
    if (performance.now() - pausedAt > PAUSE_EVERY_MS) {
      showProgress(`Frame ${frame} of ${frames} (${Math.floor((100 * frame) / frames)}%)`);
      await letSignalsIn();
      pausedAt = performance.now();
    }
    const slopes = read(frame);
    for (const { sequence, writer, last } of streams) {
      sequence.step(slopes, last);
      writer.write(last);
    }
  }
  for (const { writer } of streams) writer.finish();
}

export async function reconstruct(systemPath: string, slopePaths: string[], options: ReconstructOptions) {
  const wanted = wantedFiles(options);
  if (/\.(npy|npz|mat|fits|csv)$/i.test(systemPath)) {
    throw new InputError(`The first argument is ${systemPath}, expected the system file before the slopes.`);
  }
  const { system, notes } = withStatedRate(withLoop(await readSystem(systemPath), options), slopePaths, options);
  const geometry = geometryOf(system);
  const subject = { system, geometry, correction: lazy(() => correctionOf(system, geometry)) };
  const input = openInput(slopePaths, subject, options);
  const inputs = [systemPath, ...filesNamedBy(systemPath), ...slopePaths, ...(input.applied ? [input.applied] : [])];
  const outputs = wanted.map(({ path }) => checkOutput(path, inputs));
  if (outputs[0].path === outputs[1]?.path) {
    throw new InputError(`${options.commands} is named for both --output and --commands, expected two files.`);
  }
  const plot = options.plot === undefined ? undefined : checkOutput(options.plot, inputs);
  const suspicions = [...input.warnings(), ...timingWarnings(system, options)];

  // No file is open yet, so a signal ends even a long set-up at once.
  const products = wanted.map(({ kind }) => PRODUCTS[kind](subject, options));

  const results = await writeTogether(async (open) => {
    const streams = products.map((product, i) => startWriting(product, input, wanted[i].format, open(outputs[i])));
    await stream(input, streams);
    if (plot) {
      showProgress("Drawing…");
      open(plot)(await products[0].draw(streams[0].last, input.frames - 1));
    }
    return wanted.map((file, i): Result => ({ ...file, product: products[i], summary: streams[i].sequence.summary() }));
  });
  report({ ...input, notes: [...notes, ...input.notes] }, results, suspicions, 1 / geometry.framePeriod, options);
}
