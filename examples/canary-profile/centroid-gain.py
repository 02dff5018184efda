"""The r0 that centroids like DASP's give for a true 0.1 m. It needs only NumPy, and shares nothing with @ao.

A subaperture has 16 x 16 samples of phase. Its spot is a 32 x 32 transform, binned to 16 x 16 pixels of lambda / d.
"""

import numpy as np

R0, OUTER_SCALE, SIDE = 0.1, 25, 0.6
SAMPLES, CELLS, SCREENS = 16, 32, 24

size, step = SAMPLES * CELLS, SIDE / SAMPLES
fx, fy = np.meshgrid(*2 * [np.fft.fftfreq(size, step)])
spectrum = 0.0229 * R0 ** (-5 / 3) * (fx**2 + fy**2 + OUTER_SCALE**-2) ** (-11 / 6)
offsets = np.arange(SAMPLES) - (SAMPLES - 1) / 2


def field(waves):
    return np.fft.ifft2(waves).real * size**2


def mean_gradients(waves):
    """Over each subaperture, in pixels."""
    to_centre = np.exp(-2j * np.pi * (fx + fy) * offsets[0] * step)
    averaged = waves * np.sinc(fx * SIDE) * np.sinc(fy * SIDE) * to_centre
    return [SIDE * field(1j * f * averaged)[::SAMPLES, ::SAMPLES] for f in (fx, fy)]


def centroids(waves):
    phases = field(waves).reshape(CELLS, SAMPLES, CELLS, SAMPLES).swapaxes(1, 2)
    between_pixels = np.pi * (offsets[:, None] + offsets) / (2 * SAMPLES)
    amplitudes = np.fft.fft2(np.exp(1j * (phases - between_pixels)), (2 * SAMPLES, 2 * SAMPLES))
    light = np.fft.fftshift(abs(amplitudes) ** 2, (2, 3))
    spots = light.reshape(CELLS, CELLS, SAMPLES, 2, SAMPLES, 2).sum((3, 5))
    return [spots.sum(axis) @ offsets / spots.sum((2, 3)) for axis in (2, 3)]


def strength(x, y):
    """The variance of the divergence over 2 x 2 subapertures, less that of the curl."""

    def along_x(s):
        return np.diff(s[:-1] + s[1:], axis=1)

    def along_y(s):
        return along_x(s.T).T

    return (along_x(x) + along_y(y)).var() - (along_x(y) - along_y(x)).var()


random = np.random.default_rng(0)
ratios = []
for _ in range(SCREENS):
    white = random.normal(size=(size, size)) + 1j * random.normal(size=(size, size))
    waves = white * np.sqrt(spectrum) / (size * step)
    ratios.append(strength(*centroids(waves)) / strength(*mean_gradients(waves)))
print(f"gain {np.mean(ratios) ** 0.5:.3f}, r0 {R0 * np.mean(ratios) ** -0.6:.4f} m")
