import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

const GRACE_MS = 15_000;
const POLL_MS = 50;
const LOG_CHARS = 4000;

const running = new Set();

// The processes have groups of their own, so an interrupted test run would otherwise leave them.
process.on("exit", () => running.forEach((each) => each.signal("SIGKILL")));
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

/** A background process. It leads its own group, so that stopping it stops its children and nothing else. */
export class Process {
  /** The end of its standard error. */
  log = "";
  #child;
  #exited;

  static async start(command, args, { env, input = "" }) {
    const child = spawn(command, args, { env, detached: true });
    await once(child, "spawn");
    if (input) child.stdin.end(input);
    return new Process(child);
  }

  constructor(child) {
    this.#child = child;
    this.#exited = once(child, "exit");
    child.stderr.on("data", (chunk) => (this.log = (this.log + chunk).slice(-LOG_CHARS)));
    const lines = createInterface({ input: child.stdout });
    /** The first line that it prints, or nothing if it ends without one. */
    this.firstLine = new Promise((resolve) => lines.once("line", resolve).once("close", resolve));
    running.add(this);
  }

  get pid() {
    return this.#child.pid;
  }

  /** Sends a signal to the group, and returns whether any of it was there. */
  signal(name) {
    try {
      return process.kill(-this.#child.pid, name);
    } catch (error) {
      if (error.code !== "ESRCH") throw error;
      return false;
    }
  }

  async stop() {
    if (!running.has(this)) return;
    this.signal("SIGTERM");
    // The whole group gets the time: a Bitcoin node that is killed while it saves loses its last blocks.
    const deadline = Date.now() + GRACE_MS;
    while (this.signal(0) && Date.now() < deadline) await sleep(POLL_MS);
    this.signal("SIGKILL");
    await this.#exited;
    running.delete(this);
    // A descendant that left the group would hold these open, and the test run with them.
    this.#child.stdio.forEach((pipe) => pipe.destroy());
  }
}
