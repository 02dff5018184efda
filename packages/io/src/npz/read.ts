// A zip archive of npy files, as numpy.savez writes it.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import type { Content } from "../content.js";
import { npyContent, NPY_SIGNATURE } from "../npy/read.js";
import { readBytes } from "../source.js";
import { latin1 } from "../text.js";
import type { ByteSource } from "../types.js";
import { joinSparseMatrices } from "./sparse-read.js";
import { readZip } from "./zip-read.js";

export function npzContents(source: ByteSource, name: string): Content[] {
  const entries = readZip(source, name);
  if (entries.length > 0 && !entries.some(({ path }) => path.endsWith(".npy"))) {
    throw new InputError(`${name} is a zip archive with no .npy file in it (such as .xlsx), expected npz.`);
  }
  const contents = entries.map(({ path, member }): Content => {
    const key = path.replace(/\.npy$/, "");
    if (latin1(readBytes(member.peek(), 0, NPY_SIGNATURE.length)) === NPY_SIGNATURE) {
      return npyContent(member, `${name}, member ${describe(path)},`, key);
    }
    // Damage is no reason to call it a file of another kind.
    member.open();
    return { kind: "other", name: key, description: "a file that is not npy" };
  });
  return joinSparseMatrices(contents, name);
}
