import { showProgress } from "../terminal.js";

const TICK_MS = 1000;

export interface Progress {
  show(text: string): void;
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
  draw();
  return {
    show(text) {
      current = text;
      draw();
    },
    stop: () => clearInterval(timer),
  };
}
