// A run's stages as an npz file. Files of every version that was ever released must stay readable.
import { InputError, type IterationStatus, type NdArray } from "@ao/core";
import { describe } from "@ao/core/internal";
import { encodeVariables, openVariables } from "@ao/io";
import type { StageState } from "./method.js";

const KIND = "@ao/toolkit inversion checkpoint";
const VERSION = 1;
const NAME = "The checkpoint";
const ENDINGS: readonly unknown[] = [undefined, "converged", "max-iterations", "indefinite", "breakdown", "non-finite"];

export interface SavedStage {
  readonly name: string;
  readonly state: StageState;
  /** How it ended, if it has. */
  readonly status?: IterationStatus;
}

export interface Checkpoint {
  readonly iterations: number;
  readonly stages: readonly SavedStage[];
}

/** The variable "contents", which is JSON. */
interface Contents {
  readonly fingerprint: string;
  readonly iterations: number;
  readonly stages: readonly { name: string; status?: IterationStatus; keys: readonly string[] }[];
}

const asArray = (value: number | Float64Array): NdArray =>
  typeof value === "number" ? { data: Float64Array.of(value), shape: [] } : { data: value, shape: [value.length] };

export function encodeCheckpoint({ iterations, stages }: Checkpoint, fingerprint: string): Uint8Array {
  const listed = stages.map(({ name, status, state }) => ({ name, status, keys: Object.keys(state) }));
  const contents: Contents = { fingerprint, iterations, stages: listed };
  const arrays = stages.flatMap(({ state }, i) =>
    Object.entries(state).map(([key, value]) => [`stage${i}_${key}`, asArray(value)] as const),
  );
  const head = { kind: KIND, version: asArray(VERSION), contents: JSON.stringify(contents) };
  return encodeVariables({ ...head, ...Object.fromEntries(arrays) }, { format: "npz" });
}

export function damagedCheckpoint(found: string): InputError {
  return new InputError(`${NAME} is damaged (${found}), expected the bytes that a run's checkpoint() gave.`);
}

/** Every variable's text or values. Reading them all checks each against its CRC. */
function readAll(bytes: Uint8Array): Map<string, string | NdArray> {
  const values = new Map<string, string | NdArray>();
  try {
    for (const variable of openVariables(bytes, { name: "it", format: "npz" }).variables) {
      if (variable.kind === "text") values.set(variable.name, variable.readAll()[0]);
      else if (variable.kind === "array") values.set(variable.name, variable.readAll());
      else if (variable.kind === "empty") values.set(variable.name, asArray(new Float64Array()));
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw damagedCheckpoint(error.message.replace(/(, expected .*|\.)$/, ""));
  }
  return values;
}

function parseContents(text: unknown): Contents {
  let contents: Contents | undefined;
  try {
    contents = JSON.parse(text as string) as Contents;
  } catch {
    // Refused below.
  }
  const isStage = (stage: Contents["stages"][number]): boolean =>
    typeof stage?.name === "string" && ENDINGS.includes(stage.status) && Array.isArray(stage.keys);
  const stages: unknown = contents?.stages;
  if (
    contents &&
    Number.isSafeInteger(contents.iterations) &&
    Array.isArray(stages) &&
    contents.stages.every(isStage)
  ) {
    return contents;
  }
  throw damagedCheckpoint("it has no list of stages");
}

export function decodeCheckpoint(bytes: Uint8Array, fingerprint: string): Checkpoint {
  if (!ArrayBuffer.isView(bytes) || bytes[Symbol.toStringTag] !== "Uint8Array") {
    throw new InputError(`resume is ${describe(bytes)}, expected a checkpoint as a Uint8Array.`);
  }
  const values = readAll(bytes);
  if (values.get("kind") !== KIND) {
    throw new InputError(`${NAME} is another kind of npz file, expected the bytes that a run's checkpoint() gave.`);
  }
  const numbers = (key: string): number | Float64Array => {
    const array = values.get(key);
    if (typeof array !== "object") throw damagedCheckpoint(`it has no array called ${key}`);
    return array.shape.length === 0 ? array.data[0] : array.data;
  };
  const version = Number(numbers("version"));
  if (version !== VERSION) {
    const advice = version > VERSION ? "; a newer @ao/toolkit wrote it" : "";
    throw new InputError(`${NAME} has format version ${version}, expected ${VERSION}${advice}.`);
  }
  const contents = parseContents(values.get("contents"));
  if (contents.fingerprint !== fingerprint) {
    throw new InputError(
      `${NAME} belongs to another problem, expected one made with just these wells, data and settings.`,
    );
  }
  const stages = contents.stages.map(({ name, status, keys }, i) => ({
    name,
    status,
    state: Object.fromEntries(keys.map((key) => [key, numbers(`stage${i}_${key}`)])),
  }));
  return { iterations: contents.iterations, stages };
}
