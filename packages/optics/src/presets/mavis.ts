export const MAVIS = `# MAVIS, multi-conjugate correction in visible light on the VLT, after the figures in TIPTOP's model of it.
# The spots' size and the fit's directions are examples.
# Lengths are in metres, and a key in any other unit says so. Directions and positions are [x, y].

version: 1

telescope:
  diameter: 8
  obscuration: 0.16 # as a fraction of the diameter
  zenithDeg: 30

atmosphere:
  r0: 0.126 # at 500 nm, at zenith: a seeing of 0.8 arcsec
  outerScale: 25
  layers:
    - { altitude: 30, fraction: 0.59, windSpeed: 6.6, windDirectionDeg: 0 }
    - { altitude: 140, fraction: 0.02, windSpeed: 5.9, windDirectionDeg: 0 }
    - { altitude: 281, fraction: 0.04, windSpeed: 5.1, windDirectionDeg: 0 }
    - { altitude: 562, fraction: 0.06, windSpeed: 4.5, windDirectionDeg: 0 }
    - { altitude: 1125, fraction: 0.01, windSpeed: 5.1, windDirectionDeg: 90 }
    - { altitude: 2250, fraction: 0.05, windSpeed: 8.3, windDirectionDeg: -90 }
    - { altitude: 4500, fraction: 0.09, windSpeed: 16.3, windDirectionDeg: -90 }
    - { altitude: 7750, fraction: 0.04, windSpeed: 10.2, windDirectionDeg: 90 }
    - { altitude: 11000, fraction: 0.05, windSpeed: 14.3, windDirectionDeg: 0 }
    - { altitude: 14000, fraction: 0.05, windSpeed: 17.5, windDirectionDeg: 0 }

sensors: # in the order of their slopes
  # Eight sodium lasers on a ring of radius 17.5 arcsec.
  - &laser
    subapertures: 40
    directionArcsec: [16.17, 6.7]
    altitude: 90000
    removeModes: [tip, tilt] # focus stays, as the natural stars do not measure it
    detector: { photons: 75, spotArcsec: 1, readNoise: 0.2, pixelArcsec: 0.833, pixels: 6, excessNoise: 2 }
  - { <<: *laser, directionArcsec: [6.7, 16.17] }
  - { <<: *laser, directionArcsec: [-6.7, 16.17] }
  - { <<: *laser, directionArcsec: [-16.17, 6.7] }
  - { <<: *laser, directionArcsec: [-16.17, -6.7] }
  - { <<: *laser, directionArcsec: [-6.7, -16.17] }
  - { <<: *laser, directionArcsec: [6.7, -16.17] }
  - { <<: *laser, directionArcsec: [16.17, -6.7] }
  # Three natural stars for tip, tilt and the plate scale.
  - &star
    subapertures: 1
    directionArcsec: [20, 0]
    detector: { photons: 1900, wavelength: 1.65e-6, readNoise: 0.5, pixelArcsec: 0.03, excessNoise: 1.3 }
  - { <<: *star, directionArcsec: [-10, 17.32] }
  - { <<: *star, directionArcsec: [-10, -17.32] }

targets: # the centre, a side and a corner of the 30 arcsec field
  - { directionArcsec: [0, 0], wavelength: 550e-9 }
  - { directionArcsec: [15, 0], wavelength: 550e-9 }
  - { directionArcsec: [15, 15], wavelength: 550e-9 }

mirrors: # in the order of their commands; each gets enough actuators to cover the field
  - { altitude: 0, pitch: 0.21, coupling: 0.2 }
  - { altitude: 6000, pitch: 0.25, coupling: 0.2 }
  - { altitude: 13500, pitch: 0.32, coupling: 0.2 }

fit:
  directions: # off any grid: the mirrors would correct a coarse grid's points, and not what lies between
    - { directionArcsec: [0, 0], weight: 2 }
    - { directionArcsec: [7, 3], weight: 2 }
    - { directionArcsec: [-3, 7], weight: 2 }
    - { directionArcsec: [-7, -3], weight: 2 }
    - { directionArcsec: [3, -7], weight: 2 }
    - { directionArcsec: [14, -2], weight: 1 }
    - { directionArcsec: [2, 14], weight: 1 }
    - { directionArcsec: [-14, 2], weight: 1 }
    - { directionArcsec: [-2, -14], weight: 1 }
    - { directionArcsec: [12, 12], weight: 1 }
    - { directionArcsec: [-12, 12], weight: 1 }
    - { directionArcsec: [-12, -12], weight: 1 }
    - { directionArcsec: [12, -12], weight: 1 }

loop:
  frameRate: 1000
  delay: 2 # frames
  gain: 0.3
`;
