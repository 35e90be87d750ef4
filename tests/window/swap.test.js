import assert from "node:assert/strict";
import { readFile, stat, writeFile } from "node:fs/promises";
import { test } from "node:test";

import encodeQR from "qr";

import { minus } from "./amounts.js";
import { App } from "./app.js";
import { CliWallet } from "./cli.js";
import { pressCloseButton } from "./close-button.js";
import { binary, Desktop } from "./desktop.js";
import { fund, rpcUrl } from "./practice.js";
import {
  agree,
  answerPhraseCheck,
  createWallet,
  createWalletWithoutBackup,
  fillNewPassword,
  openWallet,
  PASSWORD,
  saveRescue,
  takeFunds,
  unlock,
} from "./steps.js";
import { eventually } from "./wait.js";

async function newWallet(t) {
  const desktop = await Desktop.start(t, { keyring: false });
  const app = await App.open(desktop, { dataDir: desktop.path("data") });
  return { desktop, app, words: await createWalletWithoutBackup(app) };
}

async function newSwap(app, way) {
  await app.goTo("Swaps");
  await app.click("New swap");
  await app.reaches("New swap");
  await app.choose(way);
}

/** What the swap on the screen says it has paid in this asset. */
async function feesPaid(app, asset) {
  const fees = await app.texts('[aria-label="Details"] .sum .amount');
  return fees.filter((fee) => fee.endsWith(asset));
}

test("BTC is swapped with the maker for shielded SOL, behind the lock screen", async (t) => {
  const { desktop, app } = await newWallet(t);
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
  await app.click("Lock", "aside");
  await app.sees("A swap is under way");
  await app.picture("unlock-swap-running");
  await app.until("the swap's end", async () => assert.deepEqual(await app.texts(".callout"), []));
  await unlock(app, PASSWORD);

  await app.goTo("Swaps", "swaps-past");
  assert.deepEqual(await app.texts('[aria-label="Past"] .swap-state'), ["Completed"]);
  await app.openSwap();
  await app.reaches("Swap BTC for SOL", "swap-completed");
  const btcFees = await feesPaid(app, "BTC");
  assert.notDeepEqual(btcFees, []);

  await app.goTo("Home");
  await app.holds("public", "BTC", minus("0.5", give, ...btcFees));
  // The wallet had no SOL, so a little came early, in case it had to pay for the claim itself.
  const [leftOver] = (await app.balances()).public;
  assert.match(leftOver, /^0\.00\d+ SOL$/);
  await app.holds("shielded", "SOL", minus(get, leftOver, claimFee));
  await app.goTo("Activity", "activity-swap");
  await app.openEntry("Locked in a swap");
  await app.click("See swap", "details[@open]");
  await app.reaches("Swap BTC for SOL");
  assert.deepEqual(await feesPaid(app, "SOL"), [claimFee]);
  await app.quit();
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
  assert.deepEqual(await app.texts(".timeline-now"), ["Now"]);

  await app.click("Start swap");
  await app.sees("confirmation", '[aria-label="Bitcoin lock"]');
  await app.picture("swap-underway");
  await app.swapIs("Completed");
  await app.until("both claims", async () => assert.deepEqual(await app.texts(".lock .tag"), ["Claimed", "Claimed"]));
  assert.deepEqual(await app.texts(".steps li:not(.done)"), []);
  assert.ok((await app.texts('[aria-label="Transactions"] .address')).length >= 2);
  await app.sees("Closing the escrow", '[aria-label="Details"]');
  assert.ok((await app.texts(".log li")).length >= 4);
  const [btcFees, solFees] = [await feesPaid(app, "BTC"), await feesPaid(app, "SOL")];

  await app.goTo("Home");
  await app.holds("public", "BTC", minus(get, ...btcFees));
  await app.holds("public", "SOL", minus("10", give, ...solFees));
  await app.quit();
});

test("someone's offer is read from a QR code, and the swap outlives quitting", async (t) => {
  const { desktop, app: first } = await newWallet(t);
  let app = first;
  await takeFunds(app, "SOL");
  const peer = await CliWallet.create(desktop, "peer", app.practiceDir);
  await fund(desktop, app.practiceDir, peer.bitcoin, "0.1", "BTC");
  await fund(desktop, app.practiceDir, peer.solana, "1", "SOL");
  await peer.holds("public", "0.1", "BTC");
  const offer = await peer.run("swap", "offer", "--give", "0.01", "BTC", "--get", "5", "SOL");

  await newSwap(app, "Accept an offer");
  await app.fill("Their offer", "not an offer");
  await app.click("Review");
  await app.refuses("Their offer");
  await writeFile(desktop.path("offer.gif"), encodeQR(offer.message, "gif", { scale: 4 }));
  await app.pickFile("Read a QR image", desktop.path("offer.gif"));
  await app.until("the code's text", async () => assert.equal((await app.field("Their offer")).value, offer.message));
  await app.picture("swap-accept");
  await app.click("Review");
  await agree(app);
  assert.deepEqual(await app.texts(".terms .amount"), ["5 SOL", "0.01 BTC"]);
  await app.picture("swap-reply");
  const [reply] = await app.texts(".message-text");
  await app.click("Start swap");
  await app.swapIs("Locking BTC");
  // The driver's first round sets the time by which the app must be open.
  await eventually(async () => assert.match(await readFile(desktop.path("data", "swaps-due.json"), "utf8"), /\d{10}/));

  await pressCloseButton(desktop);
  await app.sees("Open and unlock Gloam again by", "dialog[open]");
  await app.picture("closing");
  await app.click("Keep Gloam open", "dialog");
  await app.click("Lock", "aside");
  await app.reaches("Welcome back");
  await pressCloseButton(desktop);
  await app.quitAnyway();

  app = await App.open(desktop, { dataDir: desktop.path("data") });
  await app.sees("A swap is waiting for your password");
  await app.picture("unlock-swap-waiting");
  await unlock(app, PASSWORD);
  await app.sees("Backup needed", ".status-line");
  await app.picture("home-swap");
  await app.openSwap();
  await peer.run("swap", "accept", reply);
  await peer.runSwaps();
  await app.swapIs("Completed");
  const btcFees = await feesPaid(app, "BTC");
  await app.goTo("Home");
  await app.holds("public", "BTC", minus("0.01", ...btcFees));
  await eventually(async () => assert.equal((await peer.run("swap", "list")).swaps[0].state, "completed"));
  await app.quit();
});

