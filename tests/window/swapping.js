// Steps that the tests of swaps share.

import assert from "node:assert/strict";

import { App } from "./app.js";
import { Desktop } from "./desktop.js";
import { copyFirstBlocks, startNetwork } from "./practice.js";
import { createWalletWithoutBackup } from "./steps.js";

/** Opens a new wallet. With `autoMine` off, it is on a network of the test's own, and not the app's. */
export async function newWallet(t, { autoMine = true } = {}) {
  const desktop = await Desktop.start(t, { keyring: false });
  if (autoMine) await copyFirstBlocks(desktop.path("data", "practice"));
  const { practiceDir } = autoMine ? {} : await startNetwork(desktop);
  const app = await App.open(desktop, { dataDir: desktop.path("data"), practiceDir });
  return { desktop, app, words: await createWalletWithoutBackup(app) };
}

export async function useCustomNetwork(app, file) {
  await app.goTo("Settings");
  await app.choose("Custom");
  await app.fill("Network file", file);
  await app.click("Switch to custom");
  await app.sees("Switched.");
}

export async function newSwap(app, way) {
  await app.goTo("Swaps");
  await app.click("New swap");
  await app.reaches("New swap");
  await app.choose(way);
}

/** Waits until the swap on the screen says that it has paid fees in this asset, and returns them. */
export function feesPaid(app, asset) {
  return app.until(`a fee in ${asset}`, async () => {
    const fees = (await app.texts('[aria-label="Details"] .sum .amount')).filter((fee) => fee.endsWith(asset));
    assert.notDeepEqual(fees, []);
    return fees;
  });
}
