// The manufactured solutions of §5.1.
import { byRegion, cos, div, errorNorm, type Expression, grad, position, sin } from "@ao/fem";
import { faultFlow, type FaultFlowOptions } from "@ao/models";
import { linePanel, savePicture, type Series } from "../support/picture.js";
import { atLeast, atMost, between, type Figure, report, within } from "../support/report.js";
import { EXAMPLE, faultedSquare } from "./setup.js";

const [x, y] = [position.at(0), position.at(1)];

interface Test {
  readonly gap: number;
  readonly resistance: number;
  readonly pressure: Expression;
}

/** Their (33). */
const CUBIC: Test = { gap: 0, resistance: 4 / 3, pressure: x.pow(3).plus(byRegion({ east: 1 }, 0)) };

/** Their (34). */
const BUMP: Test = {
  gap: 0.25,
  resistance: 4 / (3 * Math.PI),
  pressure: sin(byRegion({ east: x.minus(1) }, x).times(1.5 * Math.PI))
    .times(cos(y.minus(0.5).times(2 * Math.PI)).pow(2))
    .times(byRegion({ band: 1 }, 0)),
};

const SIZES = [4, 8, 16, 32, 64];
const QUANTITIES = ["flux", "pressure"];
const TABLE_1 = [
  [0.225, 0.113, 0.0567, 0.0284, 0.0142],
  [0.0788, 0.0393, 0.0196, 0.0098, 0.0049],
];
const TABLE_2 = [
  [1.79, 1.06, 0.551, 0.296, 0.164],
  [0.153, 0.0986, 0.0467, 0.0234, 0.0119],
];

/** The L² errors of the flux on each mesh, and those of the pressure. */
function errorsOf(
  { gap, resistance, pressure }: Test,
  element: FaultFlowOptions["element"],
  sizes = SIZES,
): number[][] {
  const flux = grad(pressure).times(-1);
  const boundaries = { left: { pressure }, right: { pressure } };
  const errors = sizes.map((n) => {
    const mesh = faultedSquare(n, gap);
    const model = faultFlow(mesh, { faults: "fault", boundaries, source: div(flux), element });
    const found = model.flow(model.parameters(Math.log(resistance)));
    return [errorNorm(mesh, found.flux, flux), errorNorm(mesh, found.pressure, pressure)];
  });
  return QUANTITIES.map((_, k) => errors.map((pair) => pair[k]));
}

const rateAt = (errors: readonly number[], i: number): number => Math.log2(errors[i - 1] / errors[i]);

function panelOf(title: string, ours: number[][], theirs: number[][]) {
  const series = QUANTITIES.flatMap((name, k): Series[] => [
    { name: `Our ${name}`, x: SIZES, y: ours[k] },
    { name: `Their ${name}`, x: SIZES, y: theirs[k], style: "points" },
  ]);
  return linePanel({ title, x: { label: "Squares a side", log: true }, y: { label: "L² error", log: true }, series });
}

export async function tables(): Promise<void> {
  const [first, second] = [errorsOf(CUBIC, "RT"), errorsOf(BUMP, "RT")];
  const rows = (from: number, figure: (name: string, k: number, i: number) => Figure) =>
    QUANTITIES.flatMap((name, k) => SIZES.slice(from).map((n, i) => figure(`${name}, n = ${n}`, k, from + i)));
  report("Table 1: a fault of full height", [
    ...rows(0, (name, k, i) => within(`Error of the ${name}`, TABLE_1[k][i], first[k][i], 0.15)),
    ...rows(1, (name, k, i) => between(`Rate of the ${name}`, rateAt(first[k], i), 0.97, 1.03, rateAt(TABLE_1[k], i))),
    atLeast("Rate of the flux with BDM, n = 64", rateAt(errorsOf(CUBIC, "BDM", [32, 64])[0], 1), 1.9),
  ]);
  report("Table 2: a fault that ends inside", [
    ...rows(2, (name, k, i) => atMost(`Error of the ${name}`, second[k][i], 1.1 * TABLE_2[k][i], TABLE_2[k][i])),
    ...rows(2, (name, k, i) => atLeast(`Rate of the ${name}`, rateAt(second[k], i), 0.9, rateAt(TABLE_2[k], i))),
  ]);
  const panels = [panelOf("Table 1", first, TABLE_1), panelOf("Table 2", second, TABLE_2)];
  await savePicture(EXAMPLE, "convergence", {
    title: "Convergence",
    subtitle: "Lowest-order Raviart-Thomas elements, beside Lee et al. (2022)",
    rows: [panels],
  });
}

/** Theorem 4: with order k, the flux converges as hᵏ (RT) or hᵏ⁺¹ (BDM), and the pressure as hᵏ. */
export function elements(): void {
  const orders = [["RT", 1, 1], ["BDM", 2, 1], ["RT2", 2, 2], ["BDM2", 3, 2]] as const; // prettier-ignore
  const figures = orders.flatMap(([element, ...expected]) =>
    errorsOf(BUMP, element, [32, 64]).map((errors, k) =>
      within(`${element}, ${QUANTITIES[k]}`, expected[k], rateAt(errors, 1), 0.03),
    ),
  );
  report("Rates on the problem of Table 2, from n = 32 to 64", figures);
}
