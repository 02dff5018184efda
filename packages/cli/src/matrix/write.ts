// Streams a matrix to a file with its header and maps: inside it if the format has room, and else in FILE.json.
import { InputError, type NdArray, type NumericArray, type Precision } from "@ao/core";
import { largestMagnitude } from "@ao/core/internal";
import { type ArrayFormat, type ArrayVariable, formatOf, type Header, type Value } from "@ao/io";
import { TARGETS, writingSteps } from "@ao/io/internal";
import manifest from "../../package.json" with { type: "json" };
import { checkOutput, type Output, writeTogether } from "../files/output.js";
import { letSignalsIn, PAUSE_EVERY_MS } from "../signals.js";
import { showProgress } from "../terminal.js";
import { grouped } from "../wording.js";
import type { MatrixPicture } from "./plot.js";

export interface MatrixFile {
  readonly shape: readonly number[];
  readonly header: Header;
  readonly maps: Readonly<Record<string, NdArray<NumericArray>>>;
  /** In the file's order and units. The next call may overwrite it. */
  row(index: number): Float64Array;
}

export interface OutputOptions {
  output: string;
  plot?: string;
  precision: Precision;
}

export interface Outputs {
  readonly format: ArrayFormat;
  readonly precision: Precision;
  readonly matrix: Output;
  /** For a format that holds only the numbers. */
  readonly header?: Output;
  readonly plot?: Output;
}

export const FORMAT_VERSION = 1;
/** The least and the greatest normal number. */
const RANGES = { float32: [2 ** -126, 2 ** 128 - 2 ** 104], float64: [2 ** -1022, Number.MAX_VALUE] };

export function checkOutputs({ output, plot, precision }: OutputOptions, inputs: readonly string[]): Outputs {
  const format = formatOf(output);
  return {
    format,
    precision,
    matrix: checkOutput(output, inputs),
    header: TARGETS[format].nameFor ? undefined : checkOutput(`${output}.json`, inputs),
    plot: plot === undefined ? undefined : checkOutput(plot, inputs),
  };
}

function nested({ data, shape: [length, ...rest] }: NdArray<NumericArray>): unknown[] {
  if (rest.length === 0) return Array.from(data);
  const stride = data.length / length;
  return Array.from({ length }, (_, k) => nested({ data: data.subarray(k * stride, (k + 1) * stride), shape: rest }));
}

function variablesOf(matrix: ArrayVariable, maps: MatrixFile["maps"], format: ArrayFormat): Record<string, Value> {
  if (!TARGETS[format].nameFor) return { matrix };
  if (format !== "fits") return { matrix, header: JSON.stringify(matrix.header), ...maps };
  return Object.fromEntries(Object.entries({ matrix, ...maps }).map(([name, value]) => [name.toUpperCase(), value]));
}

function progressOf(done: number, count: number, elapsedMs: number): string {
  const left = Math.ceil((elapsedMs / 1000) * (count / done - 1));
  return `Row ${grouped(done)} of ${grouped(count)}, about ${left < 120 ? `${left} s` : `${Math.round(left / 60)} min`} left`;
}

/** Returns the matrix file's size in bytes. */
export function writeMatrix(file: MatrixFile, outputs: Outputs, picture?: MatrixPicture): Promise<number> {
  const { shape, maps } = file;
  const { format, precision } = outputs;
  const header = { CREATOR: `ao ${manifest.version}`, AOFORMAT: FORMAT_VERSION, ...file.header };
  let done = 0;
  function* chunks(): Iterable<Float64Array> {
    let peak = 0;
    while (done < shape[0]) {
      const row = file.row(done);
      peak = Math.max(peak, largestMagnitude(row));
      picture?.add(done, row);
      done++;
      yield row;
    }
    const [least, most] = RANGES[precision];
    if (peak === 0 || (peak >= least && peak <= most)) return;
    throw new InputError(`The matrix's largest value is ${peak} in these units, which ${precision} cannot hold.`);
  }
  // Writing reads nothing else of a variable.
  const matrix = { kind: "array", shape, dtype: precision, complex: false, header, chunks } as unknown as ArrayVariable;

  return writeTogether(async (open) => {
    const write = open(outputs.matrix);
    let bytes = 0;
    const sink = (piece: Uint8Array): void => {
      bytes += piece.length;
      write(piece);
    };
    const steps = writingSteps(sink, variablesOf(matrix, maps, format), { format })[Symbol.iterator]();
    const start = performance.now();
    for (let pausedAt = start; !steps.next().done;) {
      if (performance.now() - pausedAt < PAUSE_EVERY_MS) continue;
      showProgress(progressOf(done, shape[0], performance.now() - start));
      await letSignalsIn();
      pausedAt = performance.now();
    }
    if (outputs.header) {
      const grids = Object.fromEntries(Object.entries(maps).map(([name, map]) => [name, nested(map)]));
      const entries = Object.entries({ ...header, ...grids }).map((entry) => entry.map((part) => JSON.stringify(part)));
      const text = `{\n${entries.map(([key, value]) => `  ${key}: ${value}`).join(",\n")}\n}\n`;
      open(outputs.header)(new TextEncoder().encode(text));
    }
    if (outputs.plot && picture) {
      showProgress("Drawing…");
      open(outputs.plot)(await picture.draw());
    }
    return bytes;
  });
}
