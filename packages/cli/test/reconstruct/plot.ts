import { readFileSync } from "node:fs";
import { join } from "node:path";
import { inflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../../../tooling/test/helpers.js";
import { build, save, succeed } from "../support.js";

function paeth(left, above, corner) {
  const distance = (value) => Math.abs(left + above - corner - value);
  return [left, above, corner].reduce((best, value) => (distance(value) < distance(best) ? value : best));
}

/** Calls `visit` with each pixel of an 8-bit RGBA picture. */
function visitPixels(png, visit) {
  expect([png.toString("latin1", 1, 4), png[24], png[25]]).toEqual(["PNG", 8, 6]);
  const chunks = [];
  for (let at = 8; at < png.length; at += 12 + png.readUInt32BE(at)) {
    if (png.toString("latin1", at + 4, at + 8) === "IDAT")
      chunks.push(png.subarray(at + 8, at + 8 + png.readUInt32BE(at)));
  }
  const bytes = inflateSync(Buffer.concat(chunks));
  const stride = 4 * png.readUInt32BE(16) + 1;
  const filters = [() => 0, (left) => left, (_, above) => above, (left, above) => (left + above) >> 1, paeth];
  let above = new Uint8Array(stride - 1);
  for (let y = 0; y * stride < bytes.length; y++) {
    const predict = filters[bytes[y * stride]];
    const row = bytes.subarray(y * stride + 1, (y + 1) * stride);
    for (let i = 0; i < row.length; i++)
      row[i] += i < 4 ? predict(0, above[i], 0) : predict(row[i - 4], above[i], above[i - 4]);
    for (let i = 0; i < row.length; i += 4) visit(i / 4, y, row[i], row[i + 2]);
    above = row;
  }
}

test("--plot draws the last frame with x to the right, y upwards and red above zero", async () => {
  const folder = temporaryFolder({
    "system.json": {
      telescope: { diameter: 4 },
      atmosphere: { r0: 0.15, outerScale: 25, layers: [{ altitude: 0, fraction: 1 }] },
      sensors: [{ subapertures: 8, noiseArcsec: 0.03 }],
    },
  });
  // The last frame rises along x and falls half as fast along y.
  save(
    folder,
    "tilt.npy",
    build([2, 2, 8, 8], (frame, axis) => (frame === 0 ? -1e-6 : [2e-6, -1e-6][axis])),
  );
  expect((await succeed(folder, "reconstruct system.json tilt.npy -o out.npy --plot out.png")).plot).toBe("out.png");

  const [red, blue] = [0, 1].map(() => ({ x: 0, y: 0, count: 0 }));
  visitPixels(readFileSync(join(folder, "out.png")), (x, y, r, b) => {
    if (Math.abs(r - b) < 40) return;
    const sum = r > b ? red : blue;
    sum.x += x;
    sum.y += y;
    sum.count++;
  });
  const [right, down] = ["x", "y"].map((axis) => red[axis] / red.count - blue[axis] / blue.count);
  expect(down).toBeGreaterThan(50);
  expect(right).toBeGreaterThan(1.5 * down);
});
