// Steps that the tests of swaps share.

import assert from "node:assert/strict";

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
