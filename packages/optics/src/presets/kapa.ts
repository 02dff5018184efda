import { actuatorMap } from "./actuator-map.js";

export const KAPA = `# KAPA, laser tomography on Keck I, after the figures in pyTomoAO's model of it. The noise, the tip-tilt star
# and the loop are examples.
# Lengths are in metres, and a key in any other unit says so. Directions and positions are [x, y].

version: 1

telescope:
  diameter: 10
  obscuration: 0.2 # as a fraction of the diameter; it leaves Keck's 304 subapertures
  zenithDeg: 30

atmosphere:
  r0: 0.186 # at 500 nm, at zenith
  outerScale: 30
  profile: mauna-kea

sensors: # in the order of their slopes
  # Four sodium lasers on a ring of radius 7.6 arcsec.
  - &laser { subapertures: 20, directionArcsec: [7.6, 0], altitude: 90000, noiseArcsec: 0.05, removeModes: [tip, tilt] }
  - { <<: *laser, directionArcsec: [0, 7.6] }
  - { <<: *laser, directionArcsec: [-7.6, 0] }
  - { <<: *laser, directionArcsec: [0, -7.6] }
  # A natural star for tip and tilt.
  - { subapertures: 1, directionArcsec: [0, 0], noiseArcsec: 0.003 }

targets:
  - { directionArcsec: [0, 0], wavelength: 2.2e-6 }

mirrors:
  - actuators: 21
    pitch: 0.5
    coupling: 0.15
    mask: # the 349 actuators; the first row has the least y
${actuatorMap([7, 11, 13, 15, 17, 19, 19, 21, 21, 21, 21, 21, 21, 21, 19, 19, 17, 15, 13, 11, 7])}

loop:
  frameRate: 1000
  delay: 2 # frames
  gain: 0.5
`;
