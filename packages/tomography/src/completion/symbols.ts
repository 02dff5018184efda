// The two convolutions of a frame, as packs for the kernels: a vector of real parts, then one of imaginary parts.
import type { Extent } from "@ao/toeplitz/internal";
import { ComplexMatrix } from "./complex-matrix.js";
import { LANES } from "./kernels.js";
import type { Spectra } from "./spectra.js";

const PACK = 2 * LANES;

/** Writes one lane of the packs from `at`, in the order of assembly/hermitian.ts. */
export function storeHermitian({ re, im, rows }: ComplexMatrix, scale: number, to: Float32Array, at: number): void {
  const store = (first: number, second: number): void => {
    to[at] = scale * first;
    to[at + LANES] = scale * second;
    at += PACK;
  };
  for (let i = 0; i < rows; i += 2) {
    const upper = i * rows;
    const lower = upper + rows;
    store(re[upper + i], re[lower + i + 1]);
    store(re[lower + i], im[lower + i]);
    for (let j = 0; j < i; j++) {
      store(re[upper + j], im[upper + j]);
      store(re[lower + j], im[lower + j]);
    }
  }
}

function storeGeneral({ re, im }: ComplexMatrix, scale: number, to: Float32Array, at: number): void {
  for (let i = 0; i < re.length; i++, at += PACK) {
    to[at] = scale * re[i];
    to[at + LANES] = scale * im[i];
  }
}

/** Fills in I − H = (Σ_ss + I)⁻¹ and the projection Σ_φs (Σ_ss + I)⁻¹, at the frequencies of toeplitz's torus.ts. */
export function fillSymbols(
  spectra: Spectra,
  [rows, columns]: Extent,
  smoother: Float32Array,
  projection: Float32Array,
): void {
  const { slopes, planes } = spectra;
  const product = new ComplexMatrix(planes.rows, planes.columns);
  const xAliases = Array.from({ length: columns }, (_, k) => spectra.aliasesOf(k / columns, 0));
  // The inverse transforms' factors are folded in here.
  const scale = 2 / (rows * columns);
  for (let q = 0; q < rows / 2; q++) {
    const yAliases = spectra.aliasesOf((2 * q + 0.5) / rows, 1);
    const lane = q % LANES;
    for (let k = 0; k < columns; k++) {
      const matrix = Math.floor(q / LANES) * columns + k;
      spectra.evaluate(xAliases[k], yAliases);
      slopes.invertHermitian();
      product.setProduct(planes, slopes);
      storeHermitian(slopes, scale, smoother, (matrix * slopes.re.length * PACK) / 2 + lane);
      storeGeneral(product, scale, projection, matrix * product.re.length * PACK + lane);
    }
  }
}
