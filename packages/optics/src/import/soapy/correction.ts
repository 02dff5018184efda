// soapy's mirrors, and the loop that their gains describe.
import { count, notNegative, number, positive } from "../../document/index.js";
import type { LoopSettings, Mirror } from "../../system.js";
import { type Context, limited, LIMITS } from "../reader.js";
import { degrees, flag, metres, name, share } from "../rules.js";
import type { Section } from "../section.js";

const TIP_TILT: Mirror = { actuators: 2, influence: "bilinear" };
const DEFAULT_GAIN = 0.6;

const isTipTilt = (keys: Section): boolean => keys.read("type", name) === "TT";

function gridOf(keys: Section, context: Context): Pick<Mirror, "influence" | "coupling"> & { actuators: number } {
  const type = keys.read("type", name);
  if (!["Piezo", "FastPiezo", "GaussStack"].includes(type)) {
    const modes = keys.read("nxActuators", count(100_000));
    const actuators = Math.max(Math.round(Math.sqrt((4 * (modes + 1)) / Math.PI)), 2);
    keys.skip(
      "type",
      `Its ${modes} modes become a grid of ${actuators} x ${actuators} actuators, about as many of them in the pupil.`,
    );
    return { actuators };
  }
  const actuators = keys.read(
    "nxActuators",
    number("a whole number from 2 to 1025", (n) => Number.isInteger(n) && n >= 2 && n <= 1025),
  );
  if (type === "GaussStack") {
    const width = keys.readOr("gaussWidth", positive("pitches"), 0.5);
    return {
      actuators,
      coupling: limited(Math.exp(-0.5 / width ** 2), LIMITS.coupling, "The coupling from gaussWidth", context),
    };
  }
  if (keys.readOr("interpOrder", count(5), 2) === 1) return { actuators, influence: "bilinear" };
  context.assume("Gaussian influence functions stand in for the splines of soapy's piezo mirrors.");
  return { actuators };
}

function mirrorOf(keys: Section, diameter: number, context: Context): Mirror {
  const { actuators, ...influence } = gridOf(keys, context);
  const rotationDeg = keys.read("rotation", degrees.default(0));
  return {
    altitude: keys.read("altitude", metres.default(0)),
    actuators,
    pitch: keys.read("diameter", positive("metres").default(diameter)) / (actuators - 1),
    ...influence,
    ...(rotationDeg !== 0 && { rotationDeg }),
  };
}

export function mirrorsOf(parts: readonly Section[], diameter: number, context: Context): Mirror[] | undefined {
  const deformable = parts.filter((keys) => !isTipTilt(keys));
  if (parts.length === 0) {
    context.assume("The file has no mirror, so there is one with an actuator at each subaperture's corner.");
    return undefined;
  }
  if (deformable.length === 0) {
    context.assume("The tip-tilt mirror becomes a bilinear one of 2 x 2 actuators, which also makes one astigmatism.");
    return [TIP_TILT];
  }
  if (deformable.length < parts.length)
    context.assume("The deformable mirrors also do the tip-tilt mirror's work: they have no limit of stroke.");
  return deformable.map((keys) => mirrorOf(keys, diameter, context));
}

/** The first value that the sections have for a key, which must serve all of them. */
function shared<T>(parts: readonly Section[], key: string, valueOf: (keys: Section) => T | undefined): T | undefined {
  const values = parts.map(valueOf);
  const first = values.find((value) => value !== undefined);
  parts.forEach((keys, index) => {
    if (values[index] !== first) keys.skip(key, `There is one loop, whose ${key} is ${String(first)}.`);
  });
  return first;
}

export function loopOf(file: Section, parts: readonly Section[], hasLowOrder: boolean, context: Context): LoopSettings {
  const [tipTilt, deformable] = [parts.filter(isTipTilt), parts.filter((keys) => !isTipTilt(keys))];
  const gainOf = (sections: readonly Section[]): number | undefined => {
    const gain = shared(sections, "gain", (keys) => keys.read("gain", share.optional()));
    return gain === undefined ? undefined : limited(gain, LIMITS.gain, "The gain", context);
  };
  // A mirror's own gain comes before the reconstructor's.
  const gain = gainOf([...deformable, ...(hasLowOrder ? [] : tipTilt), file.optionalSection("Reconstructor"), file]);
  if (gain === undefined) context.assume(`The gain is soapy's default, ${DEFAULT_GAIN}.`);
  const closed = shared([...deformable, ...tipTilt], "closed", (keys) => keys.read("closed", flag.default(true)));
  // A frame's slopes first reach the mirror in the next frame.
  const delay = 1 + file.readOr("loopDelay", notNegative("frames"), 0);
  return {
    frameRate: 1 / file.read("loopTime", positive("seconds")),
    delay: limited(delay, LIMITS.delay, "The delay", context),
    gain: gain ?? DEFAULT_GAIN,
    lowOrderGain: hasLowOrder ? gainOf(tipTilt) : undefined,
    ...(closed === false && { closed }),
  };
}
