// The system file's keys. Lengths are in metres; a key in any other unit names it.
import type { NdArray, NumericArray } from "@ao/core";

/** An [x, y] pair: x grows with an array's column, y with its row. */
export type Pair = readonly number[];

/** A low-order mode that a sensor may be blind to. Tip is along x, tilt along y, and focus is x² + y². */
export type Mode = "tip" | "tilt" | "focus";

/** Which subapertures are in use, as an n x n array `[y, x]`: of 0 and 1, or of indices with −1 for none. An empty border is ignored. */
export type Mask = NdArray<NumericArray> | readonly (readonly (number | boolean)[])[];

/** Samples `[y, x]` on a square grid, as an array or as rows. In a file it may be a path, relative to that file. */
export type Samples = NdArray<NumericArray> | readonly (readonly number[])[];

/** The pupil, and where it points. */
export interface Telescope {
  /** The width that each sensor's subapertures span, in metres. */
  diameter: number;
  /** The central obscuration's diameter as a fraction of the pupil's; 0 by default. */
  obscuration?: number;
  /** The angle from zenith; 0 by default. */
  zenithDeg?: number;
  /** A centred image of the pupil's transmission, which replaces the annulus. */
  pupil?: Samples;
  /** The width of that image's pixels, in metres. By default the image spans the diameter. */
  pupilPitch?: number;
}

/** A thin layer of turbulence. */
export interface Layer {
  /** Its height above the telescope, in metres. */
  altitude: number;
  /** Its share of the turbulence. The shares add up to 1. */
  fraction: number;
  /** In metres per second; 0 by default. */
  windSpeed?: number;
  /** Where the wind blows to, from +x towards +y; 0 by default. */
  windDirectionDeg?: number;
}

/** Von Kármán turbulence in layers. */
export interface Atmosphere {
  /** Fried's parameter at 500 nm and at zenith, in metres. */
  r0: number;
  /** The outer scale L0, in metres. */
  outerScale: number;
  /** The profile. It is always there once the system has been loaded. */
  layers?: readonly Layer[];
  /** In place of `layers`: a published profile's name or, in a file, the path of a table. */
  profile?: string;
}

/** What stretches a laser's spots. */
export interface Elongation {
  /** Where the laser is launched, in metres from the pupil's centre. */
  launch: Pair;
  /** The sodium layer's full width at half maximum, in metres. */
  thickness: number;
  /** The full width at half maximum of a spot that is not stretched. */
  spotArcsec: number;
}

/** The light and the camera, from which a slope's noise follows. */
export interface Detector {
  /** Photons detected in a fully lit subaperture in one frame. */
  photons: number;
  /** A round spot's full width at half maximum; by default that of `elongation`, or else what the light's path gives. */
  spotArcsec?: number;
  /** The light's wavelength in metres, for the default spot; 589e-9 by default. */
  wavelength?: number;
  /** Electrons rms in each pixel; 0 by default. It needs `pixelArcsec`. */
  readNoise?: number;
  /** The width of a pixel. */
  pixelArcsec?: number;
  /** The side of the window in which the centre of gravity is taken, in pixels; by default twice the spot's width. */
  pixels?: number;
  /** What multiplies the photons' variance: 2 for an electron-multiplying camera, and 1 by default. */
  excessNoise?: number;
}

/** A Shack-Hartmann sensor and its guide star. */
export interface Sensor {
  /** How many subapertures span the pupil. */
  subapertures: number;
  /** Where its star is; on axis by default. */
  directionArcsec?: Pair;
  /** The height of a laser star, in metres. A natural star has none. */
  altitude?: number;
  /** The standard deviation of a slope's noise; with `elongation`, across the spot. Give this or `detector`. */
  noiseArcsec?: number;
  /** In place of `noiseArcsec`. */
  detector?: Detector;
  /** By default, the subapertures that are at least half lit. In a file it may be a path, relative to that file. */
  mask?: Mask;
  /** The modes that it does not measure: by default all three for a laser star, and none for a natural one. */
  removeModes?: readonly Mode[];
  /** Makes the noise greater along each spot. */
  elongation?: Elongation;
  /** The angle from the pupil's x axis to its own, towards +y. Its mask and slopes are in its own axes. */
  rotationDeg?: number;
  /** Where its centre lies on the pupil, in metres. */
  offset?: Pair;
  /** Whether it serves the low-order loop; by default so for a natural star with at most 2 x 2 beside finer sensors. */
  lowOrder?: boolean;
}

/** A direction in which the wavefront is wanted. */
export interface Target {
  /** Where it is. */
  directionArcsec: Pair;
  /** Its weight in the mirrors' fit; 1 by default. */
  weight?: number;
  /** The wavelength of its Strehl ratio and PSF, in metres; 1.65e-6 by default. */
  wavelength?: number;
}

/** Influence functions as they were measured or modelled: optical path for a unit command. */
export interface SampledInfluence {
  /** One function `[y, x]`, centred on any actuator; or `[actuator, y, x]`, centred on the mirror, one for each valid one. */
  samples: Samples;
  /** The distance between samples, in metres. */
  pitch: number;
}

