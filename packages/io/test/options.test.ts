import * as io from "@ao/io";
import { expect, test } from "vitest";
import { sourceOf, utf8 } from "./support.js";

test("every call refuses an unknown option", () => {
  const [bytes, array, sink] = [utf8("1,2"), { data: Float64Array.of(1), shape: [1] }, () => {}];
  const [reading, writing] = [{ varible: 1 }, { format: "npz", varible: 1 }];
  for (const call of [
    () => io.decodeArray(bytes, reading),
    () => io.decodeSparse(bytes, reading),
    () => io.openArray(sourceOf(bytes), reading),
    () => io.openVariables(bytes, reading),
    () => io.openVariables(bytes).variables[0].chunks(reading),
    () => io.encodeArray(array, writing),
    () => io.encodeSparse(io.decodeSparse(bytes), writing),
    () => io.encodeVariables({ array }, writing),
    () => io.writeVariables(sink, { array }, writing),
    () => io.createArrayWriter(sink, { ...writing, shape: [1], dtype: "float64" }),
  ]) {
    expect(call).toThrow(`An option's name is "varible"`);
  }
});
