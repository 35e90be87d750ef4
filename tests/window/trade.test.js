/* global document */

import assert from "node:assert/strict";
import { test } from "node:test";

import { App } from "./app.js";
import { binary, Desktop } from "./desktop.js";
import { startNetwork } from "./practice.js";
import { createWalletWithoutBackup, takeFunds } from "./steps.js";

test("tokens are traded from the Swaps screen, through the API that Settings names", async (t) => {
  const desktop = await Desktop.start(t, { keyring: false });
  const { practiceDir, url } = await startNetwork(desktop, "--no-server", "--no-bitcoin");
  const jupiter = await desktop.spawn(binary("jupiter-stand-in"), [url]);
  const app = await App.open(desktop, { dataDir: desktop.path("data"), practiceDir });
  await createWalletWithoutBackup(app);
  await takeFunds(app, "SOL");

  await app.goTo("Swaps", "swaps-halves");
  await app.choose("Token trades");
  await app.sees("Tokens cannot be traded on this network");
  await app.picture("trade-unavailable");
  await app.click("Open Settings");
  const [api, key] = (await jupiter.firstLine).split(" ");
  await app.fill("Jupiter API", api);
  await app.fill("Jupiter API key", key);
  await app.click("Save API");
  await app.sees("with your key");
  assert.equal((await app.field("Jupiter API key")).value, "");
  await app.driver.evaluate(() => document.querySelector('[aria-label="Token trades"]').scrollIntoView());
  await app.picture("trade-settings");

  await app.goTo("Swaps");
  await app.choose("Token trades");
  await app.fill("Amount", "11");
  await app.click("Get a quote");
  await app.refuses("Amount");
  await app.fill("Amount", "2");
  await app.picture("trade-form");
  await app.click("Get a quote");
  await app.reaches("Review trade", "trade-review");
  const facts = await app.facts();
  assert.match(facts["You get at least"], /^297\.904191 USDC/);
  assert.equal(facts.Slippage, "Up to 0.5%");
  assert.equal(facts["Price impact"], "0.2%");
  assert.match(facts.Route, /^SOL to USDC on Stand-in/);
  assert.match(
    facts["Fees, at most"],
    /Network fee.*Rent to open.*Rent for accounts that the route opens 0\.0018444 SOL/,
  );

  await app.click("Confirm trade");
  await app.sees("299.401197 USDC", ".terms:has(+ .facts .copyable)");
  await app.reaches("Traded", "trade-done");
  await app.click("See activity");
  await app.openEntry("Trade");
  await app.sees("+299.401197 USDC", ".entry");
  await app.picture("trade-activity");
  await app.goTo("Home");
  await app.holds("public", "USDC", "299.401197");
});
