// Layers with a known wind.
import { createRandom, type NdArray } from "@ao/core";
import { fftFrequencies, realFft, rfftFrequencies } from "@ao/fft";

/** The von Kármán spectrum in rad², for a unitary transform: r0 = 0.179 m, L0 = 30 m, f in cycles per cell. */
export function vonKarman(fx: number, fy: number, pitch = 0.5): number {
  return (0.023 * 0.179 ** (-5 / 3) * ((fx * fx + fy * fy) / pitch ** 2 + 1 / 30 ** 2) ** (-11 / 6)) / pitch ** 2;
}

/** A periodic layer, as a function that gives it moved exactly by any x and y, in cells. */
export function frozenLayer(
  shape: readonly number[],
  seed: number,
  pitch = 0.5,
): (x: number, y: number) => Float64Array {
  const plan = realFft(shape);
  const spectrum = plan.forward(createRandom(seed).fillNormal(new Float64Array(plan.signalLength)));
  const [fys, fxs] = [fftFrequencies(shape[0]), rfftFrequencies(shape[1])];
  for (let i = 0; i < spectrum.length; i++) {
    const [fx, fy] = [fxs[(i >> 1) % fxs.length], fys[Math.floor((i >> 1) / fxs.length)]];
    // No real field is the Nyquist wave moved by part of a cell.
    spectrum[i] *= fx === 0.5 || fy === -0.5 ? 0 : Math.sqrt(vonKarman(fx, fy, pitch));
  }
  const moved = new Float64Array(spectrum.length);
  return (x, y) => {
    const [cosines, sines] = [Math.cos, Math.sin].map((wave) => fxs.map((fx) => wave(-2 * Math.PI * fx * x)));
    for (let row = 0, i = 0; row < fys.length; row++) {
      const angle = -2 * Math.PI * fys[row] * y;
      const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
      for (let column = 0; column < fxs.length; column++, i += 2) {
        const re = cosine * cosines[column] - sine * sines[column];
        const im = cosine * sines[column] + sine * cosines[column];
        moved[i] = re * spectrum[i] - im * spectrum[i + 1];
        moved[i + 1] = re * spectrum[i + 1] + im * spectrum[i];
      }
    }
    return plan.inverse(moved);
  };
}

/** Frames of one shape, one after another. */
export function sequence(count: number, shape: readonly number[], frameAt: (frame: number) => Float64Array): NdArray {
  const cells = shape[0] * shape[1];
  const data = new Float64Array(count * cells);
  for (let frame = 0; frame < count; frame++) data.set(frameAt(frame), frame * cells);
  return { data, shape: [count, ...shape] };
}

/** The length of a wind's error over that of the true wind. */
export function vectorError(wind: ArrayLike<number>, truth: readonly number[]): number {
  return Math.hypot(wind[0] - truth[0], wind[1] - truth[1]) / Math.hypot(...truth);
}
