// Pictures for the examples, drawn as the ao command draws its own.
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type Figure, renderFigure } from "../../packages/cli/src/plot/figure.js";

export { bandPanel } from "../../packages/cli/src/plot/band.js";
export { fieldPanels } from "../../packages/cli/src/plot/field.js";
export type { Panel } from "../../packages/cli/src/plot/figure.js";
export { drawdownRows, phasorRows } from "../../packages/cli/src/plot/fits.js";
export { linePanel, paletteColour, type Series } from "../../packages/cli/src/plot/lines.js";
export { boxAround } from "../../packages/cli/src/plot/wells.js";

/** Writes ao-examples/EXAMPLE/NAME.png under the working directory, and prints that path. */
export async function savePicture(example: string, name: string, figure: Figure): Promise<void> {
  const folder = join("ao-examples", example);
  const path = join(folder, `${name}.png`);
  await mkdir(folder, { recursive: true });
  await writeFile(path, await renderFigure(figure));
  console.log(`Picture: ${path}\n`);
}
