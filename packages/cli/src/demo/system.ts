import { rounded } from "@ao/core/internal";
import { publishedProfile } from "@ao/optics/internal";

/** The first line of a demo's YAML file, by which a later run knows that the folder is its own. */
export const SIGNATURE = '# Written by "ao demo", which overwrites it: edit a copy.';

const WIND_DIRECTIONS_DEG = [261, 339, 317, 184, 338, 351, 349, 29, 163];

/** They are spelt out, to show how a profile is written. */
const layerLines = (publishedProfile("eso-9") ?? []).map(
  ({ altitude, fraction, windSpeed }, i) =>
    `    - { altitude: ${altitude}, fraction: ${rounded(fraction, 4)}, windSpeed: ${windSpeed}, windDirectionDeg: ${WIND_DIRECTIONS_DEG[i]} }`,
);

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
${layerLines.join("\n")}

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
  method: completion # or toeplitz or sparse; or dense, for a small system
  iterations: 2 # for each frame after the first; without this key, every frame is solved to tolerance
  oversampling: 1 # 2 is more accurate, and slower
`;
