/* global document */

import assert from "node:assert/strict";
import { test } from "node:test";

import { App } from "./app.js";
import { Desktop } from "./desktop.js";
import { jitoStandIn } from "./jito.js";
import { startNetwork } from "./practice.js";
import { confirm, createWalletWithoutBackup, takeFunds } from "./steps.js";

async function picture(app, selector, name) {
  await app.driver.evaluate((css) => document.querySelector(css).scrollIntoView(), selector);
  await app.picture(name);
}

test("a route is added and tested in Settings, and the review then offers speeds with their tips", async (t) => {
  const desktop = await Desktop.start(t, { keyring: false });
  const { practiceDir, url } = await startNetwork(desktop, "--no-server", "--no-bitcoin");
  const jito = await jitoStandIn(t, url);
  const app = await App.open(desktop, { dataDir: desktop.path("data"), practiceDir });
  await createWalletWithoutBackup(app);
  await takeFunds(app, "SOL");

  await app.goTo("Settings");
  await app.click("Routes");
  await app.click("Add a route");
  await app.click("Save route");
  await app.sees("Route number 1 needs a URL");
  await app.fill("URL", jito.url);
  await app.click("Test");
  await app.sees("It answered in");
  await picture(app, '[aria-label="Sending"] form', "route-form");
  await app.click("Save route");
  await app.sees("Jito at 127.0.0.1", ".routes");
  await picture(app, '[aria-label="Sending"]', "routes");

  await app.click("Fees and tips");
  await app.fill("Most in tip", "0.0025");
  await app.click("Save fees");
  await app.sees("Saved.");
  await picture(app, '[aria-label="Sending"] form', "fees");
  await app.click("Shield policies");
  await app.click("Live updates and lookup tables");
  await picture(app, '[aria-label="Sending"] .disclosure:nth-of-type(3)', "shield");
  await app.fill("WebSocket", jito.url.replace("http", "ws"));
  await app.click("Save these");
  await app.sees("refused a subscription, saying “401 Unauthorized”");
  await picture(app, '[aria-label="Sending"] .callout', "feed-refused");

  await app.goTo("Home");
  await app.click("Deposit");
  await app.fill("Amount", "1");
  await app.click("Review");
  await app.sees("Tip to the route 0.002 SOL", ".review");
  await app.choose("Fast");
  await app.sees("Tip to the route 0.0025 SOL", ".review");
  await app.picture("review-speeds");
  await confirm(app, "Confirm deposit", "Deposited");
  await app.holds("public", "SOL", "8.997495");
  assert.equal(jito.sent[0], "/api/v1/transactions");
});
