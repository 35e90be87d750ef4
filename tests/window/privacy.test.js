import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:net";
import { test } from "node:test";

import { minus } from "./amounts.js";
import { App } from "./app.js";
import { CliWallet } from "./cli.js";
import { Desktop } from "./desktop.js";
import { copyFirstBlocks } from "./practice.js";
import { relayerFee } from "./review.js";
import { confirm, createWalletWithoutBackup, fillNewPassword, openWallet, PASSWORD, takeFunds } from "./steps.js";

test("a relayer, a receipt and a viewing key", async (t) => {
  const desktop = await Desktop.start(t, { keyring: false });
  await copyFirstBlocks(desktop.path("owner", "practice"));
  let app = await App.open(desktop, { dataDir: desktop.path("owner") });
  const words = await createWalletWithoutBackup(app);
  await takeFunds(app, "SOL");
  await app.click("Deposit");
  await app.fill("Amount", "4");
  await app.click("Review");
  await confirm(app, "Confirm deposit", "Deposited");
  await app.holds("shielded", "SOL", "4");

  const fee = await withdrawDespiteWarnings(app);
  await app.holds("shielded", "SOL", minus("3", fee));
  const payee = await CliWallet.create(desktop, "payee", app.practiceDir);
  await payFromOwnAddress(app, payee);
  const left = minus("2.5", fee);
  await app.holds("shielded", "SOL", left);

  await app.goTo("Activity");
  await app.openEntry("Withdrawal");
  assert.equal((await app.facts())["Relayer fee"], fee);
  await app.click("Export CSV");
  await app.sees("History saved");
  const [csv] = await app.texts(".callout .mono");
  assert.ok((await readFile(csv, "utf8")).includes(payee.shielded));
  await proveThePayment(app, payee);

  await setProxy(t, app);
  const key = await revealViewingKey(app);
  await app.quit();

  app = await App.open(desktop, { dataDir: desktop.path("watcher"), practiceDir: app.practiceDir });
  await watch(app, key, words);
  await app.holds("shielded", "SOL", left);
  await offersNoWayToSpend(app);
  await app.quit();
});

/** Withdraws to the address that deposited, and returns the relayer's fee. */
async function withdrawDespiteWarnings(app) {
  await app.click("Withdraw");
  await app.fill("Amount", "1");
  await app.click("Review");
  await app.reaches("Review withdrawal", "review-warnings");
  await app.sees("goes back to the address that made the deposit", ".callout.warning");
  assert.equal((await app.facts())["Submitted by"], "A relayer");
  const fee = await relayerFee(app);
  await confirm(app, "Confirm withdrawal", "Withdrawn");
  return fee;
}

async function payFromOwnAddress(app, payee) {
  await app.goTo("Send");
  await app.fill("Recipient’s address", payee.shielded);
  await app.fill("Amount", "0.5");
  await app.fill("Memo (optional)", "Invoice 12");
  await app.click("Advanced");
  await app.choose("My own address");
  await app.picture("send-advanced");
  await app.click("Review");
  await app.reaches("Review private payment", "review-own-address");
  assert.match((await app.facts())["Submitted by"], /Your own public address/);
  await confirm(app, "Send privately", "Sent privately");
}

async function proveThePayment(app, payee) {
  await app.openEntry("Sent privately");
  await app.picture("activity-receipt");
  await app.click("Receipt");
  await app.sees("Copy receipt");
  await app.reaches("Receipt", "receipt");
  const [receipt] = await app.texts(".shared-text");

  await app.click("Back");
  await app.click("Check a receipt");
  await app.fill("Receipt", receipt.slice(0, 30));
  await app.click("Check");
  await app.refuses("Receipt");
  await app.picture("receipt-refused");
  await app.fill("Receipt", receipt);
  await app.click("Check");
  await app.reaches("This payment was made", "receipt-checked");
  await app.shows(".headline-amount", ["0.5 SOL"]);
  const facts = await app.facts();
  assert.deepEqual([facts.Recipient, facts["Private memo"]], [payee.shielded, "Invoice 12"]);
}

/** The proxy only holds a port, since the practice network never goes through one. */
async function setProxy(t, app) {
  const server = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  t.after(() => server.close());
  await once(server, "listening");
  const proxy = `127.0.0.1:${server.address().port}`;

  await app.goTo("Settings");
  await app.fill("SOCKS5 proxy", "tor");
  await app.click("Save proxy");
  await app.refuses("SOCKS5 proxy");
  await app.fill("SOCKS5 proxy", proxy);
  await app.click("Save proxy");
  await app.sees(`Every connection goes through ${proxy}`);
  await app.picture("settings-proxy");
}

async function revealViewingKey(app) {
  await app.click("Show viewing key");
  await app.fill("Password", PASSWORD);
  await app.click("Show key");
  await app.reaches("Your viewing key", "viewing-key");
  const [key] = await app.texts(".shared-text");
  return key;
}

async function watch(app, key, words) {
  await app.click("Watch with a viewing key");
  await fillNewPassword(app, PASSWORD);
  await app.fill("Viewing key", words.join(" "));
  await app.click("Watch wallet");
  await app.refuses("Viewing key");
  await app.fill("Viewing key", key);
  await app.reaches("Watch a wallet", "watch");
  await app.click("Watch wallet");
  await app.reaches("Your wallet is ready", "watch-ready");
  await openWallet(app);
}

async function offersNoWayToSpend(app) {
  const sections = ["Home", "Receive", "Activity", "Settings"];
  assert.deepEqual(
    (await app.texts("nav button")).map((text) => text.trim()),
    sections,
  );
  for (const section of sections) {
    await app.goTo(section, `watch-${section.toLowerCase()}`);
    await app.sees("Watch-only", ".top-bar");
    const controls = await app.texts("main button, main .choice");
    assert.doesNotMatch(controls.join("\n"), /Deposit|Send|Withdraw|Get SOL|phrase|Public|Bitcoin/);
  }
}
