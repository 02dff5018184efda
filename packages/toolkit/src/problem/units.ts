// The units of field records, in their usual spellings.
import type { InputError } from "@ao/core";

/** What a unit measures. A rate is a volume in a time, and a leakance is one over a time. A pressure may be a head. */
export type Dimension = "time" | "length" | "rate" | "leakance" | "speed" | "pressure";

/** A unit as the user wrote it. */
export interface Unit {
  readonly text: string;
  /** Its size in SI units. */
  readonly factor: number;
}

/**
 * A key of `units`. A column that names its own unit overrules it, unless it is then left with nothing to apply to:
 * such a key can only have been meant for that column.
 */
export class DefaultUnit implements Unit {
  isUsed = false;
  /** The error for the first column that overruled it. */
  conflict?: InputError;

  constructor(
    readonly text: string,
    readonly factor: number,
  ) {}
}

/** A number from a problem file, with its unit if it was written with one. */
export interface Quantity {
  readonly value: number;
  readonly unit?: Unit;
}

/** For messages: the SI unit, and then some others. */
export const EXAMPLES: Readonly<Record<Dimension, readonly string[]>> = {
  time: ["s", "min", "h", "d"],
  length: ["m", "cm", "mm", "ft"],
  rate: ["m3/s", "m3/d", "L/s", "gpm"],
  leakance: ["1/s", "1/d"],
  speed: ["m/s", "m/d", "ft/d"],
  pressure: ["Pa", "bar", "psi", "m"],
};

const FOOT = 0.3048;
const US_GALLON = 3.785411784e-3;

const spellings = (sizes: Readonly<Record<string, number>>): ReadonlyMap<string, number> =>
  new Map(Object.entries(sizes).flatMap(([names, size]) => names.split(" ").map((name) => [name, size])));

const TIMES = spellings({
  "ms msec millisecond milliseconds": 1e-3,
  "s sec secs second seconds sek sekunden": 1,
  "min mins minute minutes minuten": 60,
  "h hr hrs hour hours std stunden uur heures horas": 3600,
  "d day days tage dagen j jours días": 86400,
});
const LENGTHS = spellings({
  "mm millimetre millimetres millimeter millimeters mmh2o": 1e-3,
  "cm centimetre centimetres centimeter centimeters cmh2o": 1e-2,
  "dm decimetre decimetres decimeter decimeters": 0.1,
  "m metre metres meter meters mh2o": 1,
  "km kilometre kilometres kilometer kilometers": 1e3,
  "in inch inches": FOOT / 12,
  "ft foot feet fth2o": FOOT,
});
const VOLUMES = spellings({
  "ml cm3": 1e-6,
  "l litre litres liter liters dm3": 1e-3,
  m3: 1,
  megalitre: 1e3,
  "ft3 cuft": FOOT ** 3,
  "gal usgal gallon gallons": US_GALLON,
  "impgal ukgal": 4.54609e-3,
});
const PRESSURES = spellings({ pa: 1, "hpa mbar": 100, kpa: 1e3, bar: 1e5, mpa: 1e6, psi: 6894.757293168361 });
const RATES = spellings({
  lps: 1e-3,
  lpm: 1e-3 / 60,
  "gpm usgpm": US_GALLON / 60,
  gpd: US_GALLON / 86400,
  igpm: 4.54609e-3 / 60,
  cfs: FOOT ** 3,
});

/** In lower case with no brackets or spaces, and with "/" for "per", "_" and a power of −1. */
function normalize(text: string): string {
  return text
    .normalize("NFKC")
    .replace(/\bM[Ll]\b/, "megalitre")
    .toLowerCase()
    .replace(/[()[\]{}^.]|\*\*/g, "")
    .trim()
    .replace(/^in\s+/, "")
    .replace(/[\s·*]*([a-z]+)[-−]1$/, "/$1")
    .replace(/[\s_]per[\s_]|^per\s|_/, "/")
    .replace(/\s/g, "");
}

/** The size of a unit in SI units, or undefined if it is no unit of this dimension. */
export function unitFactor(text: string, dimension: Dimension): number | undefined {
  const unit = normalize(text);
  if (dimension === "time") return TIMES.get(unit);
  if (dimension === "length") return LENGTHS.get(unit);
  if (dimension === "pressure") return PRESSURES.get(unit) ?? LENGTHS.get(unit);
  const [, above, below] = /^(.*?)(?:\/|(?<=3)(?=[a-z]))([a-z]+)$/.exec(unit) ?? [];
  const amounts = dimension === "rate" ? VOLUMES : dimension === "speed" ? LENGTHS : undefined;
  const amount = amounts ? amounts.get(above) : above === "" || above === "1" ? 1 : undefined;
  const time = TIMES.get(below);
  return amount && time ? amount / time : dimension === "rate" ? RATES.get(unit) : undefined;
}

/** Whether some text is a unit of any dimension. */
export const isUnit = (text: string): boolean =>
  (Object.keys(EXAMPLES) as Dimension[]).some((dimension) => unitFactor(text, dimension) !== undefined);

/** The "expected" half of a message about a unit. */
export const expectedUnit = (dimension: Dimension): string =>
  `a unit of ${dimension} such as ${EXAMPLES[dimension].join(", ")}`;

/** Notes that something is read in this unit. */
export function used(unit: Unit): Unit {
  if (unit instanceof DefaultUnit) unit.isUsed = true;
  return unit;
}

/** The SI value of a quantity. A bare number is in `unit`, or else is SI already. */
export function toSI({ value, unit: own }: Quantity, unit?: Unit): number {
  const chosen = own ?? unit;
  return chosen && value !== 0 ? value * used(chosen).factor : value;
}
