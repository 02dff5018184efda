// A problem made ready: its unknowns, its wells, and the ground that models are solved on.
import { mapMesh, type Mesh, refineMesh } from "@ao/fem";
import type { AquiferOptions } from "@ao/models";
import type { Settings } from "../inversion/method.js";
import type { HydraulicProblem } from "../problem/api.js";
import { type Layout, layOut, middleOf, spanOf } from "./layout.js";
import type { Coverage, Pair, Survey, UniformAquifer } from "./survey.js";
import { type Ground, Unknowns } from "./unknowns.js";
import { largestReach, refineAtWells, wellMesh } from "./well-mesh.js";

/**
 * Distances to the boundary, in diffusion lengths √(T t / S). At the least, its echo is about e⁻³⁶ of a step's response and
 * e⁻⁸ of a periodic one. A new mesh leaves room for the fit to raise the diffusivity 25 times.
 */
const REACH = { least: 6, made: 30 };
/** A user's mesh of more vertices than this has linear elements. */
const LARGEST_QUADRATIC = 5000;

export class Site {
  readonly problem: HydraulicProblem;
  readonly survey: Survey;
  readonly options: AquiferOptions;
  readonly unknowns: Unknowns;
  readonly layout: Layout;
  private readonly origin: readonly number[];
  /** The user's mesh, after `refine`. */
  private readonly given: Mesh | undefined;

  constructor(problem: HydraulicProblem, survey: Survey, { threads }: Settings) {
    this.problem = problem;
    this.survey = survey;
    this.options = { threads };
    this.unknowns = new Unknowns(problem);
    this.origin = problem.mesh ? [0, 0] : middleOf(problem.wells);
    this.layout = this.layoutFor(survey.pairs);
    this.given = problem.mesh && this.refined(problem.mesh.mesh);
  }

  layoutFor(pairs: readonly Pair[]): Layout {
    return layOut(this.problem.wells, pairs, this.origin);
  }

  /** How far the boundary has to be from the origin, and how far to put it, in m. */
  reachFor(aquifer: UniformAquifer, { timeScales }: Coverage = this.survey, layout = this.layout) {
    const { transmissivity, storativity, leakance } = aquifer;
    const length = Math.sqrt(transmissivity * Math.min(timeScales[1] / storativity, 1 / leakance));
    const wells = Math.max(...layout.wells.map(({ position }) => Math.hypot(...position))) + spanOf(layout);
    const made = Math.min(3 * wells + REACH.made * length, Math.max(3 * wells, largestReach(layout)));
    return { least: this.given ? 0 : wells + REACH.least * length, made };
  }

  /** Whether the boundary is too near for this aquifer, and could be further. */
  hasOutgrown(reach: number, aquifer: UniformAquifer): boolean {
    const { least, made } = this.reachFor(aquifer);
    return reach < least && made > 1.1 * reach;
  }

  /** For the heads alone, or with `range` for a map as well. A user's mesh takes no notice of `reach`. */
  ground(reach: number, range?: number, layout = this.layout): Ground {
    const { given, problem } = this;
    if (!given) return { mesh: this.refined(wellMesh({ layout, range }, reach)), degree: 2, layout };
    const degree = (problem.mesh?.mesh.points.shape[0] ?? 0) > LARGEST_QUADRATIC ? 1 : 2;
    const mesh = refineAtWells(given, layout, (degree === 2 ? 1 : 0.35) / 2 ** (problem.refine ?? 0));
    return { mesh, degree, layout, fixedHead: problem.mesh?.fixedHead };
  }

  /** The mesh that fields are given on. Its vertices are the first of the ground's. */
  shown({ mesh }: Ground): Mesh {
    const [x0, y0] = this.origin;
    return this.given ?? mapMesh(mesh, ([x, y]) => [x + x0, y + y0]);
  }

  private refined(mesh: Mesh): Mesh {
    const { refine: times = 0 } = this.problem;
    return times > 0 ? refineMesh(mesh, { times }) : mesh;
  }
}
