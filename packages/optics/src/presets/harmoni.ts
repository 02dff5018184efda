export const HARMONI = `# HARMONI's laser tomography on the ELT, after Table 2 of Ono et al. (2018). The paper's sensors have no
# noise and it gives no delay; those here are examples.
# Lengths are in metres, and a key in any other unit says so. Directions and positions are [x, y].

version: 1

telescope:
  diameter: 37
  obscuration: 0.3 # as a fraction of the diameter
  zenithDeg: 45

atmosphere:
  r0: 0.157 # at 500 nm, at zenith
  outerScale: 25
  profile: eso-9 # or eso-35

sensors: # in the order of their slopes
  # Six sodium lasers on a ring of radius 30 arcsec.
  - &laser { subapertures: 74, directionArcsec: [30, 0], altitude: 90000, noiseArcsec: 0.03 }
  - { <<: *laser, directionArcsec: [15, 25.98] }
  - { <<: *laser, directionArcsec: [-15, 25.98] }
  - { <<: *laser, directionArcsec: [-30, 0] }
  - { <<: *laser, directionArcsec: [-15, -25.98] }
  - { <<: *laser, directionArcsec: [15, -25.98] }
  # A natural star for tip, tilt and focus.
  - { subapertures: 2, directionArcsec: [0, 0], noiseArcsec: 0.0005 }

targets:
  - { directionArcsec: [0, 0], wavelength: 2.2e-6 }

mirrors:
  - { altitude: 0, actuators: 75, influence: bilinear } # an actuator at each subaperture's corner

loop:
  frameRate: 500
  delay: 2 # frames
  gain: 0.5

reconstructor:
  iterations: 2 # for each frame after the first; without this key, every frame is solved to tolerance
  oversampling: 1 # 2 is more accurate, and slower
`;