/** A deformable mirror. Its commands are the optical path, in metres, that it takes out of the light. */
export interface Mirror {
  /** The distance to which it is conjugate, in metres; 0 by default. The optics fix it, whatever the zenith angle. */
  altitude?: number;
  /** How many actuators lie along a side; by default enough to cover the field. */
  actuators?: number;
  /** The distance between them, in metres. By default they span the field, or have the finest sensor's pitch. */
  pitch?: number;
  /** `gaussian` by default. */
  influence?: "gaussian" | "bilinear" | SampledInfluence;
  /** A Gaussian influence function's height at the next actuator; 0.25 by default. */
  coupling?: number;
  /** The actuators in use; by default those within a pitch of the light. In a file it may be a path. */
  mask?: Mask;
  /** The angle from the pupil's x axis to its own, towards +y. */
  rotationDeg?: number;
  /** Where its centre lies, in metres from the axis. */
  offset?: Pair;
  /** The index of the one target that it serves, unseen by the sensors, as in MOAO. By default it serves all. */
  target?: number;
}

/** A direction in which the shared mirrors should correct. */
export interface FitDirection {
  /** Where it is. */
  directionArcsec: Pair;
  /** 1 by default. */
  weight?: number;
}

/** How the mirrors are fitted to the estimate. */
export interface FitSettings {
  /** By default the targets. */
  directions?: readonly FitDirection[];
  /** How strongly commands that hardly show in those directions are held back, relative to one that shows in full. */
  regularization?: number;
}

/** The control loop. */
export interface LoopSettings {
  /** Frames per second; 500 by default. */
  frameRate?: number;
  /** Frames from the middle of an exposure to the middle of the frame that its command shapes; 2 by default. */
  delay?: number;
  /** The share of each new estimate in the command; 0.5 by default. */
  gain?: number;
  /** The same for the low-order loop; `gain` by default. */
  lowOrderGain?: number;
  /**
   * Whether the estimate is carried forward with the layers' winds to make up for the lag; not by default. The `kalman`
   * method uses its own winds, and predicts by default unless they are `none`.
   */
  predict?: boolean;
  /** Whether the sensors look through the shared mirrors; they do by default. */
  closed?: boolean;
}

/** The sky that a simulation or an error budget takes as true. */
export interface TruthSettings {
  /** Keys that differ from those of the atmosphere that the reconstructor assumes. */
  atmosphere?: Partial<Atmosphere>;
  /** Samples of the wavefront along a side of the finest subaperture; 4 by default. */
  samples?: number;
}

/** A way of estimating the wavefronts. `kalman` draws on earlier frames too; the others estimate each from itself. */
export type Method = "completion" | "toeplitz" | "dense" | "sparse" | "frim" | "fewha" | "kalman";

/**
 * What the reconstructor takes a slope to be: the gradient averaged over the subaperture (`area`), the difference
 * between the middles of opposite sides (`hudgin`), or between the means of their corners (`fried`).
 */
export type GradientModel = "area" | "hudgin" | "fried";

/** How to reconstruct. */
export interface ReconstructorSettings {
  /** By default the fastest that suits the system. */
  method?: Method;
  /**
   * The iterations for each frame after the first, from a warm start. Without it, all are solved to `tolerance`.
   * For `kalman` they complete the innovation and are always fixed: 4 by default, or 2 from 50 subapertures across.
   */
  iterations?: number;
  /** The relative residual at which a frame counts as solved. */
  tolerance?: number;
  /** The most iterations to spend on reaching `tolerance`. */
  maxIterations?: number;
  /**
   * Samples per subaperture side on the layers from which a laser system's estimate is interpolated; 2 by default.
   * For `kalman` it also sets the state, which has its square of waves for each layer and frequency, with any stars.
   */
  oversampling?: number;
  /** `area` by default. */
  gradient?: GradientModel;
  /** The Krylov solver of the `toeplitz` method; `minres` by default. */
  solver?: "minres" | "cg" | "bicgstab";
  /** The `sparse` method's prior: von Kármán's own, or its approximation by the squared Laplacian. */
  prior?: "exact" | "laplacian";
  /** How the iterative methods interpolate their layers; `cubic` by default. */
  interpolation?: "cubic" | "bilinear";
  /**
   * Besides `none`, the `sparse` method has `fourier`, `frim` has `diagonal` and `jacobi`, and `fewha` has `jacobi`.
   * The first is the default.
   */
  preconditioner?: "fourier" | "diagonal" | "jacobi" | "none";
  /** A factor on the weight that `frim` and `fewha` derive for their priors; 1 by default. More is smoother. */
  priorWeight?: number;
  /** How many of the ground layer's coarsest wavelet scales `fewha` solves for directly; 0 for none. */
  coarseScales?: number;
  /** The `kalman` method's winds: `estimated` as it runs, which is the default, `known` from the layers, or `none`. */
  winds?: "estimated" | "known" | "none";
  /** The share of a layer that the `kalman` method carries from one frame to the next. */
  damping?: number;
}

/** An adaptive-optics system: the contents of a system file. */
export interface System {
  /** The version of the file format; 1 by default. */
  version?: 1;
  /** The pupil. */
  telescope: Telescope;
  /** The turbulence. */
  atmosphere: Atmosphere;
  /** The sensors, in the order of their slopes. */
  sensors: readonly Sensor[];
  /** One on axis by default. */
  targets?: readonly Target[];
  /** How to reconstruct. */
  reconstructor?: ReconstructorSettings;
  /** In the order of their commands. By default one bilinear mirror, with an actuator at each subaperture's corner. */
  mirrors?: readonly Mirror[];
  /** How they are fitted. */
  fit?: FitSettings;
  /** The control loop. */
  loop?: LoopSettings;
  /** What the sky is really like. */
  truth?: TruthSettings;
}
