// A short digest of a problem, so that a checkpoint is not resumed on another. It is part of the checkpoint's format.

/** Two lanes of multiply-and-rotate mixing, over 32-bit words. It guards against mistakes, not against forgery. */
class Digest {
  private first = 0x243f6a88;
  private second = 0x13198a2e;
  private readonly bits = new DataView(new ArrayBuffer(8));

  word(word: number): void {
    const first = Math.imul(this.first ^ word, 0x9e3779b1);
    this.first = (first << 15) | (first >>> 17);
    const second = Math.imul(this.second ^ this.first, 0x85ebca6b);
    this.second = (second << 13) | (second >>> 19);
  }

  number(value: number): void {
    // Adding zero makes one number of −0 and 0.
    this.bits.setFloat64(0, value + 0);
    this.word(this.bits.getInt32(0));
    this.word(this.bits.getInt32(4));
  }

  text(text: string): void {
    this.word(text.length);
    for (let i = 0; i < text.length; i++) this.word(text.charCodeAt(i));
  }

  value(value: unknown): void {
    if (typeof value === "number") {
      this.word(1);
      this.number(value);
    } else if (Array.isArray(value) || ArrayBuffer.isView(value)) {
      const list = value as ArrayLike<unknown>;
      this.word(2);
      this.word(list.length);
      for (let i = 0; i < list.length; i++) this.value(list[i]);
    } else if (typeof value === "object" && value !== null) {
      const record = value as Record<string, unknown>;
      const keys = Object.keys(record).filter((key) => record[key] !== undefined);
      this.word(3);
      this.word(keys.length);
      for (const key of keys.sort()) {
        this.text(key);
        this.value(record[key]);
      }
    } else {
      this.word(4);
      this.text(String(value));
    }
  }

  hex(): string {
    return [this.first, this.second].map((lane) => (lane >>> 0).toString(16).padStart(8, "0")).join("");
  }
}

/** Sixteen hexadecimal digits. The order of keys, undefined members and the kinds of arrays make no difference. */
export function fingerprintOf(problem: unknown): string {
  const digest = new Digest();
  digest.value(problem);
  return digest.hex();
}
