import { readFileSync } from "node:fs";
import { sizeOf } from "@ao/core/internal";
import { openVariables } from "@ao/io";

export const sourceOf = (bytes) => ({
  size: bytes.length,
  read(offset, target) {
    if (offset < 0 || offset + target.length > bytes.length) throw new RangeError("A read went outside the file.");
    target.set(bytes.subarray(offset, offset + target.length));
  },
});

export const utf8 = (text) => new TextEncoder().encode(text);

/** An npy file, built without the package. */
export function npy(descr, shape, data, { fortran = false, version = 1 } = {}) {
  const tuple = shape.map((length) => `${length}, `).join("");
  const text = `{'descr': ${descr}, 'fortran_order': ${fortran ? "True" : "False"}, 'shape': (${tuple}), }\n`;
  const length = Buffer.alloc(version === 1 ? 2 : 4);
  length.writeUInt16LE(text.length);
  const body = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  return Buffer.concat([Buffer.from("\x93NUMPY", "latin1"), Buffer.of(version, 0), length, Buffer.from(text), body]);
}

/** One FITS HDU, built without the package. Its data are given in hexadecimal. */
export function hdu(first, bitpix, shape, cards = [], hex = "") {
  const axes = shape.toReversed().map((length, i) => `NAXIS${i + 1}  = ${length}`);
  const all = [first, `BITPIX  = ${bitpix}`, `NAXIS   = ${shape.length}`, ...axes, ...cards, "END"];
  const pad = (bytes, fill) => Buffer.concat([bytes, Buffer.alloc((2880 - (bytes.length % 2880)) % 2880, fill)]);
  const header = Buffer.from(all.map((card) => card.padEnd(80)).join(""));
  return Buffer.concat([pad(header, " "), pad(Buffer.from(hex.replaceAll(" ", ""), "hex"), 0)]);
}

export const PRIMARY = "SIMPLE  = T";
export const IMAGE = "XTENSION= 'IMAGE   '";
export const TABLE = "XTENSION= 'BINTABLE'";

/** One slice of a row-major array, by indexing. */
export function sliceOf(values, shape, axis, index) {
  const count = shape.at(axis === "first" ? 0 : -1);
  const size = sizeOf(shape) / count;
  return Float64Array.from({ length: size }, (_, i) => values[axis === "first" ? index * size + i : i * count + index]);
}

export const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));

/** A sparse matrix's values, row-major, with the zeros. */
export function filled({ shape, rowIndices, columnIndices, values, complex }) {
  const width = complex ? 2 : 1;
  const data = Array(sizeOf(shape) * width).fill(0);
  for (let at = 0; at < values.length; at++) {
    const k = Math.floor(at / width);
    data[(rowIndices[k] * shape[1] + columnIndices[k]) * width + (at % width)] += values[at];
  }
  return data;
}

function summarise(variable) {
  const { kind, shape, dtype, complex, description } = variable;
  if (description) return description;
  if (kind === "text") return { shape, strings: variable.readAll() };
  const values =
    kind === "sparse" ? filled(variable.readAll()) : Array.from(variable.chunks(), (chunk) => [...chunk]).flat();
  return { shape, type: [kind === "sparse" && kind, complex && "complex", dtype].filter(Boolean).join(" "), values };
}

/** All that a file holds, by name. */
export function contentsOf(bytes) {
  const { variables } = openVariables(sourceOf(bytes), { name: "file" });
  return Object.fromEntries(variables.map((variable) => [variable.name, summarise(variable)]));
}
