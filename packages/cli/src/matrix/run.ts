import { NumericalError } from "@ao/core";
import { formatBytes, formatShape, rounded } from "@ao/core/internal";
import type { Header } from "@ao/io";
import { ConvergenceError } from "../failure.js";
import { filesNamedBy } from "../files/input.js";
import { readSystem } from "../files/system.js";
import type { GlobalOptions } from "../options.js";
import { printJson, printLines, showProgress, tell } from "../terminal.js";
import { grouped, table } from "../wording.js";
import type { NativeOptions } from "./native.js";
import type { MatrixPicture } from "./plot.js";
import type { Product } from "./product.js";
import { checkOutputs, type OutputOptions, type Outputs, writeMatrix } from "./write.js";

export interface MatrixOptions extends GlobalOptions, NativeOptions, OutputOptions {
  compat?: "pytomoao";
  alpha?: number;
}

/** The outputs are checked before the work is done. No file is open yet, so a signal ends even a long set-up at once. */
async function prepare(path: string, options: MatrixOptions): Promise<{ outputs: Outputs; product: Product }> {
  if (options.compat) {
    const { pyTomoAoProduct } = await import("./compat.js");
    return { outputs: checkOutputs(options, [path]), product: pyTomoAoProduct(path, options) };
  }
  const system = await readSystem(path, { pyTomoAO: "--compat pytomoao" });
  const outputs = checkOutputs(options, [path, ...filesNamedBy(path), ...(options.measured ? [options.measured] : [])]);
  const { systemProduct } = await import("./native.js");
  showProgress("Setting up…");
  return { outputs, product: systemProduct(system, options) };
}

function headerOf({ sides: [rows, columns], header }: Product): Header {
  return {
    ROWS: rows.holds,
    ROWORDER: rows.order,
    ROWUNIT: rows.unit,
    COLUMNS: columns.holds,
    COLORDER: columns.order,
    COLUNIT: columns.unit,
    ...header,
    COMMENT: [
      `${rows.holds} = matrix x ${columns.holds}. Its shape is (rows, columns) in NumPy.`,
      "ROWSCALE and COLSCALE are the units in metres or radians.",
      "A map holds each point's row or column of the matrix, from 0, or -1.",
      "A sensor's map has two planes: x slopes, then y, along its own axes.",
      "The maps are indexed [y, x]: x grows with the column and y with the row.",
    ].join("\n"),
  };
}

async function pictureOf(product: Product): Promise<MatrixPicture> {
  const { startPicture } = await import("./plot.js");
  const sides = product.sides.map(({ holds }) => holds);
  const subtitle = `From ${grouped(product.shape[1])} ${sides[1]} to ${grouped(product.shape[0])} ${sides[0]}`;
  return startPicture({ ...product, sides, subtitle: subtitle.replace("wavefront", "points") });
}

async function make(path: string, options: MatrixOptions): Promise<void> {
  const start = performance.now();
  const { outputs, product } = await prepare(path, options);
  const setupMs = rounded(performance.now() - start);
  const picture = outputs.plot && (await pictureOf(product));
  const bytes = await writeMatrix({ ...product, header: headerOf(product) }, outputs, picture);
  const totalMs = rounded(performance.now() - start);

  // Only now, so that a failure is one sentence.
  const { shape, sides, notes, warnings } = product;
  const { output, plot, precision } = options;
  const headerFile = outputs.header?.name;
  for (const note of notes) tell(`note: ${note}`);
  for (const warning of warnings) tell(`warning: ${warning}`);
  if (options.json) {
    const [rows, columns] = sides;
    const files = { output, headerFile, plot, bytes };
    printJson({ ...product.facts, shape, precision, rows, columns, setupMs, totalMs, notes, warnings, ...files });
    return;
  }
  printLines([
    `${product.title}, in ${rounded(totalMs / 1000, 2)} s.`,
    ...table([
      ...sides.map(({ holds, order, unit }, k) => [k ? "Columns" : "Rows", `${holds} (${unit}): ${order}`]),
      ...product.lines,
      ["Output", `${output}: ${formatShape(shape)}, ${precision}, ${formatBytes(bytes)}`],
      ...(headerFile ? [["Header", `${headerFile}, since that format holds only the numbers`]] : []),
      ...(plot ? [["Plot", plot]] : []),
    ]),
  ]);
}

export async function matrix(path: string, options: MatrixOptions): Promise<void> {
  try {
    await make(path, options);
  } catch (error) {
    const hasStalled = error instanceof NumericalError && error.message.includes("converge");
    throw hasStalled ? new ConvergenceError(error.message) : error;
  }
}
