// A pyTomoAO file's parameters, checked, under that program's names and in its units.
import * as z from "zod";
import { count, notNegative, number, positive, within } from "../../document/index.js";
import { arcseconds, degrees, map, metres, oneEach, several, share, wavelength, zenithAngle } from "../rules.js";
import type { Section } from "../section.js";
import { yamlSections } from "../yaml-sections.js";

type Rows = readonly (readonly number[])[];

export interface PyTomoAoParameters {
  readonly atmosphere: {
    readonly zenithAngleInDeg: number;
    /** Kilometres, at zenith. */
    readonly altitude: readonly number[];
    readonly L0: number;
    /** At zenith, and at `wavelength`. */
    readonly r0: number;
    readonly fractionnalR0: readonly number[];
    readonly wavelength: number;
    /** Degrees. */
    readonly windDirection: readonly number[];
    readonly windSpeed: readonly number[];
  };
  readonly asterism: {
    /** Arcseconds. */
    readonly radiusAst: number;
    readonly LGSwavelength: number;
    /** Metres, at zenith. */
    readonly baseLGSHeight: number;
    readonly nLGS: number;
  };
  readonly wfs: {
    readonly D: number;
    readonly nLenslet: number;
    readonly validLLMap: Rows;
    /** Radians, for each laser. */
    readonly wfsLensletsRotation: readonly number[];
    /** Every laser's x, then every laser's y, as shares of the padded width D (nLenslet + 4) / nLenslet. */
    readonly wfsLensletsOffset: Rows;
  };
  /** Early files have no mirror. */
  readonly dm?: {
    readonly dmHeights: readonly number[];
    readonly dmPitch: readonly number[];
    readonly dmCrossCoupling: number;
    readonly nActuators: readonly number[];
    /** The first mirror's. */
    readonly validActuators: Rows;
  };
  readonly tomography: {
    /** The side of a square, in arcseconds. */
    readonly fovOptimization: number;
    /** Directions along that side. */
    readonly nFitSrc: number;
  };
}

function atmosphereOf(keys: Section): PyTomoAoParameters["atmosphere"] {
  const layers = keys.read("nLayer", count(1000));
  const each = (key: string, item: z.ZodType<number>) => keys.read(key, oneEach(item, layers, "layers of nLayer"));
  const fractionnalR0 = each("fractionnalR0", share);
  if (!fractionnalR0.some((fraction) => fraction > 0))
    throw keys.fault("fractionnalR0", "is all zeros, expected a sum of 1");
  return {
    zenithAngleInDeg: keys.read("zenithAngleInDeg", zenithAngle),
    altitude: each(
      "altitude",
      number("kilometres from 0 to 100", (value) => value >= 0 && value <= 100),
    ),
    L0: keys.read("L0", positive("metres")),
    r0: keys.read("r0", positive("metres")),
    fractionnalR0,
    wavelength: keys.read("wavelength", wavelength),
    windDirection: each("windDirection", degrees),
    windSpeed: each("windSpeed", notNegative("metres per second")),
  };
}

function asterismOf(keys: Section, topLayer: number): PyTomoAoParameters["asterism"] {
  return {
    radiusAst: keys.read("radiusAst", arcseconds),
    LGSwavelength: keys.read("LGSwavelength", wavelength),
    baseLGSHeight: keys.read(
      "baseLGSHeight",
      number(`metres above the top layer at ${topLayer}`, (value) => value > topLayer),
    ),
    nLGS: keys.read("nLGS", count(64)),
  };
}

function wfsOf(keys: Section, lasers: number): PyTomoAoParameters["wfs"] {
  const nLenslet = keys.read("nLenslet", count(1024));
  const zeros = new Array<number>(lasers).fill(0);
  const each = (expected: string) => oneEach(number(expected), lasers, "lasers of nLGS");
  const offsets = z.array(each("a share of the pupil"), "two rows, [[x, ...], [y, ...]]").length(2);
  return {
    D: keys.read("D", positive("metres")),
    nLenslet,
    validLLMap: keys.read("validLLMap", map(nLenslet)),
    wfsLensletsRotation: keys.read("wfsLensletsRotation", each("a number of radians").default(zeros)),
    wfsLensletsOffset: keys.read("wfsLensletsOffset", offsets.default([zeros, zeros])),
  };
}

function dmOf(keys: Section): PyTomoAoParameters["dm"] {
  const dmHeights = keys.read("dmHeights", several(metres));
  const nActuators = keys.read("nActuators", oneEach(count(1025), dmHeights.length, "dmHeights"));
  return {
    dmHeights,
    dmPitch: keys.read("dmPitch", oneEach(positive("metres"), dmHeights.length, "dmHeights")),
    dmCrossCoupling: keys.read(
      "dmCrossCoupling",
      number("a number from 0 to 1", (value) => value >= 0 && value <= 1),
    ),
    nActuators,
    validActuators: keys.read("validActuators", map(nActuators[0])),
  };
}

function tomographyOf(keys: Section): PyTomoAoParameters["tomography"] {
  const nFitSrc = keys.read("nFitSrc", count(100));
  const field = nFitSrc > 1 ? positive("arcseconds, since nFitSrc is above 1") : notNegative("arcseconds");
  return { fovOptimization: keys.read("fovOptimization", field), nFitSrc };
}

export function parametersOf(file: Section): PyTomoAoParameters {
  const atmosphere = atmosphereOf(file.section("atmosphere_parameters"));
  const asterism = asterismOf(file.section("lgs_asterism"), 1000 * Math.max(...atmosphere.altitude));
  return {
    atmosphere,
    asterism,
    wfs: wfsOf(file.section("lgs_wfs_parameters"), asterism.nLGS),
    dm: file.has("dm_parameters") ? dmOf(file.section("dm_parameters")) : undefined,
    tomography: tomographyOf(file.section("tomography_parameters")),
  };
}

/** Reads and checks the text of a pyTomoAO file. `name` is the file's, for errors. */
export function parsePyTomoAo(text: string, name?: string): PyTomoAoParameters {
  try {
    return parametersOf(yamlSections(text));
  } catch (error) {
    throw within(name, error);
  }
}
