import type { Command } from "commander";
import { systemOutputOption } from "../options.js";
import type { InitOptions } from "./run.js";

const EPILOGUE = `
Presets:
  harmoni  Laser tomography on the ELT: six 74 x 74 sensors
  mavis    Three mirrors and eight lasers on the VLT
  kapa     Four lasers on Keck
  canary   Open-loop correction from three natural stars on a 4.2 m telescope
  8m       A small laser system, whose comments show the other keys

Profiles, which bring their own r0 and outer scale:
  eso-9, eso-35, eso-35-q1 to eso-35-q4, mauna-kea, mauna-kea-good, mauna-kea-poor

Examples:
  ao init 8m
  ao init harmoni -o harmoni.yaml --profile eso-35
  ao init kapa -o tonight.yaml --profile tonight.csv`;

export function addInit(program: Command): void {
  program
    .command("init")
    .description("write a commented system file to start from")
    .argument("<PRESET>", "harmoni, mavis, kapa, canary or 8m")
    .addOption(systemOutputOption())
    .option("--profile <P>", "a turbulence profile's name or table, in place of the preset's")
    .addHelpText("after", EPILOGUE)
    .action(async (preset: string, _: unknown, command: Command) => {
      const { init } = await import("./run.js");
      await init(preset, command.optsWithGlobals<InitOptions>());
    });
}
