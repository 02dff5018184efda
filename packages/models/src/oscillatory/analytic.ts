// Oscillatory flow to a well in an infinite uniform aquifer.
import type { Complex } from "@ao/core";
import { checkOptions, checkPositive } from "@ao/core/internal";
import { scaled, times } from "@ao/krylov/internal";
import type { UniformAquifer } from "../transient/api.js";
import { readComplex } from "../transient/rates.js";
import type { PeriodAdvice } from "./api.js";
import { besselK0 } from "./bessel.js";

/** The wells are best between this many penetration depths apart and its inverse. */
const DEPTHS = 3;

function checkUniform(aquifer: UniformAquifer): void {
  checkOptions(aquifer, ["transmissivity", "storativity", "leakance"]);
  checkPositive("transmissivity", aquifer.transmissivity);
  checkPositive("storativity", aquifer.storativity);
  if (aquifer.leakance !== undefined && aquifer.leakance !== 0) checkPositive("leakance", aquifer.leakance);
}

/** k = √((L + iωS) / T), in 1/m: far from the well the wave is exp(−k r). */
function wavenumber(aquifer: UniformAquifer, period: number): Complex {
  checkUniform(aquifer);
  checkPositive("period", period);
  const { transmissivity, storativity, leakance = 0 } = aquifer;
  const storage = (2 * Math.PI * storativity) / period;
  const [size, angle] = [Math.sqrt(Math.hypot(leakance, storage) / transmissivity), Math.atan2(storage, leakance) / 2];
  return { re: size * Math.cos(angle), im: size * Math.sin(angle) };
}

/** The drawdown's phasor Q K₀(k r) / (2π T), in m, at a distance in m from a line that pumps Q m³/s at a period in s. */
export function oscillatoryDrawdown(
  aquifer: UniformAquifer,
  rate: number | Complex,
  distance: number,
  period: number,
): Complex {
  const k = wavenumber(aquifer, period);
  checkPositive("distance", distance);
  const wave = besselK0(scaled(k, distance));
  return scaled(times(readComplex("rate", rate), wave), 1 / (2 * Math.PI * aquifer.transmissivity));
}

/** The distance in which a plane wave of this period falls by a factor e, in m: √(2 T / (ω S)) without leakage. */
export function penetrationDepth(aquifer: UniformAquifer, period: number): number {
  return 1 / wavenumber(aquifer, period).re;
}

/** The periods that suit wells this many metres apart. Leakage, which damps every period, is left out. */
export function suitablePeriods(aquifer: UniformAquifer, distance: number): PeriodAdvice {
  checkUniform(aquifer);
  checkPositive("distance", distance);
  const central = (Math.PI * aquifer.storativity * distance ** 2) / aquifer.transmissivity;
  return { shortest: central / DEPTHS ** 2, central, longest: central * DEPTHS ** 2 };
}
