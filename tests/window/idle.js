// For `scripts/bench idle`: the processor time of the real app while it shows a swap that is waiting.

import { readdir, readFile } from "node:fs/promises";
import { setTimeout } from "node:timers/promises";

import { App } from "./app.js";
import { Desktop } from "./desktop.js";
import { agree, createWalletWithoutBackup, takeFunds } from "./steps.js";

const SECONDS = 60;
const TICKS_PER_SECOND = 100;
const APP = /^\d+ \((gloam-desktop|WebKitWebProces|WebKitNetworkPr)\) (.*)/;

/** Of the shell and the web view on this desktop. The practice network stands for remote nodes. */
async function ticks(desktop) {
  let total = 0;
  for (const id of (await readdir("/proc")).filter(Number)) {
    const read = (name) => readFile(`/proc/${id}/${name}`, "utf8").catch(() => "");
    const fields = APP.exec(await read("stat"))?.[2].split(" ");
    if (fields && (await read("environ")).includes(desktop.root)) total += Number(fields[11]) + Number(fields[12]);
  }
  return total;
}

const cleanups = [];
try {
  const desktop = await Desktop.start({ after: (cleanup) => cleanups.push(cleanup) }, { keyring: false });
  const app = await App.open(desktop, { dataDir: desktop.path("data") });
  await createWalletWithoutBackup(app);
  await takeFunds(app, "BTC");
  await app.goTo("Swaps");
  await app.click("New swap");
  await app.choose("With a maker");
  await app.fill("You give", "0.01");
  await app.click("Review");
  await agree(app);
  await setTimeout(10_000);

  const before = await ticks(desktop);
  await setTimeout(SECONDS * 1000);
  const percent = (((await ticks(desktop)) - before) / TICKS_PER_SECOND / SECONDS) * 100;
  process.stdout.write(JSON.stringify({ idle_dashboard_percent_of_a_core: Number(percent.toFixed(2)) }));
  await app.quit();
} finally {
  for (const cleanup of cleanups) await cleanup();
}
