// Unrolls a small forward DFT. Inputs are loaded when first needed and outputs stored as soon as they are known,
// which keeps few values alive: x86 has only sixteen vector registers.
import { type Complex, negate, type Program, type Real } from "./program.js";

type Read = (index: number) => Complex;
type Write = (index: number, value: Complex) => void;

const range = (length: number): number[] => Array.from({ length }, (_, index) => index);
const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

const add = (p: Program, a: Complex, b: Complex): Complex => ({ re: p.add(a.re, b.re), im: p.add(a.im, b.im) });
const subtract = (p: Program, a: Complex, b: Complex): Complex => add(p, a, { re: negate(b.re), im: negate(b.im) });
const scale = (p: Program, k: number, a: Complex): Complex => ({ re: p.scale(k, a.re), im: p.scale(k, a.im) });
const timesMinusI = (a: Complex): Complex => ({ re: a.im, im: negate(a.re) });

export function multiply(p: Program, a: Complex, re: Real, im: Real): Complex {
  return {
    re: p.subtract(p.multiply(a.re, re), p.multiply(a.im, im)),
    im: p.add(p.multiply(a.re, im), p.multiply(a.im, re)),
  };
}

/** cos(2π k / n), from an angle in the first octant so that it is right to the last bit. */
function cosTurn(k: number, n: number): number {
  const j = Math.min(k % n, n - (k % n));
  if (4 * j > n) return -cosTurn(n - 2 * j, 2 * n);
  return 8 * j > n ? Math.sin((Math.PI * (n - 4 * j)) / (2 * n)) : Math.cos((2 * Math.PI * j) / n);
}

const sinTurn = (k: number, n: number): number => cosTurn(4 * k + 3 * n, 4 * n);

/** a · exp(−2πi k / n). */
function rotate(p: Program, a: Complex, k: number, n: number): Complex {
  if (k === 0) return a;
  if (4 * k >= n && n % 4 === 0) return timesMinusI(rotate(p, a, k - n / 4, n));
  if (8 * k === n) return scale(p, Math.SQRT1_2, add(p, a, timesMinusI(a)));
  return add(p, scale(p, cosTurn(k, n), a), scale(p, sinTurn(k, n), timesMinusI(a)));
}

/** Pairs inputs j and n − j, which halves the multiplications. */
function oddPrime(p: Program, n: number, read: Read, write: Write): void {
  const half = range((n - 1) / 2).map((j) => j + 1);
  const pairs = half.map((j) => {
    const [a, b] = [read(j), read(n - j)];
    return { j, even: add(p, a, b), odd: subtract(p, a, b) };
  });
  const first = read(0);
  const total = (terms: Complex[]): Complex => terms.reduce((a, b) => add(p, a, b));
  write(0, total([first, ...pairs.map(({ even }) => even)]));
  for (const k of half) {
    const cosines = total([first, ...pairs.map(({ j, even }) => scale(p, cosTurn(j * k, n), even))]);
    const sines = timesMinusI(total(pairs.map(({ j, odd }) => scale(p, sinTurn(j * k, n), odd))));
    write(k, add(p, cosines, sines));
    write(n - k, subtract(p, cosines, sines));
  }
}

/**
 * n = a · b: Good and Thomas's index maps when the factors are coprime, else Cooley and Tukey's with twiddles.
 * With `readBack`, the first stage's results wait in the outputs. Otherwise V8 moves every load to the top and spills.
 */
function composite(p: Program, a: number, b: number, read: Read, write: Write, readBack?: Read): void {
  const n = a * b;
  const coprime = gcd(a, b) === 1;
  const place = (k: number, m: number): number =>
    coprime ? range(n).findIndex((i) => i % a === k && i % b === m) : k + a * m;
  const held: Complex[] = [];
  const park: Write = readBack ? write : (index, value) => (held[index] = value);
  const fetch: Read = readBack ?? ((index) => held[index]);
  for (const j of range(b)) {
    const input: Read = (i) => read(coprime ? (i * b + j * a) % n : i * b + j);
    dft(p, a, input, (k, value) => park(place(k, j), rotate(p, value, coprime ? 0 : j * k, n)));
  }
  for (const k of range(a))
    dft(
      p,
      b,
      (j) => fetch(place(k, j)),
      (m, value) => write(place(k, m), value),
    );
}

export function dft(p: Program, n: number, read: Read, write: Write, readBack?: Read): void {
  if (n === 2) {
    const [a, b] = [read(0), read(1)];
    write(0, add(p, a, b));
    write(1, subtract(p, a, b));
    return;
  }
  const factor = [4, 2, 3].find((candidate) => n > candidate && n % candidate === 0);
  if (factor) composite(p, factor, n / factor, read, write, readBack);
  else oddPrime(p, n, read, write);
}
