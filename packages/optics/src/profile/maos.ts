// A turbulence profile from a configuration file of MAOS, whose lines are as in `atm.ht = [0 500 1000] # metres`.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import type { ProfileColumns } from "./columns.js";

export const isMaos = (text: string): boolean => /^[ \t]*atm\.\w+[ \t]*=/m.test(text);

/** Its wind directions are not read, as MAOS draws them at random unless it is told otherwise. */
export function readMaos(text: string, name: string): ProfileColumns {
  const bare = text.replace(/\r\n?/g, "\n").replace(/#.*/g, "");
  function list(key: string, length?: number): number[] | undefined {
    // The last assignment counts.
    const found = [...bare.matchAll(new RegExp(`^[ \\t]*atm\\.${key}[ \\t]*=[ \\t]*(\\[[^\\]=]*\\].*|.*)`, "gm"))].at(
      -1,
    );
    if (!found) return undefined;
    const place = `${name}, line ${bare.slice(0, found.index).split("\n").length}: atm.${key}`;
    const words = found[1].replace(/^\[([^]*)\][\s;]*$/, "$1").match(/[^\s,;\\]+/g) ?? [];
    const bad = words.find((word) => !(Number(word) >= 0 && Number(word) < Infinity));
    if (bad !== undefined) throw new InputError(`${place} holds ${describe(bad)}, expected numbers, 0 or more.`);
    if (length === undefined || words.length === length) return words.map(Number);
    throw new InputError(`${place} has ${words.length} values, expected ${length} as atm.ht has.`);
  }
  const altitudes = list("ht");
  const strengths = list("wt", altitudes?.length);
  if (altitudes && strengths) return { altitudes, strengths, speeds: list("ws", altitudes.length) };
  throw new InputError(`${name} has no atm.${altitudes ? "wt" : "ht"}, expected both atm.ht and atm.wt.`);
}
