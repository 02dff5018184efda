// The paper's weights from pooled frames of slopes, beside the refitted ones that `ao profile` gives.
import { frozenFlow, presetSystem } from "@ao/optics";
import { geometryOf } from "@ao/optics/internal";
import { sparseProfile } from "@ao/tomography/internal";
import { between, noted, report } from "../support/report.js";

const FRAMES = 500;
/** In Hz: so slow that a frame hardly repeats the last. */
const FRAME_RATE = 10;
const RANGES = Array.from({ length: 9 }, (_, l) => 2500 * l);
const MARGIN = 0.03;

export function bias(): void {
  const preset = presetSystem("8m");
  const system = { ...preset, loop: { ...preset.loop, frameRate: FRAME_RATE } };
  const geometry = geometryOf(system);
  const flow = frozenFlow(system, { seed: 1 });
  const frames = Array.from({ length: FRAMES }, () => flow.next().slopes);
  const profile = sparseProfile(geometry, [{ frames: FRAMES, read: (frame) => frames[frame] }], { ranges: RANGES });
  const truth = RANGES.map((at) => geometry.layers.find(({ range }) => range === at)?.fraction ?? 0);
  report(
    `The 8m preset, ${FRAMES} frames: the paper's weights`,
    Array.from(profile.paperWeights(), (weight, l) => noted(`${RANGES[l]} m`, weight, truth[l])),
  );
  report(
    "The refitted fractions",
    truth.map((own, l) =>
      between(`${RANGES[l]} m`, profile.fractions[l], Math.max(0, own - MARGIN), own + MARGIN, own),
    ),
  );
}
