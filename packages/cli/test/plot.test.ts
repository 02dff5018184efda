import { describe, expect, it } from "vitest";
import { fieldPanels } from "../src/plot/field.js";
import { renderFigure } from "../src/plot/figure.js";
import { linePanel } from "../src/plot/lines.js";

const [DARKEST, LIGHTEST] = ["#440154", "#fde725"];
/** The lower left half of a 2 x 1 rectangle. */
const triangle = {
  points: { data: Float64Array.of(0, 0, 2, 0, 0, 1), shape: [3, 2] },
  cells: { data: Int32Array.of(0, 1, 2), shape: [1, 3] },
};
const grid = { shape: [2, 3], origin: [0, 0], spacing: [1, 3] };

/** The runs of pixels in a map, as [colour, first column, row, end column]. */
const runsOf = ({ svg }) =>
  [...svg.matchAll(/d="([^"]*)" fill="(#\w+)"/g)].flatMap(([, path, colour]) =>
    [...path.matchAll(/M(\d+) (\d+)H(\d+)/g)].map(([, ...run]) => [colour, ...run.map(Number)]),
  );

describe("fieldPanels", () => {
  it("fills a triangle to scale, with each vertex's value at its own corner", () => {
    const [map] = fieldPanels(triangle, [{ title: "", values: [0, 1, 0] }], { label: "", range: [0.1, 0.9], size: 50 });
    expect([map.width, map.height]).toEqual([50, 25]);
    const runs = runsOf(map);
    expect(runs.reduce((area, [, start, , end]) => area + end - start, 0)).toBe((100 * 50) / 2);
    expect(runs).toContainEqual([DARKEST, 0, 0, 10]);
    expect(runs).toContainEqual([LIGHTEST, 90, 0, 99]);
  });

  it("shares one scale between fields, and leaves masked values out of it", () => {
    const fields = [0, 1].map((level) => ({ title: "", values: [level, level, 99, level, level, level] }));
    const [low, high] = fieldPanels(grid, fields, { label: "", mask: [1, 1, 0, 1, 1, 1] });
    expect([low.width, low.height]).toEqual([100, 200]);
    expect(runsOf(low)).toEqual([
      [DARKEST, 0, 0, 2],
      [DARKEST, 0, 1, 3],
    ]);
    expect(runsOf(high)[0][0]).toBe(LIGHTEST);
  });

  it("refuses a field that fits neither the vertices nor the cells", () => {
    expect(() => fieldPanels(triangle, [{ title: "", values: [1, 2] }], { label: "" })).toThrow("has length 2");
  });
});

describe("linePanel", () => {
  it("spaces decades evenly, breaks a curve where a logarithm fails, and renders any name", async () => {
    const series = [{ name: "a < b & c", x: [0, 1, 2, 3, 4], y: [1e-6, 1e-4, 0, 1e-2, 1] }];
    const panel = linePanel({ title: "", x: { label: "" }, y: { label: "", log: true }, series, height: 108 });
    const steps = [...panel.svg.match(/d="([^"]*)"/)[1].matchAll(/([ML])[\d.]+ ([\d.]+)/g)];
    expect(steps.map(([, pen, y]) => pen + Math.round(y))).toEqual(["M104", "L71", "M37", "L4"]);
    expect(panel.svg).toContain("10⁻⁴");
    const png = await renderFigure({ title: "", subtitle: "", rows: [[panel]] });
    expect(String.fromCharCode(...png.subarray(1, 4))).toBe("PNG");
  });
});

it("draws accented letters, subscripts and ℓ, and not the blank of a missing glyph", async () => {
  const drawn = async (title) => Buffer.from(await renderFigure({ title, subtitle: "", rows: [] })).toString("hex");
  const blank = await drawn("\u4e00");
  for (const letter of "éŁ₁ₖℓ") expect(await drawn(letter)).not.toBe(blank);
});
