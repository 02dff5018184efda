import { InputError } from "@ao/core";
import { checkOptions, describe, printable } from "@ao/core/internal";
import { encodeArray } from "@ao/io";
import { within } from "../document/index.js";
import { parseSystem } from "../load.js";
import type { System } from "../system.js";
import type { ImportedSystem, ImportFormat, ImportOptions } from "./api.js";
import { iniSections, isIni } from "./ini-sections.js";
import { pyTomoAo } from "./pytomoao/convert.js";
import type { Context, Reader } from "./reader.js";
import { defaultsUsed, droppedKeys, reportLines } from "./report.js";
import type { Section } from "./section.js";
import { soapy } from "./soapy/convert.js";
import { tiptop } from "./tiptop/convert.js";
import { writeSystem } from "./write.js";
import { yamlSections } from "./yaml-sections.js";

const READERS: Readonly<Record<ImportFormat, Reader>> = { pytomoao: pyTomoAo, tiptop, soapy };
const FORMATS = Object.keys(READERS) as ImportFormat[];

/** What the command needs beyond {@link ImportOptions}. */
export interface ImportSettings extends Omit<ImportOptions, "files">, Pick<Context, "find"> {
  /** What the first comment calls the file. */
  label?: string;
  /** What the system file calls its pupil's image. */
  pupilPath: string;
}

const markedFormat = (file: Section): ImportFormat | undefined =>
  FORMATS.find((candidate) => READERS[candidate].marks.some((key) => file.keys.includes(key)));

/** The name of the program whose parameter file this is, if it is one. Text that is neither INI nor YAML throws. */
export function programOf(text: string): string | undefined {
  const file = isIni(text) ? iniSections(text) : yamlSections(text);
  // A system file with a stray key of theirs is still a system file.
  const format = file.has("sensors") ? undefined : markedFormat(file);
  return format && READERS[format].title;
}

function recognize(file: Section): ImportFormat {
  const format = markedFormat(file);
  if (format) return format;
  if (file.has("sensors")) throw new InputError("the text is a system file already, so it needs no import.");
  const found = file.keys.length === 0 ? "no keys" : `the keys ${file.keys.slice(0, 4).map(describe).join(", ")}`;
  const expected = FORMATS.map((known) => `${READERS[known].marks[0]} (${READERS[known].title})`).join(", ");
  throw new InputError(`the text has ${found}, expected one of the sections ${expected}.`);
}

/** Rows stay in the text, and an image goes into a file. */
function withoutImage(system: System, path: string): { written: object; files: Record<string, Uint8Array> } {
  const { pupil } = system.telescope;
  if (pupil === undefined || !("shape" in pupil)) return { written: system, files: {} };
  const image = { data: Float32Array.from(pupil.data), shape: pupil.shape };
  return {
    written: { ...system, telescope: { ...system.telescope, pupil: path } },
    files: { [path]: encodeArray(image, { format: "fits", dtype: "float32" }) },
  };
}

function convert(source: string, settings: ImportSettings): ImportedSystem {
  // TIPTOP reads its keys from YAML too.
  const mayBeIni = settings.format === undefined || settings.format === "tiptop";
  const file = mayBeIni && isIni(source) ? iniSections(source) : yamlSections(source);
  const format = settings.format ?? recognize(file);
  const reader = READERS[format];
  const sentences = new Set<string>();
  const converted = reader.convert(file, { find: settings.find, assume: (sentence) => void sentences.add(sentence) });
  const report = { assumed: [...sentences, ...defaultsUsed(file, reader)], notCarried: droppedKeys(file, reader) };

  const { written, files } = withoutImage(converted, settings.pupilPath);
  const { name, label = name } = settings;
  const title = `Imported from ${label === undefined ? "a file" : printable(JSON.stringify(label))} of ${reader.title}.`;
  const text = writeSystem(written, [title, ...reportLines(report)]);
  const system = parseSystem(text, { files, name: "in the system that it describes" });
  return { format, system, text, files, ...report };
}

/** {@link importSystem}, for a caller that looks for files on demand. */
export function importWith(text: string, settings: ImportSettings): ImportedSystem {
  const { format, name } = settings;
  if (format !== undefined && !FORMATS.includes(format)) {
    throw new InputError(`format is ${describe(format)}, expected one of ${FORMATS.join(", ")}.`);
  }
  try {
    return convert(text.replace(/^\ufeff/, ""), settings);
  } catch (error) {
    throw within(name, error);
  }
}

/** Turns the text of a pyTomoAO, TIPTOP or soapy parameter file into a system, and says what it assumed and left out. */
export function importSystem(text: string, options: ImportOptions = {}): ImportedSystem {
  checkOptions(options, ["name", "format", "files"]);
  if (typeof text !== "string") throw new InputError(`text is ${describe(text)}, expected a string.`);
  const { files, ...rest } = options;
  const given = new Map(Object.entries(files ?? {}));
  return importWith(text, { ...rest, find: (path) => given.get(path), pupilPath: "pupil.fits" });
}
