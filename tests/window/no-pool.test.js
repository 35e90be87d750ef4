import { test } from "node:test";

import { App } from "./app.js";
import { CliWallet } from "./cli.js";
import { Desktop } from "./desktop.js";
import { startNetwork } from "./practice.js";
import { confirm, createWalletWithoutBackup } from "./steps.js";

test("a custom network with no pool or Bitcoin says so, and a public send works", async (t) => {
  const desktop = await Desktop.start(t, { keyring: false });
  const { practiceDir, url } = await startNetwork(desktop);
  const payee = await CliWallet.create(desktop, "payee", practiceDir);

  const app = await App.open(desktop, { dataDir: desktop.path("data"), practiceDir });
  await createWalletWithoutBackup(app);
  await app.click("Get SOL");
  await app.hasBalance("public", ["10 SOL", "0 USDC", "0 BTC"]);

  await app.goTo("Settings");
  await app.choose("Custom");
  await app.fill("Network file", "not a network file");
  await app.click("Switch to custom");
  await app.refuses("Network file");
  await app.type("Network file", `[solana]\nrpc_urls = ["${url}"]`);
  await app.click("Switch to custom");
  await app.sees("Custom network", ".network-badge");
  await app.picture("settings-custom");

  await app.goTo("Home");
  await app.sees("Shielded funds are unavailable on this network");
  await app.sees("10 SOL", ".balance.public");
  await app.shows(".page-title button:disabled", ["Deposit", "Withdraw"]);
  await app.picture("home-no-pool");

  await app.sees("Bitcoin not set up", ".bitcoin-line");
  await app.goTo("Swaps", "swaps-unavailable");
  await app.sees("Swaps are unavailable on this network");
  await app.shows(".page-title button:disabled", ["New swap"]);

  await app.goTo("Send");
  await app.fill("Recipient’s address", payee.solana);
  await app.sees("Public payment, from your public balance");
  await app.fill("Amount", "1,000");
  await app.click("Review");
  await app.refuses("Amount");
  await app.fill("Amount", "1,5");
  await app.click("Review");
  await app.reaches("Review public payment", "review-public");
  await confirm(app, "Send publicly", "Sent publicly");
  await payee.holds("public", "1.5", "SOL");
});
