// What the system file shares with the other YAML files: reading, schemas, and messages that name a key.
export { checkKeys } from "./check.js";
export { formatPath, KeyError, keyError, type KeyPath, within } from "./errors.js";
export { fileReader } from "./files.js";
export { choice, count, either, list, notNegative, number, positive, section, version } from "./keys.js";
export type { Synonyms } from "./unknown-key.js";
export { lineOfKey, parseYaml } from "./yaml.js";
