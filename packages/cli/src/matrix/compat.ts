// `--compat pytomoao`: that program's phase reconstructor, from its own parameter file.
import { decodeSavedText } from "@ao/io/internal";
import { parsePyTomoAo } from "@ao/optics/internal";
import { DEFAULT_ALPHA, pyTomoAoMatrix } from "@ao/tomography/internal";
import { openSource } from "../files/input.js";
import { showProgress } from "../terminal.js";
import type { Product } from "./product.js";

export function pyTomoAoProduct(path: string, options: { alpha?: number; threads?: number }): Product {
  const { alpha = DEFAULT_ALPHA, threads } = options;
  const source = openSource(path);
  const bytes = new Uint8Array(source.size);
  source.read(0, bytes);
  const parameters = parsePyTomoAo(decodeSavedText(bytes, path), path);
  const onProgress = (share: number): void =>
    showProgress(share < 1 ? `Covariances (${Math.floor(100 * share)}%)` : "Solving…");
  const { data, shape, gridMask } = pyTomoAoMatrix(parameters, { alpha, threads, onProgress });
  const { asterism, wfs } = parameters;
  return {
    title: "pyTomoAO's phase reconstructor",
    shape,
    unit: "m per unit slope",
    sides: [
      { holds: "wavefront", order: "the points of GRIDMASK, row by row", unit: "m" },
      {
        holds: "slopes",
        order: "sensor by sensor; all x, then all y; column by column",
        unit: "half a laser wavelength across a subaperture",
      },
    ],
    header: {
      KIND: "wavefront",
      COMPAT: "pytomoao",
      ALPHA: alpha,
      ROWSCALE: 1,
      COLSCALE: asterism.LGSwavelength / 2 / (wfs.D / wfs.nLenslet),
      SIGN: "slopes = +gradient of optical path",
      REMOVED: "",
    },
    maps: { gridmask: gridMask },
    row: (index) => data.subarray(index * shape[1], (index + 1) * shape[1]),
    facts: { kind: "wavefront", compat: "pytomoao", method: "dense", alpha },
    lines: [["Method", `dense, with alpha ${alpha}`]],
    notes: [],
    warnings: [],
  };
}
