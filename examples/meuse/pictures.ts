import { evaluate, field, functionSpace, type Mesh } from "@ao/fem";
import { fieldPanels, linePanel, savePicture } from "../support/picture.js";

/** The maps' pixels, and how far from a sample they reach, in metres. */
const PIXEL = 20;
const REACH = 300;

interface Results {
  readonly mesh: Mesh;
  readonly sites: readonly number[][];
  readonly estimate: Float64Array;
  readonly deviation: Float64Array;
  /** The standardised leave-one-out residuals. */
  readonly scores: Float64Array;
}

function axisAround(coordinates: readonly number[]): number[] {
  const [low, high] = [Math.min(...coordinates) - REACH, Math.max(...coordinates) + REACH];
  return Array.from({ length: Math.ceil((high - low) / PIXEL) + 1 }, (_, i) => low + i * PIXEL);
}

/** The residuals' distribution function beside the standard normal one, which is summed from its density. */
function calibration(scores: Float64Array) {
  const step = 0.02;
  const z = Array.from({ length: 401 }, (_, i) => -4 + i * step);
  let total = 0;
  const normal = z.map((at) => (total += (step * Math.exp(-((at - step / 2) ** 2) / 2)) / Math.sqrt(2 * Math.PI)));
  const sorted = scores.slice().sort();
  return linePanel({
    title: "Leave-one-out calibration",
    x: { label: "Standardised residual" },
    y: { label: "Share at or below" },
    series: [
      { name: "Samples", x: sorted, y: sorted.map((_, i) => (i + 0.5) / sorted.length), style: "points" },
      { name: "Normal", x: z, y: normal },
    ],
    width: 220,
    height: 300,
  });
}

export async function drawMaps({ mesh, sites, estimate, deviation, scores }: Results): Promise<void> {
  const [xs, ys] = [0, 1].map((axis) => axisAround(sites.map((site) => site[axis])));
  const pixels = ys.flatMap((y) => xs.map((x) => [x, y]));
  const mask = pixels.map(([x, y]) => sites.some(([u, v]) => Math.hypot(x - u, y - v) < REACH));
  const spacing = [PIXEL / 1000, PIXEL / 1000] as const;
  const grid = { shape: [ys.length, xs.length], origin: [xs[0] / 1000, ys[0] / 1000], spacing } as const;
  const markers = sites.flat().map((metres) => metres / 1000);
  const map = (title: string, label: string, nodal: Float64Array) => {
    const values = evaluate(mesh, field(functionSpace(mesh, "P1"), nodal), pixels).data;
    return fieldPanels(grid, [{ title, values, markers }], { label, unit: "km", mask, size: 300 });
  };
  await savePicture("meuse", "zinc", {
    title: "Zinc in the topsoil of the Meuse flood plain",
    subtitle: `A Whittle-Matérn field, within ${REACH} m of a sample. The standard deviation is the field's, without the nugget`,
    rows: [
      [
        ...map("Estimate", "ln zinc (mg/kg)", estimate),
        ...map("Standard deviation", "ln zinc", deviation),
        calibration(scores),
      ],
    ],
  });
}
