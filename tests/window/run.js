// Runs all of the window's tests, on Bitcoin blocks that are mined once. Each file also runs alone, with `node --test`.

import { readdir } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { run } from "node:test";
import { spec } from "node:test/reporters";

import { Desktop } from "./desktop.js";
import { blocksDir, startNetwork } from "./practice.js";

/** The longest files start first, so that none is left to run alone at the end. */
const LONGEST = ["journey.test.js", "offer.test.js", "swap.test.js", "wrong-back-ends.test.js"];

const names = (await readdir(import.meta.dirname)).filter((name) => name.endsWith(".test.js"));
const files = [...new Set([...LONGEST, ...names])].map((name) => join(import.meta.dirname, name));

let cleanUp;
try {
  const desktop = await Desktop.start({ after: (stop) => (cleanUp = stop) }, { keyring: false, display: false });
  const { practiceDir, sandbox } = await startNetwork(desktop, "--no-server", "--empty");
  await sandbox.stop();
  process.env.GLOAM_FIRST_BLOCKS = blocksDir(practiceDir);

  // The tests mostly wait for blocks, so more of them run at once than there are cores.
  const results = run({ files, concurrency: availableParallelism() + 2 });
  results.on("test:fail", () => (process.exitCode = 1));
  await pipeline(results, new spec(), process.stdout, { end: false });
} finally {
  await cleanUp?.();
}
