// The error budget beside a simulation of the same loop: small systems of every kind, and then the presets.
import { createSimulation, presetSystem, type System } from "@ao/optics";
import { createController, errorBudget } from "@ao/tomography";
import { between, type Figure, report, within } from "../support/report.js";
import { lawFigures } from "./laws.js";
import { SMALL_SYSTEMS } from "./systems.js";

const AGREEMENT = 0.1;
const STREHL_AGREEMENT = 0.03;
/** Enough for the wind to bring many independent skies, since a small pupil has few modes to average over. */
const SMALL_FRAMES = 12_000;
const PRESET_FRAMES = { canary: 6000, "8m": 3000, kapa: 3000, mavis: 400, harmoni: 300 };

function simulated(system: System, frames: number) {
  const simulation = createSimulation(system, { seed: 1 });
  const controller = createController(system);
  const commands = new Float64Array(simulation.commandCount);
  for (let frame = 0; frame < frames; frame++) {
    const { slopes, applied } = simulation.step(commands);
    controller.step(slopes, commands, applied);
  }
  return simulation.exposure();
}

function compare(title: string, cases: readonly (readonly [name: string, system: System, frames: number])[]): void {
  const [errors, ratios]: Figure[][] = [[], []];
  for (const [name, system, frames] of cases) {
    const exposures = simulated(system, frames);
    errorBudget(system).targets.forEach(({ total, strehl, wavelength }, target) => {
      const label = exposures.length > 1 ? `${name}, target ${target}` : name;
      const { residual, strehl: reference } = exposures[target];
      const marechal = Math.exp(-(((2 * Math.PI * total) / wavelength) ** 2)).toFixed(3);
      const [low, high] = [Math.max(reference - STREHL_AGREEMENT, 0), reference + STREHL_AGREEMENT];
      errors.push(within(label, 1e9 * residual, 1e9 * total, AGREEMENT));
      ratios.push(between(`${label} (Maréchal: ${marechal})`, strehl, low, high, reference));
    });
  }
  report(`${title}: the budget's total in nm, beside the simulation's`, errors);
  report(`${title}: the budget's Strehl ratio, beside the simulation's`, ratios);
}

report("The budget beside closed forms for Kolmogorov turbulence", lawFigures());
compare(
  "Small systems",
  Object.entries(SMALL_SYSTEMS).map(([name, system]) => [name, system, SMALL_FRAMES]),
);
compare(
  "Presets",
  Object.entries(PRESET_FRAMES).map(([name, frames]) => [
    name,
    presetSystem(name as keyof typeof PRESET_FRAMES),
    frames,
  ]),
);
