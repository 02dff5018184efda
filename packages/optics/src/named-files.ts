// The files that a system names, and how the contents of each take the place of its path.
import { decodeArray } from "@ao/io";
import { isIndexMap, readMask } from "./masks.js";
import { publishedProfile } from "./profile/published.js";
import { readProfile } from "./profile/read.js";
import type { Atmosphere, System } from "./system.js";

export interface NamedFile {
  /** The key that names it, such as "sensors[0].mask". */
  readonly key: string;
  readonly path: string;
  /** Changes the system in place. */
  readonly take: (bytes: Uint8Array) => void;
}

function arrayFile<Holder extends object>(
  place: string,
  holder: Holder,
  key: keyof Holder & string,
  n?: number,
): NamedFile[] {
  const path = holder[key];
  if (typeof path !== "string") return [];
  function take(bytes: Uint8Array): void {
    const array = decodeArray(bytes, { name: String(path) });
    // A sensor's mask is checked now, while a fault can still be laid to the file. Indices stay, for their order.
    const mask = n === undefined ? undefined : { data: readMask(String(path), array, n), shape: [n, n] };
    Object.assign(holder, { [key]: mask && !isIndexMap(array.data) ? mask : array });
  }
  return [{ key: `${place}.${key}`, path, take }];
}

function profileFile(place: string, atmosphere: Partial<Atmosphere> = {}): NamedFile[] {
  const path = atmosphere.profile;
  // With no dot or slash, it is more likely a misspelt name.
  if (path === undefined || publishedProfile(path) || !/[./\\]/.test(path)) return [];
  const take = (bytes: Uint8Array): void => {
    atmosphere.layers = readProfile(bytes, path);
    delete atmosphere.profile;
  };
  return [{ key: `${place}.profile`, path, take }];
}

/** `system` is a copy whose keys have been checked. */
export function namedFiles({ telescope, atmosphere, sensors, mirrors = [], truth }: System): NamedFile[] {
  return [
    ...arrayFile("telescope", telescope, "pupil"),
    ...profileFile("atmosphere", atmosphere),
    ...sensors.flatMap((sensor, i) => arrayFile(`sensors[${i}]`, sensor, "mask", sensor.subapertures)),
    ...mirrors.flatMap((mirror, i) => [
      ...arrayFile(`mirrors[${i}]`, mirror, "mask"),
      ...(typeof mirror.influence === "object"
        ? arrayFile(`mirrors[${i}].influence`, mirror.influence, "samples")
        : []),
    ]),
    ...profileFile("truth.atmosphere", truth?.atmosphere),
  ];
}
