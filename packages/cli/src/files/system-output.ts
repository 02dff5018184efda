// The system file that `ao init` and `ao import` write.
import { InputError } from "@ao/core";
import { checkOutput, type Output } from "./output.js";

const DEFAULT_NAME = "system.yaml";
export const YAML = /\.ya?ml$/i;

/** `given` is the value of `--output`. */
export function systemName(given = DEFAULT_NAME): string {
  if (YAML.test(given)) return given;
  throw new InputError(`--output is ${given}, expected a name that ends in .yaml.`);
}

/** Such a file is edited by hand, so it and those beside it are replaced only if `--output` was `given`. */
export function checkSystemOutput(name: string, inputs: readonly string[], given?: string): Output {
  const output = checkOutput(name, inputs);
  if (!output.old || given !== undefined) return output;
  throw new InputError(`${name} exists already; give another name with -o, or -o ${DEFAULT_NAME} to replace it.`);
}

/** "Wrote" or "Replaced". */
export const verbFor = ({ old }: Output): string => (old ? "Replaced" : "Wrote");
