// The weighted least-squares fit of mirrors to estimated wavefronts, over the continuous lit pupil.
import type { FloatArray, OperatorWithAdjoint } from "@ao/core";
import { addScaled, checked } from "@ao/core/internal";
import type { Pair } from "@ao/optics";
import { type Correction, type Geometry, mirrorPathAt, seenBy } from "@ao/optics/internal";
import { type Aperture, apertureOf } from "./aperture.js";
import { interpolationOf, type Source } from "./interpolation.js";
import { type FitKernels, loadKernels } from "./kernels.js";
import { type FieldPoint, type NormalEquations, normalEquations } from "./normal-equations.js";

/** Ten times less gains under 1% in error and can double the stroke; ten times more costs about 1%. */
const DEFAULT_REGULARIZATION = 1e-4;

/** From wavefronts (directions, n + 1, n + 1) on the corners of `support` to a frame of commands. */
export interface Fit extends OperatorWithAdjoint {
  /** Where it needs the wavefront, in the order of its input. */
  readonly directions: readonly Pair[];
  /** The commands that best make a path, given at any point of the pupil in any direction. Only piston is ignored. */
  commandsFor(shape: (x: number, y: number, direction: Pair) => number): Float64Array;
}

/** A way of looking at the mirrors. */
interface View {
  /** The wavefronts whose mean they should match. The weights add up to the view's own, which is 1 if it is alone. */
  readonly sources: readonly Source[];
  readonly path: OperatorWithAdjoint;
  /** The path of the mirrors that were fitted before. */
  readonly earlier?: OperatorWithAdjoint;
}

/** Mirrors that are fitted together: the shared ones, or one target's own. */
interface Stage {
  readonly views: readonly View[];
  readonly solve: NormalEquations["solve"];
}

function stagesOf(geometry: Geometry, correction: Correction, aperture: Aperture, kernels: FitKernels) {
  const { mirrors, commandCount, support, regularization = DEFAULT_REGULARIZATION } = correction;
  const directions: Pair[] = [];
  const sourceOf = ({ direction, weight }: FieldPoint): Source => {
    const known = directions.findIndex(([x, y]) => x === direction[0] && y === direction[1]);
    return { start: (known >= 0 ? known : directions.push(direction) - 1) * support.size ** 2, weight };
  };

  const shared = seenBy(correction);
  const targets = [undefined, ...geometry.targets.keys()].filter((each) =>
    mirrors.some(({ target }) => target === each),
  );
  const stages = targets.map((target): Stage => {
    const set = { mirrors: mirrors.filter((mirror) => mirror.target === target), commandCount };
    const wanted = target === undefined ? correction.directions : [{ direction: geometry.targets[target], weight: 1 }];
    // Mirrors in the pupil look the same from everywhere, so they are fitted once, to the mean.
    const isMean = set.mirrors.every(({ range }) => range === 0);
    const field = isMean ? [{ ...wanted[0], weight: 1 }] : wanted;
    const { paths, solve } = normalEquations(set, field, aperture, regularization, kernels);
    const follows = target !== undefined && shared.mirrors.length > 0;
    const views = field.map(({ direction }, d) => ({
      sources: (isMean ? wanted : [wanted[d]]).map(sourceOf),
      path: paths[d],
      earlier: follows ? mirrorPathAt(shared, aperture.axis, aperture.axis, { direction }) : undefined,
    }));
    return { views, solve };
  });
  return { directions, stages };
}

/** Piston and the geometry's unseen modes are ignored in each direction. It keeps nothing from frame to frame. */
export function createFit(geometry: Geometry, correction: Correction): Fit {
  const { commandCount, support } = correction;
  const kernels = loadKernels();
  const aperture = apertureOf(geometry, correction, kernels);
  const { directions, stages } = stagesOf(geometry, correction, aperture, kernels);
  const interpolation = interpolationOf(support, aperture);
  const { axis } = aperture;
  const modeCount = aperture.weightedModes.length;
  const points = aperture.values();
  const made = new Float64Array(points.length);
  const [total, share, solved] = [0, 1, 2].map(() => new Float64Array(commandCount));

  /** `sample` writes a view's wavefront, from `input`, at the aperture's points. */
  function fit<Input>(
    input: Input,
    sample: (input: Input, sources: readonly Source[], points: Float64Array) => void,
    ignored: "piston" | "unseen",
    commands: FloatArray,
  ): void {
    for (let s = 0; s < stages.length; s++) {
      const { views, solve } = stages[s];
      for (let v = 0; v < views.length; v++) {
        const { sources, path, earlier } = views[v];
        sample(input, sources, points);
        if (earlier) {
          earlier.apply(commands, made);
          addScaled(points, -1, made);
        }
        aperture.weigh(ignored === "piston" ? 1 : modeCount);
        path.applyAdjoint(points, v === 0 ? total : share);
        if (v > 0) addScaled(total, 1, share);
      }
      solve(total, commands, ignored);
    }
  }

  function applyAdjoint(commands: FloatArray, estimate: FloatArray): void {
    total.set(commands);
    estimate.fill(0);
    for (let s = stages.length - 1; s >= 0; s--) {
      const { views, solve } = stages[s];
      solve(total, solved, "unseen");
      for (let v = 0; v < views.length; v++) {
        const { sources, path, earlier } = views[v];
        path.apply(solved, points);
        aperture.weigh(modeCount);
        interpolation.addAdjoint(points, sources, estimate);
        if (earlier) {
          earlier.applyAdjoint(points, share);
          addScaled(total, -1, share);
        }
      }
    }
  }

  function sampleShape(shape: Parameters<Fit["commandsFor"]>[0], sources: readonly Source[]): void {
    points.fill(0);
    for (const { start, weight } of sources) {
      const direction = directions[start / support.size ** 2];
      axis.forEach((y, row) =>
        axis.forEach((x, column) => (points[row * axis.length + column] += weight * shape(x, y, direction))),
      );
    }
  }

  return {
    ...checked({
      rows: commandCount,
      columns: directions.length * support.size ** 2,
      apply: (estimate, commands) => fit(estimate, interpolation.apply, "unseen", commands.fill(0)),
      applyAdjoint,
    }),
    directions,
    commandsFor(shape) {
      const commands = new Float64Array(commandCount);
      fit(shape, sampleShape, "piston", commands);
      return commands;
    },
  };
}
