import { setTimeout as sleep } from "node:timers/promises";

// Long enough for an unoptimised build to prove and confirm a payment on a busy machine.
const PATIENCE_MS = 90_000;
// Most waits are for one frame or one answer, so the first looks come sooner.
const FIRST_POLL_MS = 20;
const POLL_MS = 150;

/** Runs `attempt` until it stops throwing, and returns its result. Out of time, its last error stands. */
export async function eventually(attempt) {
  const deadline = Date.now() + PATIENCE_MS;
  for (let pause = FIRST_POLL_MS; ; pause = Math.min(2 * pause, POLL_MS)) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(pause);
    }
  }
}
