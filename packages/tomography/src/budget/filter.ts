// The loop in time: c ← (1 − g) c + g·new, and then the delay, of which a fraction mixes two frames.
import type { Pair } from "@ao/optics";
import type { Correction } from "@ao/optics/internal";
import type { Response, Waves } from "./waves.js";

type Loop = Correction["loop"];

/** Adds to `out` what the loop makes of a response to waves that move with this wind. */
export function addFiltered(loop: Loop, gain: number, wind: Pair, waves: Waves, given: Response, out: Response): void {
  const whole = Math.floor(loop.delay);
  const part = loop.delay - whole;
  for (let k = 0; k < waves.x.length; k++) {
    // A frame ago, the sensors saw what is now downwind of their beams.
    const phase = (-2 * Math.PI * (waves.x[k] * wind[0] + waves.y[k] * wind[1])) / loop.frameRate;
    const cos = Math.cos(phase);
    const sin = Math.sin(phase);
    const mixRe = 1 - part + part * cos;
    const mixIm = part * sin;
    const poleRe = 1 - (1 - gain) * cos;
    const poleIm = (gain - 1) * sin;
    const scale = gain / (poleRe * poleRe + poleIm * poleIm);
    const filterRe = scale * (mixRe * poleRe + mixIm * poleIm);
    const filterIm = scale * (mixIm * poleRe - mixRe * poleIm);
    const lateRe = Math.cos(whole * phase);
    const lateIm = Math.sin(whole * phase);
    const re = filterRe * lateRe - filterIm * lateIm;
    const im = filterRe * lateIm + filterIm * lateRe;
    out.re[k] += re * given.re[k] - im * given.im[k];
    out.im[k] += re * given.im[k] + im * given.re[k];
  }
}

/** The covariance of what loops of two gains make of the same white noise of unit variance. */
export function noiseGain({ delay }: Loop, a: number, b: number): number {
  const part = delay - Math.floor(delay);
  const atOnce = (a * b) / (1 - (1 - a) * (1 - b));
  return atOnce * ((1 - part) ** 2 + part ** 2 + part * (1 - part) * (2 - a - b));
}
