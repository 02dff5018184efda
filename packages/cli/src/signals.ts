import { constants } from "node:os";
import { setImmediate } from "node:timers/promises";
import { clearProgress } from "./terminal.js";

/** How often long work stops for signals and to show its progress. */
export const PAUSE_EVERY_MS = 100;

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/**
 * Until the function returned is called, a signal runs `cleanUp` before it ends the process. It then has to wait for
 * the event loop, so long work must call {@link letSignalsIn}.
 */
export function onSignal(cleanUp: () => void): () => void {
  const stopListening = (): void => SIGNALS.forEach((signal) => process.off(signal, end));
  function end(signal: NodeJS.Signals): void {
    cleanUp();
    clearProgress();
    stopListening();
    // Dying of the signal itself tells a shell to stop its loop too. Windows cannot raise SIGHUP.
    process.kill(process.pid, process.platform === "win32" ? "SIGTERM" : signal);
    // The first process of a container cannot die of a signal of its own.
    if (process.pid === 1 && process.listenerCount(signal) === 0) process.exit(128 + constants.signals[signal]);
  }
  SIGNALS.forEach((signal) => process.on(signal, end));
  return stopListening;
}

export async function letSignalsIn(): Promise<void> {
  // Signals are collected in the event loop's poll phase, and only two turns are sure to have one between them.
  await setImmediate();
  await setImmediate();
}
