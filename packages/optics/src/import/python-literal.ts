// Python's literals, read without running anything.
import { Expression } from "./section.js";

const TOKEN = /'[^']*'|"[^"]*"|[[\](),]|[^\s[\](),]+/g;
const NUMBER = /^[-+]?(\d[\d_]*\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const CLOSERS = new Map([
  ["[", "]"],
  ["(", ")"],
]);
const WORDS = new Map<string, unknown>([
  ["None", undefined],
  ["True", true],
  ["False", false],
  ["np.inf", Infinity],
]);
const DEEPEST = 8;

/** The number that some text spells, if it spells one. */
export const numberIn = (text: string): number | undefined =>
  NUMBER.test(text) ? Number(text.replaceAll("_", "")) : undefined;

/** A number, a string, None, True, False or nested lists of them. Anything else is an {@link Expression}. */
export function pythonLiteral(source: string): unknown {
  const tokens = source.match(TOKEN)?.reverse() ?? [];
  let isLiteral = true;

  function next(depth: number): unknown {
    const token = tokens.pop() ?? "";
    const closer = CLOSERS.get(token);
    if (closer === undefined || depth > DEEPEST) {
      if (/^('.*'|".*")$/s.test(token)) return token.slice(1, -1).replaceAll("\\\\", "\\");
      const value = numberIn(token) ?? WORDS.get(token);
      isLiteral &&= value !== undefined || WORDS.has(token);
      return value;
    }
    const items: unknown[] = [];
    while (isLiteral && tokens.at(-1) !== closer) {
      items.push(next(depth + 1));
      if (tokens.at(-1) !== closer) isLiteral &&= tokens.pop() === ",";
    }
    tokens.pop();
    return items;
  }

  if (tokens.length === 0) return undefined;
  const value = next(0);
  return isLiteral && tokens.length === 0 ? value : new Expression(source);
}

/** A value as Python would spell it. */
export function spell(value: unknown): string {
  if (value instanceof Expression) return value.source;
  if (Array.isArray(value)) return `[${value.map(spell).join(", ")}]`;
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value !== "number") return JSON.stringify(value) ?? "None";
  return Math.abs(value) >= 1e6 ? value.toExponential() : String(value);
}
