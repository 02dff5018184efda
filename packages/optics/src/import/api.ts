import type { System } from "../system.js";

/** A program whose parameter files can be imported. `tiptop` also stands for P3. */
export type ImportFormat = "pytomoao" | "tiptop" | "soapy";

/** The options of {@link importSystem}. */
export interface ImportOptions {
  /** The file's name, for errors and for the first comment. */
  name?: string;
  /** By default it is recognised from the text. */
  format?: ImportFormat;
  /** The contents of the pupil image that the text names, by the path that it gives. */
  files?: Readonly<Record<string, Uint8Array>>;
}

/** A key of the imported file that the system does not hold, or holds only in part. */
export interface DroppedKey {
  /** With its sections, such as `telescope.jitter_FWHM`. */
  readonly key: string;
  /** As text. */
  readonly value: string;
  /** From 1. */
  readonly line: number;
  /** A sentence. */
  readonly reason: string;
}

/** What {@link importSystem} makes of another program's file. */
export interface ImportedSystem {
  /** The program that the file was for. */
  readonly format: ImportFormat;
  /** The system, as `loadSystem` would give it. */
  readonly system: System;
  /** Its file, in YAML, with `assumed` and `notCarried` as comments. */
  readonly text: string;
  /** What `text` names, by paths relative to it: the pupil's image in our axes, if there is one. */
  readonly files: Readonly<Record<string, Uint8Array>>;
  /** A sentence for each thing that the file left open, or that had to be approximated. */
  readonly assumed: readonly string[];
  /** Every key that was not used, those that matter most first. */
  readonly notCarried: readonly DroppedKey[];
}
