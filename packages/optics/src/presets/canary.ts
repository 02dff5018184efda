import { actuatorMap } from "./actuator-map.js";

export const CANARY = `# CANARY's first phase: open-loop, multi-object correction from three natural stars on the William Herschel
# Telescope (Gendron et al. 2011). The stars' places, the noise and the profile are examples.
# Lengths are in metres, and a key in any other unit says so. Directions and positions are [x, y].

version: 1

telescope:
  diameter: 4.2
  obscuration: 0.286 # as a fraction of the diameter

atmosphere:
  r0: 0.15 # at 500 nm, at zenith
  outerScale: 25
  layers:
    - { altitude: 0, fraction: 0.7, windSpeed: 6, windDirectionDeg: 45 }
    - { altitude: 4000, fraction: 0.15, windSpeed: 10, windDirectionDeg: 100 }
    - { altitude: 12000, fraction: 0.15, windSpeed: 15, windDirectionDeg: 135 }

sensors: # in the order of their slopes; each has 36 subapertures
  - &star { subapertures: 7, directionArcsec: [-36, 24], noiseArcsec: 0.05 }
  - { <<: *star, directionArcsec: [44, 17] }
  - { <<: *star, directionArcsec: [-3, -41] }

targets:
  - { directionArcsec: [0, 0], wavelength: 1.53e-6 }

mirrors:
  - actuators: 8
    coupling: 0.3
    target: 0 # only the target's light meets it
    mask: # the 52 actuators, at the subapertures' corners
${actuatorMap([4, 6, 8, 8, 8, 8, 6, 4])}

loop:
  frameRate: 150
  delay: 1.5 # frames
  gain: 1
`;
