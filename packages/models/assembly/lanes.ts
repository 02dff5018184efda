import { timesI } from "../../sparse/assembly/scalars";

export { addProduct } from "../../krylov/assembly/padding";
export { bothImaginary, bothReal, magnitude, reciprocal, times, timesI } from "../../sparse/assembly/scalars";

/** The bytes of some vectors, each a complex number or two real ones. */
export function vectors(count: i32): usize {
  return (<usize>count) << 4;
}

/** A sum of complex products, from the sums with one factor's real parts and with its imaginary parts. */
export function joined(straight: v128, crossed: v128): v128 {
  return f64x2.add(straight, timesI(crossed));
}

export function addTo(address: usize, value: v128): void {
  v128.store(address, f64x2.add(v128.load(address), value));
}
