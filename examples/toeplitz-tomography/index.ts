// The 8 m case of Ono et al. (2018), Table 1: the error of the exact estimate, and what the gradient models and the
// sparse method cost.
import type { GradientModel, System } from "@ao/optics";
import { analyticError } from "@ao/tomography";
import { atMost, type Figure, noted, report, within } from "../support/report.js";
import { lossesNm } from "./losses.js";

const SUBAPERTURES = 16;
const OBSCURATION = 0.3;
const RADII_ARCSEC = [10, 30, 50];
/** The paper plots these and gives no noise level. They are from an independent NumPy model with 0.03″, in nm. */
const EXACT_ERRORS = [
  { stars: "natural stars", altitude: undefined, errors: [112.1, 170.6, 238.1] },
  { stars: "lasers at 90 km", altitude: 90_000, errors: [116.9, 174.5, 247.0] },
];
/** What the paper finds each model to add to the area average's error, in nm and in quadrature. */
const PAPER_LOSSES = { hudgin: 35, fried: 70, sparse: 25 };

/** The 192 subapertures whose centres are lit. */
const mask = Array.from({ length: SUBAPERTURES }, (_, y) =>
  Array.from({ length: SUBAPERTURES }, (_, x) => {
    const radius = Math.hypot(2 * x + 1 - SUBAPERTURES, 2 * y + 1 - SUBAPERTURES) / SUBAPERTURES;
    return radius >= OBSCURATION && radius <= 1;
  }),
);

function eightMetre(radiusArcsec: number, altitude?: number): System {
  return {
    telescope: { diameter: 8, obscuration: OBSCURATION },
    atmosphere: {
      r0: 0.15,
      outerScale: 25,
      layers: [
        { altitude: 0, fraction: 0.5 },
        { altitude: 5000, fraction: 0.25 },
        { altitude: 10_000, fraction: 0.25 },
      ],
    },
    sensors: [0, 1, 2].map((star) => {
      const angle = (2 * Math.PI * star) / 3;
      const directionArcsec = [radiusArcsec * Math.cos(angle), radiusArcsec * Math.sin(angle)] as const;
      return { subapertures: SUBAPERTURES, directionArcsec, altitude, noiseArcsec: 0.03, mask };
    }),
  };
}

const errorNm = (system: System, gradient?: GradientModel): number =>
  1e9 * analyticError(system, { gradient })[0].total;

const exactErrors = EXACT_ERRORS.flatMap(({ stars, altitude, errors }) =>
  RADII_ARCSEC.map((radius, i) =>
    within(`Error, ${stars}, radius ${radius}″ (nm)`, errors[i], errorNm(eightMetre(radius, altitude)), 0.005),
  ),
);

const losses = RADII_ARCSEC.flatMap((radius): Figure[] => {
  const system = eightMetre(radius);
  const area = errorNm(system);
  const [hudgin, fried] = [errorNm(system, "hudgin"), errorNm(system, "fried")].map((nm) =>
    Math.sqrt(nm ** 2 - area ** 2),
  );
  const name = (model: string): string => `Loss by ${model}, radius ${radius}″ (nm)`;
  return [
    { name: name("Hudgin"), reference: PAPER_LOSSES.hudgin, ours: hudgin, bound: "above 0", holds: hudgin > 0 },
    { name: name("Fried"), reference: PAPER_LOSSES.fried, ours: fried, bound: "above Hudgin", holds: fried > hudgin },
  ];
});

const sparseLosses = EXACT_ERRORS.flatMap(({ stars, altitude }) => {
  const rows = RADII_ARCSEC.map((radius) =>
    lossesNm(eightMetre(radius, altitude), [
      { method: "sparse", interpolation: "bilinear" },
      { method: "sparse", interpolation: "bilinear", prior: "laplacian" },
      { method: "sparse" },
    ]),
  );
  return rows.flatMap(([exact, laplacian, cubic], i): Figure[] => {
    const name = (variant: string): string => `${variant}, ${stars}, radius ${RADII_ARCSEC[i]}″ (nm)`;
    // The paper finds the Laplacian to cost more at wide radii, and the more the wider.
    const growth = i > 0 && {
      bound: "above that, and growing",
      holds: laplacian > exact && laplacian > rows[i - 1][1],
    };
    return [
      atMost(name("Exact prior"), exact, 1.15 * PAPER_LOSSES.sparse, PAPER_LOSSES.sparse),
      { ...noted(name("Laplacian prior"), laplacian), ...growth },
      { name: name("Exact prior and cubics"), ours: cubic, bound: "below bilinear", holds: cubic < exact },
    ];
  });
});

report("Exact errors, beside an independent model of Ono et al. (2018), Table 1", exactErrors);
report("Gradient models with natural stars, beside the paper's approximate figures", losses);
report("Losses of the sparse method, beside the paper's approximate figure", sparseLosses);
