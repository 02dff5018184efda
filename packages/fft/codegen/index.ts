// Writes assembly/butterflies.generated.ts: for each radix, a loop of unrolled butterflies with and without twiddles.
import { writeFileSync } from "node:fs";
import { dft, multiply } from "./dft.js";
import { Program } from "./program.js";

const RADICES = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15, 16];
/** These serve only in a first pass, which has no twiddles. */
const PLAIN_RADICES = [...RADICES, 32];
const PARAMETERS = ["from", "fromLeg", "fromStep", "to", "toLeg", "toStep", "count"];
const TWIDDLE_PARAMETERS = [...PARAMETERS, "twiddles", "twiddleStep"];

function unroll(radix: number, twiddled: boolean): Program {
  const p = new Program();
  const address = (base: string, leg: number): string => (leg ? p.define(`${base} + ${leg} * ${base}Leg`).name : base);
  const load = (at: string) => ({ re: p.define(`v128.load(${at})`), im: p.define(`v128.load(${at}, 16)`) });
  dft(
    p,
    radix,
    (leg) => {
      const value = load(address("from", leg));
      if (!twiddled || leg === 0) return value;
      const twiddle = (part: number) => p.define(`v128.load_splat<T>(twiddles, ${2 * leg - 2 + part} * sizeof<T>())`);
      return multiply(p, value, twiddle(0), twiddle(1));
    },
    (leg, { re, im }) => {
      const at = address("to", leg);
      p.store(at, 0, re);
      p.store(at, 16, im);
    },
    radix > 5 ? (leg) => load(address("to", leg)) : undefined,
  );
  return p;
}

function family(name: string, twiddled: boolean): string {
  const parameters = twiddled ? TWIDDLE_PARAMETERS : PARAMETERS;
  const signature = parameters.map((parameter) => `${parameter}: usize`).join(", ");
  const radices = twiddled ? RADICES : PLAIN_RADICES;
  const loops = radices.map((radix) => {
    const { preamble, lines } = unroll(radix, twiddled);
    const advance = `from += fromStep, to += toStep${twiddled ? ", twiddles += twiddleStep" : ""}`;
    return `function ${name}${radix}<T>(${signature}): void {
${preamble.join("\n")}
for (; count > 0; count--, ${advance}) {
${lines.join("\n")}
}
}`;
  });
  // Chosen through the function table, so that the optimiser leaves each loop a function of its own.
  const pick = radices.map((radix) => {
    const loop = `(${signature}): void => { ${name}${radix}<T>(${parameters.join(", ")}); }`;
    return `case ${radix}: { const loop = ${loop}; return loop.index; }`;
  });
  return `${loops.join("\n")}
export function ${name}Loop<T>(radix: i32): u32 { switch (radix) {\n${pick.join("\n")}\n} return 0; }`;
}

writeFileSync(
  "assembly/butterflies.generated.ts",
  `// Written by codegen/index.ts.
export const MAX_PLAIN_RADIX: usize = ${Math.max(...PLAIN_RADICES)};
export const MAX_TWIDDLED_RADIX: usize = ${Math.max(...RADICES)};
${family("plain", false)}
${family("twiddled", true)}
`,
);
