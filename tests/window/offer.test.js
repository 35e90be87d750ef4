import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import { test } from "node:test";

import encodeQR from "qr";

import { minus } from "./amounts.js";
import { App } from "./app.js";
import { CliWallet } from "./cli.js";
import { pressCloseButton } from "./close-button.js";
import { Desktop } from "./desktop.js";
import { answers, fund, mine, rpcUrl, startNetwork } from "./practice.js";
import {
  agree,
  answerPhraseCheck,
  createWallet,
  fillNewPassword,
  newWallet,
  openWallet,
  PASSWORD,
  saveRescue,
  takeFunds,
  unlock,
} from "./steps.js";
import { feesPaid, newSwap } from "./swapping.js";
import { eventually } from "./wait.js";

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
  await app.shows(".terms .amount", ["5 SOL", "0.01 BTC"]);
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
  await app.sees("A swap is under way");
  assert.ok(await answers(await rpcUrl(app.practiceDir)), "the swap has no network behind the lock screen");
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
  await app.shows('[aria-label="Past"] .swap-state', ["Cancelled"]);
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
  const { practiceDir } = await startNetwork(desktop);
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
  await mine(desktop, practiceDir, 1);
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
