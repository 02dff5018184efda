import { isInteractive, showProgress, tell } from "../terminal.js";

const TICK_MS = 1000;
/** The least time between two lines in a log, and before the first. */
const LOG_GAP_MS = 2000;

export interface Progress {
  show(text: string): void;
  /** As `show`, and where there is no terminal it also goes to the log of a long run. */
  record(text: string): void;
  stop(): void;
}

/** "0:07", "125:00". */
function clock(ms: number): string {
  const seconds = Math.floor(ms / 1000);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

/** A line of progress behind a running clock, so that a long iteration does not look like a hang. */
export function startProgress(first: string): Progress {
  const startedAt = performance.now();
  let current = first;
  const draw = (): void => showProgress(`${clock(performance.now() - startedAt)}  ${current}`);
  const timer = setInterval(draw, TICK_MS).unref();
  let loggedAt = startedAt;
  function show(text: string): void {
    current = text;
    draw();
  }
  draw();
  return {
    show,
    record(text) {
      show(text);
      if (isInteractive() || performance.now() - loggedAt < LOG_GAP_MS) return;
      loggedAt = performance.now();
      tell(`${clock(loggedAt - startedAt)}  ${text}`);
    },
    stop: () => clearInterval(timer),
  };
}
