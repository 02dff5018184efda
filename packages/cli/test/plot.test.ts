import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { bandPanel } from "../src/plot/band.js";
import { fieldPanels } from "../src/plot/field.js";
import { renderFigure } from "../src/plot/figure.js";
import { drawdownRows, polarFits } from "../src/plot/fits.js";
import { linePanel } from "../src/plot/lines.js";
import { shortNames } from "../src/plot/names.js";
import { boxAround } from "../src/plot/wells.js";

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

describe("a map with wells", () => {
  const wells = Array.from({ length: 40 }, (_, i) => ({
    name: `Observation borehole <b> ${i}`,
    x: 0.1 + 0.1 * (i % 8),
    y: 0.1 + 0.08 * Math.floor(i / 8),
  }));

  it("is cropped to scale, with a colour bar for that part alone and a distinct name at every well", () => {
    const style = { label: "", wells, box: boxAround(wells), size: 380 };
    const [map, bar] = fieldPanels(triangle, [{ title: "", values: [0, 200, 0] }], style);
    // The box is cut off by the mesh at x = 0 and y = 0.
    expect(map.height / map.width).toBeCloseTo(0.595 / 0.975, 2);
    expect([bar.svg.includes(">80<"), bar.svg.includes(">100<")]).toEqual([true, false]);
    expect(new Set(map.svg.match(/>Obs….*?</g)).size).toBe(40);
    expect(map.svg).not.toContain("<b>");
  });

  it("has some width around one well, or wells in a line", () => {
    expect(boxAround([{ x: 5, y: 7 }]).flat()).toEqual([-5, 15, -3, 17]);
    expect(boxAround([0, 100].map((x) => ({ x, y: 0 })))[1][1]).toBeCloseTo(45, 10);
  });
});

it("keeps different names different, however they are shortened", () => {
  const name = fc.array(fc.constantFrom("a", "b", "…", "😀"), { maxLength: 12 }).map((letters) => letters.join(""));
  const property = fc.property(fc.uniqueArray(name), (names) => {
    const short = shortNames(names, 4);
    return new Set(short).size === names.length && short.every((text) => text.isWellFormed());
  });
  fc.assert(property, { seed: 1 });
});

it("unwraps a lag of several turns from the longest period, and keeps each reading by its fit", () => {
  const [periods, lags] = [
    [10, 300, 5, 30, 100],
    [6.2, 0.5, 9, 3.1, 1.5],
  ];
  const phasors = (shift) => lags.flatMap((lag) => [2 * Math.cos(lag + shift), -2 * Math.sin(lag + shift)]);
  const [amplitude, lag] = polarFits({ well: "", periods, observed: phasors(0.2), fitted: phasors(0) });
  const near = (values) => values.map((value) => expect.closeTo(value, 10));
  expect(amplitude.observed).toEqual(near([2, 2, 2, 2, 2]));
  expect(lag).toMatchObject({ times: [5, 10, 30, 100, 300], fitted: near([9, 6.2, 3.1, 1.5, 0.5]) });
  expect(lag.observed).toEqual(near([9.2, 6.4, 3.3, 1.7, 0.7]));
});

it("gives a well one colour in every test, and thins a logger's record", () => {
  const times = Array.from({ length: 5000 }, (_, k) => k + 1);
  const test = (...wells) => ({
    title: "",
    curves: wells.map((well) => ({ well, times, observed: times, fitted: times })),
  });
  const [[first, second, legend]] = drawdownRows([test("A", "B"), test("B")]);
  const colours = ({ svg }) => [...new Set(svg.match(/stroke="#(?!1a1a1a)\w+/g))];
  expect([colours(second), colours(legend)]).toEqual([[colours(first)[1]], colours(first)]);
  expect(second.svg.match(/m-1\.8/g).length).toBeLessThan(200);
});

it("shades two deviations to each side of an estimate", () => {
  const { svg, height } = bandPanel({ title: "", label: "", distance: [0, 1], estimate: [0, 0], deviation: [1, 0.5] });
  const ys = /points="([^"]*)"/
    .exec(svg)[1]
    .split(" ")
    .map((pair) => Number(pair.split(",")[1]));
  // The axis runs from −2.16 to 2.16.
  expect(ys.map((y) => (2.16 * (1 - (2 * y) / height)).toFixed(6))).toEqual([-2, -1, 1, 2].map((y) => y.toFixed(6)));
});
