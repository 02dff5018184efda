// Converged estimates under continuous skies, which have turbulence between the grids' points too.
import { frozenFlow, presetSystem, type System } from "@ao/optics";
import { geometryOf } from "@ao/optics/internal";
import { reconstructorFor } from "@ao/tomography/internal";
import { atMost, noted, report } from "../support/report.js";
import type { Variant } from "./loop.js";
import { squaredError } from "./prior.js";
import { moao, sixStars } from "./system.js";

const SKIES = 10;
const PAPER_MODEL = { interpolation: "bilinear", oversampling: 1 } as const;

function reportErrors(title: string, system: System, rows: Record<string, Variant>): void {
  // Frames some seconds apart hardly share any turbulence.
  const sky = frozenFlow(system, { seed: 1, frameRate: 0.3 });
  const frames = Array.from({ length: SKIES }, () => sky.next());
  function errorNm(options: Variant): number {
    const reconstructor = reconstructorFor(geometryOf(system), options);
    const { outputLength, validCorners } = reconstructor;
    const out = new Float64Array(outputLength);
    const total = frames.reduce((sum, { slopes, wavefront }) => {
      reconstructor.step(slopes, out);
      return sum + squaredError(out, Float64Array.from(wavefront.data));
    }, 0);
    return 1e9 * Math.sqrt(total / (SKIES * validCorners.data.reduce((count, valid) => count + valid, 0)));
  }
  const errors = Object.values(rows).map(errorNm);
  report(`${title}: the rms error in nm over ${SKIES} continuous skies, converged`, [
    ...Object.keys(rows).map((name, i) => noted(name, errors[i])),
    atMost("The first over the second", errors[0] / errors[1], 1),
  ]);
}

export function reportSkies(): void {
  const alike = {
    fewha: { method: "fewha" },
    "fewha, with the paper's rule": { method: "fewha", rule: "paper" },
    "frim, on fewha's model": { method: "frim", ...PAPER_MODEL },
    "sparse, on fewha's model": { method: "sparse", ...PAPER_MODEL },
  } as const;
  reportErrors("Six stars on 8 m", sixStars(), {
    ...alike,
    "fewha, with cubics and oversampling 2": { method: "fewha", interpolation: "cubic", oversampling: 2 },
    dense: { method: "dense" },
  });
  reportErrors("CANARY", presetSystem("canary"), { ...alike, dense: { method: "dense" } });
  reportErrors("The paper's system halved, at 100 photons", moao(100, 0.5), alike);
}
