# The two CANARY-like sensors that DASP simulated for CAPT's tests. The atmosphere is a first guess, and is not the
# one that was simulated.

telescope: { diameter: 4.2, obscuration: 0.238 }

atmosphere:
  r0: 0.15
  outerScale: 25
  layers:
    - { altitude: 5000, fraction: 1 }

sensors:
  - { subapertures: 7, directionArcsec: [20, 0], noiseArcsec: 0.03 }
  - { subapertures: 7, directionArcsec: [-20, 0], noiseArcsec: 0.03 }

loop: { frameRate: 150 }
