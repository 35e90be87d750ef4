import assert from "node:assert/strict";
import { stat } from "node:fs/promises";
import { test } from "node:test";

import { minus } from "./amounts.js";
import { pressCloseButton } from "./close-button.js";
import { mine } from "./practice.js";
import { agree, newWallet, PASSWORD, saveRescue, takeFunds, unlock } from "./steps.js";
import { feesPaid, newSwap } from "./swapping.js";

test("BTC is swapped with the maker for shielded SOL, behind the lock screen", async (t) => {
  // With no block until the test mines one, the swap cannot end before the screen is locked.
  const { desktop, app } = await newWallet(t, { network: [] });
  await takeFunds(app, "BTC");
  await app.goTo("Swaps", "swaps-empty");
  await app.sees("No swaps yet");

  await newSwap(app, "With a maker");
  await app.fill("You give", "0.6");
  await app.click("Review");
  await app.until("the refusal", async () => assert.equal((await app.texts("[role=alert]")).length, 1));
  await app.fill("You give", "0.01");
  await app.choose("Shield the SOL");
  await app.picture("swap-maker");
  await app.click("Review");
  await app.reaches("Review swap", "swap-review");
  const [give, get] = await app.texts(".terms .amount");
  assert.equal(give, "0.01 BTC");
  assert.match((await app.facts()).Rate, /^1 BTC = (49|50)\d(\.\d+)? SOL$/);
  assert.match((await app.facts())["Back ends"], /127\.0\.0\.1/);
  await app.sees("hash", ".callout");
  const claimFee = (await app.texts(".sum .amount")).find((fee) => fee.endsWith("SOL"));
  await agree(app);
  await app.picture("swap-ready");

  const rescue = await saveRescue(app);
  assert.ok(rescue.startsWith(desktop.env.HOME));
  assert.ok((await stat(rescue)).size > 0);
  await app.picture("swap-rescue");

  await app.click("Start swap");
  await app.swapIs("Locking BTC");
  await app.sees("0 of 3 confirmations", '[aria-label="Bitcoin lock"]');
  await app.click("Lock", "aside");
  await app.sees("A swap is under way");
  await app.picture("unlock-swap-running");
  await mine(desktop, app.practiceDir, 3);
  await app.shows(".callout", []);
  await unlock(app, PASSWORD);

  await app.goTo("Swaps", "swaps-past");
  await app.shows('[aria-label="Past"] .swap-state', ["Completed"]);
  await app.openSwap();
  await app.reaches("Swap BTC for SOL", "swap-completed");
  const btcFees = await feesPaid(app, "BTC");

  await app.goTo("Home");
  await app.holds("public", "BTC", minus("0.5", give, ...btcFees));
  // The wallet had no SOL, so a little came early, in case it had to pay for the claim itself.
  const leftOver = await app.until("the SOL that came early", async () => {
    const [sol] = (await app.balances()).public;
    assert.match(sol, /^0\.00\d+ SOL$/);
    return sol;
  });
  await app.holds("shielded", "SOL", minus(get, leftOver, claimFee));
  await app.goTo("Activity", "activity-swap");
  await app.openEntry("Locked in a swap");
  await app.click("See swap", "details[@open]");
  await app.reaches("Swap BTC for SOL");
  assert.deepEqual(await feesPaid(app, "SOL"), [claimFee]);
});

test("SOL is swapped with the maker for BTC, and followed to its end", async (t) => {
  const { app } = await newWallet(t);
  await takeFunds(app, "SOL");
  await newSwap(app, "With a maker");
  await app.choose("SOL for BTC");
  await app.fill("You give", "5");
  await app.click("Review");
  await agree(app);
  const [give, get] = await app.texts(".terms .amount");
  assert.equal(give, "5 SOL");
  await app.shows(".timeline-now", ["Now"]);

  await app.click("Start swap");
  await app.sees("confirmation", '[aria-label="Bitcoin lock"]');
  await app.picture("swap-underway");
  await app.swapIs("Completed");
  await app.shows(".lock .tag", ["Claimed", "Claimed"]);
  assert.deepEqual(await app.texts(".steps li:not(.done)"), []);
  assert.ok((await app.texts('[aria-label="Transactions"] .address')).length >= 2);
  await app.sees("Closing the escrow", '[aria-label="Details"] .sum');
  assert.ok((await app.texts(".log li")).length >= 4);
  const [btcFees, solFees] = [await feesPaid(app, "BTC"), await feesPaid(app, "SOL")];

  await app.goTo("Home");
  await app.holds("public", "BTC", minus(get, ...btcFees));
  await app.holds("public", "SOL", minus("10", give, ...solFees));
  await app.quit();
});

test("a lock that is in no block is taken back, and a new claim is watched until it is deep", async (t) => {
  const { desktop, app } = await newWallet(t, { network: [] });
  await takeFunds(app, "BTC");
  await takeFunds(app, "SOL");

  async function start(direction, amount) {
    await newSwap(app, "With a maker");
    await app.choose(direction);
    await app.fill("You give", amount);
    await app.click("Review");
    await agree(app);
    await app.click("Start swap");
    await app.sees("0 of 3 confirmations", '[aria-label="Bitcoin lock"]');
  }

  await start("BTC for SOL", "0.01");
  await app.click("Cancel swap");
  await app.sees("A miner may still take the lock first", "dialog[open]");
  await app.picture("swap-take-back");
  await app.click("Cancel it", "dialog");
  await app.swapIs("Refunding");
  await app.shows("dialog[open]", []);
  await app.picture("swap-taking-back");
  await mine(desktop, app.practiceDir, 6);
  await app.goTo("Activity");
  await app.openEntry("Fee for a swap");
  await app.picture("activity-taken-back");
  await app.goTo("Swaps");
  await app.shows('[aria-label="Past"] .swap-state', ["Cancelled"]);

  await start("SOL for BTC", "5");
  await mine(desktop, app.practiceDir, 3);
  await app.sees("BTC claim", '[aria-label="Transactions"]');
  await mine(desktop, app.practiceDir, 1);
  await app.swapIs("Completed");
  await app.sees("in case the claim has to be sent again", ".fact");
  await app.picture("swap-settling");
  await app.goTo("Swaps", "swaps-settling");
  await pressCloseButton(desktop);
  await app.sees("Quit before a swap has settled?", "dialog[open]");
  await app.picture("closing-settling");
  await app.click("Keep Gloam open", "dialog");
  await app.click("Lock", "aside");
  await app.reaches("Welcome back", "unlock-swap-settling");
  await app.sees("It carries on while Gloam is locked", ".callout");
  await mine(desktop, app.practiceDir, 5);
  await app.shows(".callout", []);
});
