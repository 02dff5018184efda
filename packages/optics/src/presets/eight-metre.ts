export const EIGHT_METRE = `# Laser tomography on an 8 m telescope, after Table 1 of Ono et al. (2018). The noise, the winds and the
# tip-tilt star are examples. Keys that are commented out show what else a system may have.
# Lengths are in metres, and a key in any other unit says so. Directions and positions are [x, y].

version: 1

telescope:
  diameter: 8
  obscuration: 0.3 # as a fraction of the diameter
  zenithDeg: 0
  # pupil: pupil.fits # an image of the transmission, in place of the annulus

atmosphere:
  r0: 0.15 # at 500 nm, at zenith
  outerScale: 25
  layers: # or "profile:" with a name such as eso-9, eso-35 or mauna-kea, or with a table's path
    - { altitude: 0, fraction: 0.5, windSpeed: 10, windDirectionDeg: 0 }
    - { altitude: 5000, fraction: 0.25, windSpeed: 15, windDirectionDeg: 120 }
    - { altitude: 10000, fraction: 0.25, windSpeed: 25, windDirectionDeg: 250 }

sensors: # in the order of their slopes
  - &laser
    subapertures: 16
    directionArcsec: [10, 0]
    altitude: 90000 # a natural star has none
    noiseArcsec: 0.03 # or "detector: { photons: 300, readNoise: 1, pixelArcsec: 0.5 }"
    # mask: mask.fits # by default, the subapertures that are at least half lit
    # elongation: { launch: [4.5, 0], thickness: 10000, spotArcsec: 1.2 }
    # rotationDeg: 2
    # offset: [0.05, 0]
  - { <<: *laser, directionArcsec: [-5, 8.66] }
  - { <<: *laser, directionArcsec: [-5, -8.66] }
  # Lasers give no tip, tilt or focus. A natural star does.
  - { subapertures: 2, directionArcsec: [0, 0], noiseArcsec: 0.003 }

targets:
  - { directionArcsec: [0, 0], wavelength: 1.65e-6 }

mirrors: # in the order of their commands
  - { altitude: 0, actuators: 17, influence: gaussian, coupling: 0.25 }

loop:
  frameRate: 500
  delay: 2 # frames
  gain: 0.5
  predict: false # true carries the estimate forward with the winds

# truth: # the sky of "ao simulate" and "ao budget", where it is not the one assumed above
#   atmosphere: { r0: 0.12, profile: eso-9 }
`;
