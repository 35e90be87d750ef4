// For `scripts/bench idle`: the processor time of the real app while it shows a swap that is waiting.

import { setTimeout } from "node:timers/promises";

import { App } from "./app.js";
import { Desktop } from "./desktop.js";
import { agree, createWalletWithoutBackup, takeFunds } from "./steps.js";
import { usage } from "./usage.js";

const SECONDS = 60;
const TICKS_PER_SECOND = 100;

const cleanups = [];
try {
  const desktop = await Desktop.start({ after: (cleanup) => cleanups.push(cleanup) }, { keyring: false });
  const app = await App.open(desktop, { dataDir: desktop.path("data"), composited: true });
  await createWalletWithoutBackup(app);
  await takeFunds(app, "BTC");
  await app.goTo("Swaps");
  await app.click("New swap");
  await app.choose("With a maker");
  await app.fill("You give", "0.01");
  await app.click("Review");
  await agree(app);
  await setTimeout(10_000);

  const before = (await usage(desktop)).ticks;
  await setTimeout(SECONDS * 1000);
  const percent = (((await usage(desktop)).ticks - before) / TICKS_PER_SECOND / SECONDS) * 100;
  process.stdout.write(JSON.stringify({ idle_dashboard_percent_of_a_core: Number(percent.toFixed(2)) }));
  await app.quit();
} finally {
  for (const cleanup of cleanups) await cleanup();
}
