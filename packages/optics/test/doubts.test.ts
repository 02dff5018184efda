import { presetSystem } from "@ao/optics";
import { correctionOf, geometryOf } from "@ao/optics/internal";
import { expect, test } from "vitest";
import { systemWith } from "./support.js";

const notesOn = (sections) => geometryOf(systemWith(sections)).notes;
const layersTo = (top) => [0, top].map((altitude) => ({ altitude, fraction: 0.5 }));
const atmosphere = (keys) => ({ atmosphere: { r0: 0.15, outerScale: 25, layers: layersTo(9000), ...keys } });
const star = { subapertures: 4, noiseArcsec: 0.1 };
/** Two copies of a mistake get one note. */
const sensors = (keys) => ({ sensors: [star, { ...star, ...keys }, { ...star, ...keys }] });
const elongation = { launch: [4, 0], thickness: 10, spotArcsec: 1 };

test.each([
  [atmosphere({ r0: 15 }), "atmosphere.r0 is 15 m, a seeing of only 0.00671 arcsec"],
  [{ truth: { atmosphere: { r0: 0.8 } } }, "truth.atmosphere.r0 is 0.8 m"],
  [atmosphere({ layers: layersTo(12) }), "The top layer of atmosphere is at only 12 m; the unit is metres, not kilo"],
  [sensors({ altitude: 90 }), "sensors[1].altitude is only 90 m"],
  [sensors({ altitude: 90000, elongation }), "sensors[1].elongation.thickness is only 10 m"],
  [sensors({ noiseArcsec: 30 }), "not milliarcseconds"],
  [sensors({ offset: [0, -3] }), "sensors[1].offset"],
  [{ mirrors: [{}, { altitude: 13.5 }] }, "mirrors[1].altitude is only 13.5 m"],
  [{ mirrors: [{ actuators: 17, pitch: 0.005 }] }, "mirrors[0] is only 0.085 m wide"],
  [{ loop: { frameRate: 0.002 } }, "frames per second, not seconds"],
])("%j gets a note on its unit", (sections, note) => {
  expect(notesOn(sections)).toEqual([expect.stringContaining(note)]);
});

test("sound values get none", () => {
  expect(["kapa", "canary", "8m", "mavis"].flatMap((name) => geometryOf(presetSystem(name)).notes)).toEqual([]);
  expect(notesOn(atmosphere({ layers: [{ altitude: 30, fraction: 1 }] }))).toEqual([]);
});

test("a pitch in centimetres is refused", () => {
  expect(() => notesOn({ mirrors: [{ pitch: 50 }] })).toThrow("mirrors[0].pitch is 50, expected metres");
});

test.each([
  [[9, 9], 0.001, "is 0.009 m wide, expected at least the 4 m between actuators"],
  [[9, 400], 0.5, "has shape (9, 400), expected images [y, x] or [actuator, y, x]"],
  [[9, 20, 20], 4, "is 80 m wide, expected about the mirror's 12 m"],
  [[9, 20, 20], 0.01, "is 0.2 m wide, expected about the mirror's 12 m"],
])("influence functions of shape %j at a pitch of %f are refused", (shape, pitch, message) => {
  const samples = { data: new Float64Array(shape.reduce((a, b) => a * b)).fill(1), shape };
  const system = systemWith({ mirrors: [{ actuators: 3, influence: { samples, pitch } }] });
  expect(() => correctionOf(system, geometryOf(system))).toThrow(message);
});
