// Steps that the tests of swaps share.

import { App } from "./app.js";
import { Desktop } from "./desktop.js";
import { createWalletWithoutBackup } from "./steps.js";

export async function newWallet(t) {
  const desktop = await Desktop.start(t, { keyring: false });
  const app = await App.open(desktop, { dataDir: desktop.path("data") });
  return { desktop, app, words: await createWalletWithoutBackup(app) };
}

export async function newSwap(app, way) {
  await app.goTo("Swaps");
  await app.click("New swap");
  await app.reaches("New swap");
  await app.choose(way);
}

/** What the swap on the screen says it has paid in this asset. */
export async function feesPaid(app, asset) {
  const fees = await app.texts('[aria-label="Details"] .sum .amount');
  return fees.filter((fee) => fee.endsWith(asset));
}
