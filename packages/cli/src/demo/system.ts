/** The first line of a demo's YAML file, by which a later run knows that the folder is its own. */
export const SIGNATURE = '# Written by "ao demo", which overwrites it: edit a copy.';

export const SYSTEM_FILE = `${SIGNATURE}
# Laser tomography on the ELT, much like HARMONI's. Lengths are in metres, and a key in any other unit says so.

telescope:
  diameter: 37
  obscuration: 0.3 # as a fraction of the diameter
  zenithDeg: 45

atmosphere:
  r0: 0.157 # at 500 nm, at zenith
  outerScale: 25
  # ESO's nine-layer profile (E-SPE-ESO-276-0206), with made-up wind directions. Only the simulation uses the winds.
  layers:
    - { altitude: 47, fraction: 0.5224, windSpeed: 15, windDirectionDeg: 261 }
    - { altitude: 140, fraction: 0.026, windSpeed: 13, windDirectionDeg: 339 }
    - { altitude: 281, fraction: 0.0444, windSpeed: 13, windDirectionDeg: 317 }
    - { altitude: 562, fraction: 0.116, windSpeed: 9, windDirectionDeg: 184 }
    - { altitude: 1125, fraction: 0.0989, windSpeed: 9, windDirectionDeg: 338 }
    - { altitude: 2250, fraction: 0.0295, windSpeed: 15, windDirectionDeg: 351 }
    - { altitude: 4500, fraction: 0.0598, windSpeed: 25, windDirectionDeg: 349 }
    - { altitude: 9000, fraction: 0.043, windSpeed: 40, windDirectionDeg: 29 }
    - { altitude: 18000, fraction: 0.06, windSpeed: 21, windDirectionDeg: 163 }

# Six sodium lasers on a ring of radius 30 arcsec, in the order of their slopes. A natural star has no altitude.
# Subapertures that are at least half lit are valid, unless "mask" names a file of 0 and 1.
sensors:
  - { subapertures: 74, directionArcsec: [30, 0], altitude: 90000, noiseArcsec: 0.03 }
  - { subapertures: 74, directionArcsec: [15, 25.98], altitude: 90000, noiseArcsec: 0.03 }
  - { subapertures: 74, directionArcsec: [-15, 25.98], altitude: 90000, noiseArcsec: 0.03 }
  - { subapertures: 74, directionArcsec: [-30, 0], altitude: 90000, noiseArcsec: 0.03 }
  - { subapertures: 74, directionArcsec: [-15, -25.98], altitude: 90000, noiseArcsec: 0.03 }
  - { subapertures: 74, directionArcsec: [15, -25.98], altitude: 90000, noiseArcsec: 0.03 }

# The directions in which the wavefront is wanted.
targets:
  - { directionArcsec: [0, 0] }

reconstructor:
  method: completion # or toeplitz; or dense, for a small system
  iterations: 2 # for each frame after the first; without this key, every frame is solved to tolerance
  oversampling: 1 # 2 is more accurate, and slower
`;
