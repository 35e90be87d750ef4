import { api } from "../api";

const EVERY_MS = 1000;

/** Tells the wallet while the window is in use. The wallet itself keeps the time, and locks. */
export function reportPresence(): void {
  let last = -Infinity;
  function report({ timeStamp }: Event): void {
    if (timeStamp - last < EVERY_MS) return;
    last = timeStamp;
    api.touch().catch(String);
  }
  for (const type of ["keydown", "pointerdown", "pointermove", "wheel"]) {
    addEventListener(type, report, { capture: true, passive: true });
  }
}
