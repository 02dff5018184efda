// One run at a time in a folder. A lock outlives a killed run, so its holder shows that it is alive by touching it.
import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { InputError, ResourceError } from "@ao/core";
import { attempt } from "../../files/output.js";

export const LOCK = ".ao-invert.lock";
const BEAT_MS = 250;
/** How long a lock must lie untouched to be taken over. Some file systems keep times to 2 s only. */
const PATIENCE_MS = 5000;

export interface Lock {
  /** Throws if another run has taken over, as it may while this one is suspended. */
  readonly check: () => void;
  /** Runs `tidy` first, unless the folder is now another run's. */
  release(tidy?: () => void): void;
}

interface Holder {
  readonly text: string;
  readonly touchedAt: number;
}

function holderOf(path: string): Holder | undefined {
  try {
    return { text: fs.readFileSync(path, "utf8"), touchedAt: fs.statSync(path).mtimeMs };
  } catch {
    return undefined;
  }
}

/** A process number proves only a death, and only on this machine: it may have been given out again. */
function isKnownDead({ text }: Holder): boolean {
  const [pid, host] = text.split("\n");
  if (host !== hostname() || !/^[1-9]\d*$/.test(pid)) return false;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return (error as { code?: string }).code === "ESRCH";
  }
}

/** Returns once there is no lock, having removed one that was left behind. */
async function outwait(path: string, folder: string, patienceMs: number): Promise<void> {
  const first = holderOf(path);
  for (let waited = 0; first && waited < patienceMs && !isKnownDead(first); waited += BEAT_MS / 2) {
    await setTimeout(BEAT_MS / 2);
    const now = holderOf(path);
    if (!now) return;
    if (now.touchedAt === first.touchedAt) continue;
    const [pid, host] = now.text.split("\n");
    throw new ResourceError(
      `${folder} is in use by another ao invert (process ${pid} on ${host}), so wait for it or choose another folder with -o.`,
    );
  }
  if (holderOf(path)?.text === first?.text) attempt(folder, InputError, () => fs.rmSync(path, { force: true }));
}

function create(path: string, text: string): boolean {
  try {
    fs.writeFileSync(path, text, { flag: "wx" });
    return true;
  } catch (error) {
    if ((error as { code?: string }).code === "EEXIST") return false;
    if (fs.existsSync(path)) fs.rmSync(path);
    throw error;
  }
}

/** Takes a folder for this process, which must keep its event loop turning. This also proves the folder writable. */
export async function lockFolder(folder: string, patienceMs = PATIENCE_MS): Promise<Lock> {
  const path = join(folder, LOCK);
  const text = `${process.pid}\n${hostname()}\n${randomUUID()}\n`;
  while (!attempt(folder, InputError, () => create(path, text))) await outwait(path, folder, patienceMs);
  const isHeld = (): boolean => holderOf(path)?.text === text;
  const beat = setInterval(() => isHeld() && fs.utimes(path, new Date(), new Date(), () => {}), BEAT_MS).unref();
  return {
    check() {
      if (!isHeld())
        throw new ResourceError(`${folder} was removed, or taken over by another ao invert, during the run.`);
    },
    release(tidy) {
      clearInterval(beat);
      if (!isHeld()) return;
      tidy?.();
      fs.rmSync(path);
    },
  };
}