test("an offer is cancelled, and another is finished from its rescue file in an empty folder", async (t) => {
  const { desktop, app, words } = await newWallet(t);
  await takeFunds(app, "BTC");
  await takeFunds(app, "SOL");
  const peer = await CliWallet.create(desktop, "peer", app.practiceDir);
  await fund(desktop, app.practiceDir, peer.solana, "6", "SOL");

  await makeOffer(app);
  await app.click("Cancel swap");
  await app.picture("swap-cancel");
  await app.click("Cancel it", "dialog");
  await app.swapIs("Cancelled");

  const reply = await peer.run("swap", "accept", await makeOffer(app));
  await app.fill("Their reply", reply.message);
  await app.click("Review");
  await agree(app);
  const rescue = await saveRescue(app);
  await app.click("Start swap");
  await app.sees("Locked", '[aria-label="Bitcoin lock"] .tag');
  await app.picture("swap-locked");
  await app.goTo("Swaps", "swaps");
  assert.equal((await app.texts('[aria-label="Active"] .swap-row')).length, 1);
  assert.deepEqual(await app.texts('[aria-label="Past"] .swap-state'), ["Cancelled"]);
  await pressCloseButton(desktop);
  await app.quitAnyway();

  const second = await App.open(desktop, { dataDir: desktop.path("second"), practiceDir: app.practiceDir });
  await restore(second, words);
  await second.goTo("Swaps");
  await writeFile(desktop.path("notes.txt"), "not a rescue file");
  await second.pickFile("Import rescue file", desktop.path("notes.txt"));
  await second.sees("rescue file", "[role=alert]");
  await second.pickFile("Import rescue file", rescue);
  await second.reaches("Swap BTC for SOL");
  await peer.runSwaps();
  await second.swapIs("Completed");
  const solFees = await feesPaid(second, "SOL");
  await second.goTo("Home");
  await second.holds("public", "SOL", minus("15", ...solFees));
  await second.quit();
});

test("a swap that is ready asks for the user, and its lock is bumped while it waits", async (t) => {
  const desktop = await Desktop.start(t, { keyring: false });
  const practiceDir = desktop.path("chain");
  // Unlike the app's own, this network mines only when told to.
  await desktop.spawn(binary("gloam-sandbox"), ["run", "--dir", practiceDir]);
  await rpcUrl(practiceDir);
  const app = await App.open(desktop, { dataDir: desktop.path("data"), practiceDir });
  const words = await createWallet(app);
  await app.click("I have written it down");
  await answerPhraseCheck(app, (position) => words[position - 1]);
  await openWallet(app);
  await takeFunds(app, "BTC");
  await newSwap(app, "With a maker");
  await app.fill("You give", "0.01");
  await app.click("Review");
  await agree(app);

  await app.goTo("Home");
  await app.sees("A swap needs you", ".status-line");
  await app.click("See swap", "header");
  await app.click("Start swap");
  await app.sees("0 of 3 confirmations", '[aria-label="Bitcoin lock"]');
  await app.sees("Up to date", ".status-line");
  const paid = async () => Number.parseFloat((await feesPaid(app, "BTC"))[0]);
  const before = await paid();
  await app.click("Bump fee");
  await app.picture("swap-bump");
  await app.click("Pay a higher fee", "dialog");
  await app.until("a higher fee", async () => assert.ok((await paid()) > before));
  await desktop.run(binary("gloam-sandbox"), ["mine", "--dir", practiceDir, "1"]);
  await app.sees("1 of 3 confirmations", '[aria-label="Bitcoin lock"]');
});

/** Offers 0.01 BTC for 5 SOL, and returns the message. */
async function makeOffer(app) {
  await newSwap(app, "Make an offer");
  await app.fill("You give", "0.01");
  await app.fill("You get", "5");
  await app.picture("swap-offer");
  await app.click("Review");
  await app.reaches("Review offer");
  await app.click("Make offer");
  await app.swapIs("Waiting for a reply");
  await app.picture("swap-offered");
  const [message] = await app.texts(".message-text");
  return message;
}

async function restore(app, words) {
  await app.click("Restore from a phrase");
  await app.fill("Recovery phrase", words.join(" "));
  await app.click("Continue");
  await fillNewPassword(app, PASSWORD);
  await app.click("Restore wallet");
  await openWallet(app);
}
