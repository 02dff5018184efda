import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import { initWasm, Resvg } from "@resvg/resvg-wasm";
import { element, moved, text, textWidth } from "./svg.js";

/** A drawing with its data in the box from (0, 0) to (width, height), and its labels in the margins around that. */
export interface Panel {
  readonly width: number;
  readonly height: number;
  readonly margin: { readonly left: number; readonly right: number; readonly top: number; readonly bottom: number };
  readonly svg: string;
}

export interface Figure {
  readonly title: string;
  readonly subtitle: string;
  /** From the top down, each from the left. */
  readonly rows: readonly (readonly Panel[])[];
}

const PIXELS_PER_POINT = 3;
const PADDING = 10;
const HEADING = 44;
const TITLE_SIZE = 12;
const SUBTITLE_SIZE = 9;
const require = createRequire(import.meta.url);
/** Found through the package's own name, which serves this source file as well as its bundle. */
const FONT = join(require.resolve("@ao/cli/bin"), "../../fonts/DejaVuSans.ttf");

function figureSvg({ title, subtitle, rows }: Figure): string {
  const placed: string[] = [];
  let widest = 0;
  let y = HEADING;
  for (const row of rows) {
    y += Math.max(...row.map(({ margin }) => margin.top));
    let x = 0;
    for (const { width, margin, svg } of row) {
      placed.push(moved(x + margin.left, y, svg));
      x += margin.left + width + margin.right;
    }
    widest = Math.max(widest, x);
    y += Math.max(...row.map(({ height, margin }) => height + margin.bottom)) + PADDING;
  }
  const width = Math.ceil(Math.max(widest, textWidth(title, TITLE_SIZE), 0.85 * textWidth(subtitle, SUBTITLE_SIZE)));
  const middle = PADDING + width / 2;
  return element(
    "svg",
    { xmlns: "http://www.w3.org/2000/svg", width: width + 2 * PADDING, height: y, "font-family": "DejaVu Sans" },
    text(title, middle, 16, { size: TITLE_SIZE }),
    text(subtitle, middle, 32, { size: SUBTITLE_SIZE, colour: "#555" }),
    moved(Math.round(middle - widest / 2), 0, ...placed),
  );
}

let rendererLoaded: Promise<void> | undefined;

/** The bytes of a PNG file. The only font used is the package's own. */
export async function renderFigure(figure: Figure, pixelsPerPoint = PIXELS_PER_POINT): Promise<Uint8Array> {
  rendererLoaded ??= initWasm(readFile(require.resolve("@resvg/resvg-wasm/index_bg.wasm")));
  const [font] = await Promise.all([readFile(FONT), rendererLoaded]);
  const renderer = new Resvg(figureSvg(figure), {
    background: "white",
    fitTo: { mode: "zoom", value: pixelsPerPoint },
    font: { fontBuffers: [font] },
  });
  const image = renderer.render();
  const png = image.asPng();
  image.free();
  renderer.free();
  return png;
}
