// The layers' grids of Yudytskiy et al. (2014), §3.A: 2^J points a side, at a spacing that covers every footprint.
import { InputError } from "@ao/core";
import type { Geometry, LayerGeometry } from "@ao/optics/internal";
import { type Beam, type LayerGrid, layerGrids } from "../layered/grids.js";
import type { TapCount } from "../taps.js";

/** A layer's grid, as the paper states one. */
export interface GridChoice {
  /** Points along a side: a power of two. */
  readonly size: number;
  /** The distance between them, in metres. */
  readonly pitch: number;
}

/** The wavelets are periodic, so this share of a side is left unseen, for a layer to return to its far edge's value. */
const GAP = 1 / 16;

/** Coarser grids may add this share to the turbulence between the grids' points, which goes as the pitch to the 5/3. */
const COARSENING_BUDGET = 0.1;

const STRETCH_STEP = 1.01;

const sideOf = ({ rows, columns }: LayerGrid): number => Math.max(rows, columns);
const sizeFor = (least: LayerGrid): number => 2 ** Math.ceil(Math.log2(sideOf(least) / (1 - GAP)));

/** Whole steps are added on each side, so the points stay on the sensors' corners wherever they were. */
function padded(least: LayerGrid, size: number): LayerGrid {
  const origin = [least.columns, least.rows].map(
    (count, axis) => least.origin[axis] - Math.ceil((size - count) / 2) * least.pitch,
  );
  return { ...least, origin, rows: size, columns: size };
}

/** Makes a function that gives the least grid of a pitch that holds every beam on a layer. */
function footprints(geometry: Geometry, beams: readonly Beam[], taps: TapCount) {
  return (layer: LayerGeometry, pitch: number): LayerGrid => {
    const gridAt = (pupilPitch: number): LayerGrid =>
      layerGrids({ ...geometry, layers: [layer] }, beams, pupilPitch, taps)[0];
    return gridAt(pitch / gridAt(1).pitch);
  };
}

/**
 * Each layer has the sparse method's pitch, and the least size that holds it. Then weak layers that outgrow the smallest
 * grid are made coarser and halved, as the paper's two highest are, the most points for the least error first.
 */
export function dyadicGrids(
  geometry: Geometry,
  beams: readonly Beam[],
  pupilPitch: number,
  taps: TapCount,
): LayerGrid[] {
  const footprint = footprints(geometry, beams, taps);
  const grids = layerGrids(geometry, beams, pupilPitch, taps);
  const smallest = Math.min(...grids.map(sizeFor));
  const errorOf = ({ layer, pitch }: LayerGrid): number => layer.fraction * Math.max(pitch / pupilPitch, 1) ** (5 / 3);

  function halving(grid: LayerGrid, index: number) {
    let coarser = footprint(grid.layer, Math.max(grid.pitch, pupilPitch));
    while (sizeFor(coarser) >= sizeFor(grid)) coarser = footprint(grid.layer, STRETCH_STEP * coarser.pitch);
    const cost = errorOf(coarser) - errorOf(grid);
    return { index, coarser, cost, perPoint: cost / sizeFor(grid) ** 2 };
  }

  const halvings = (grid: LayerGrid, index: number) => (sizeFor(grid) > smallest ? [halving(grid, index)] : []);
  const options = grids.flatMap(halvings);
  for (let budget = COARSENING_BUDGET; options.length > 0;) {
    const [{ index, coarser, cost }] = options.sort((a, b) => a.perPoint - b.perPoint).splice(0, 1);
    if (cost > budget) continue;
    budget -= cost;
    grids[index] = coarser;
    options.push(...halvings(coarser, index));
  }
  return grids.map((grid) => padded(grid, sizeFor(grid)));
}

/** These grids, one for each layer. A beam that left one would wrap round it, so that is refused. */
export function chosenGrids(
  geometry: Geometry,
  beams: readonly Beam[],
  choices: readonly GridChoice[],
  taps: TapCount,
): LayerGrid[] {
  const footprint = footprints(geometry, beams, taps);
  return geometry.layers.map((layer, l) => {
    const { size, pitch } = choices[l];
    const least = footprint(layer, pitch);
    if (sideOf(least) <= size) return padded(least, size);
    throw new InputError(
      `Layer ${l} has ${size} points a side, expected at least ${sideOf(least)} to hold the beams at a pitch of ${pitch} m.`,
    );
  });
}
