// A system as a file that a person would be content to have typed.
import { Document, isCollection, isMap, isPair, isScalar, type Pair, visit } from "yaml";

/** Enough to keep all that any of the programs' users measure, and to hide the rounding of conversions. */
const DIGITS = 8;

/** Lists whose entries each fit on a line. */
const TABLES = ["layers", "targets", "directions"];

const HEADINGS = new Map([
  ["telescope", "Lengths are in metres. In a pair, x comes first; in a map, x runs along each row."],
  ["atmosphere", "As at zenith. A wind blows towards its direction, from +x towards +y."],
  ["sensors", "In the order of their slopes."],
  ["targets", "Where the error and the Strehl ratio are wanted."],
  ["mirrors", "An altitude here is the distance to which the mirror is conjugate."],
  ["fit", "Where the mirrors should correct."],
  ["loop", "The delay is in frames."],
  ["truth", "The real sky, where it differs from what the reconstructor assumes."],
]);

/** Each is said where its key first appears. */
const REMARKS = new Map([
  ["obscuration", "as a share of the diameter"],
  ["r0", "at 500 nm"],
  ["subapertures", "across the diameter"],
  ["noiseArcsec", "rms, on each slope"],
  ["photons", "in a fully lit subaperture, each frame"],
  ["readNoise", "electrons rms"],
  ["pixels", "across the centre of gravity's window"],
  ["thickness", "full width at half maximum"],
  ["rotationDeg", "from +x towards +y"],
  ["coupling", "at the next actuator"],
  ["frameRate", "Hz"],
]);

const nameOf = (pair: Pair): string => (isScalar(pair.key) ? String(pair.key.value) : "");

/** `preamble` is lines of plain text for the top. A map that is used more than once is written once. */
export function writeSystem(system: object, preamble: readonly string[]): string {
  const rounded = (_: unknown, value: unknown): unknown =>
    typeof value === "number" ? Number(value.toPrecision(DIGITS)) + 0 : isFlat(value) ? [...value] : value;
  const document = new Document({ version: 1, ...system }, rounded, { anchorPrefix: "map" });
  const unsaid = new Map(REMARKS);
  visit(document, {
    Seq(_, list, path) {
      list.flow = list.items.every(isScalar);
      const parent = path.at(-1);
      if (!isPair(parent) || !TABLES.includes(nameOf(parent))) return;
      for (const row of list.items) if (isCollection(row)) row.flow = true;
    },
    Scalar(role, scalar, path) {
      if (typeof scalar.value === "number" && scalar.value !== 0 && Math.abs(scalar.value) < 1e-4)
        scalar.format = "EXP";
      const parent = path.at(-1);
      if (role !== "value" || !isPair(parent)) return;
      const remark = unsaid.get(nameOf(parent));
      if (unsaid.delete(nameOf(parent))) scalar.comment = ` ${remark}`;
    },
  });
  for (const pair of isMap(document.contents) ? document.contents.items : []) {
    const heading = HEADINGS.get(nameOf(pair));
    if (heading && isScalar(pair.key)) Object.assign(pair.key, { spaceBefore: true, commentBefore: ` ${heading}` });
  }
  const comments = preamble.map((line) => `# ${line}`.trimEnd()).join("\n");
  return `${comments}\n\n${document.toString({ lineWidth: 0, flowCollectionPadding: false })}`;
}

/** Such a list is copied, so that it is spelt out wherever it is used. */
const isFlat = (value: unknown): value is unknown[] =>
  Array.isArray(value) && value.every((item) => typeof item !== "object");
