import { presetSystem, type System } from "@ao/optics";

/** HARMONI's lasers alone (Ono et al. 2018, Table 2), which have 74 subapertures across, under winds that all differ. */
export function harmoni(subapertures: number): System {
  const { telescope, atmosphere, sensors } = presetSystem("harmoni");
  return {
    telescope,
    atmosphere: {
      ...atmosphere,
      layers: atmosphere.layers?.map((layer, i) => ({ ...layer, windDirectionDeg: 80 * i })),
    },
    sensors: Array.from({ length: 6 }, (_, i) => ({
      ...sensors[0],
      subapertures,
      directionArcsec: [30 * Math.cos((i * Math.PI) / 3), 30 * Math.sin((i * Math.PI) / 3)],
    })),
    reconstructor: { iterations: 2, oversampling: 1 },
  };
}
