import { CHUNK_BYTES, type Sink } from "./encoder.js";

/** Text that reads back as the same number, in NumPy too. */
export function formatNumber(value: number | bigint): string {
  if (typeof value === "bigint") return String(value);
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
  return Object.is(value, -0) ? "-0" : String(value);
}

/** Every digit of a whole number, where `String` would end a long one with zeros. */
export const formatInteger = (value: number | bigint): string =>
  String(Number.isSafeInteger(value) ? value : BigInt(value));

/** Gathers text, and passes it on as UTF-8 in chunks. */
export function textWriter(sink: Sink): { add(text: string): void; flush(): void } {
  const utf8 = new TextEncoder();
  let held = "";
  function flush(): void {
    if (held !== "") sink(utf8.encode(held));
    held = "";
  }
  return {
    add(text) {
      held += text;
      if (held.length >= CHUNK_BYTES) flush();
    },
    flush,
  };
}
