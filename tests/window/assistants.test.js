/* global document */

import assert from "node:assert/strict";
import { test } from "node:test";

import { Assistant } from "../mcp/assistant.js";
import { newWallet, PASSWORD, takeFunds } from "./steps.js";
import { eventually } from "./wait.js";

const GROUP = '[aria-label="Assistants"]';
const SHOP = "HAgk14JpMQLgt6rVgv7cBQFJWFto5Dqxi472uT3DKpqk";

async function shows(app, text, picture, part = GROUP) {
  await app.sees(text, GROUP);
  await app.driver.evaluate((css) => document.querySelector(css).scrollIntoView(), part);
  await app.picture(picture);
}

test("an assistant set up from Settings pays within its limits, and only while the app is unlocked", async (t) => {
  const { desktop, app } = await newWallet(t, { network: ["--no-server", "--no-bitcoin", "--slot-ms", "100"] });
  await takeFunds(app, "SOL");

  await app.goTo("Settings");
  await shows(app, "mcpServers", "assistants-off");
  const [configuration] = await app.texts(".configuration pre");
  assert.ok(!configuration.includes(PASSWORD));
  const assistant = await Assistant.connect(t, desktop, JSON.parse(configuration).mcpServers.gloam);
  await eventually(() => assistant.refused("assistants_off", "gloam_balance"));

  await app.choose("Let assistants use this wallet");
  await shows(app, "Read-only", "assistants-read-only");
  const payment = { to: SHOP, amount: "0.5", memo: "Order 17" };
  await assistant.refused("read_only", "gloam_transfer", payment);

  await app.click("Set limits");
  await app.until("the focus", async () => assert.ok((await app.field("SOL per payment")).focused));
  await app.fill("SOL per payment", "1");
  await app.fill("SOL per day", "2.5");
  await app.fill("Recipients", SHOP);
  await app.click("Allow spending");
  await app.refuses("Password");
  await app.fill("Password", PASSWORD);
  await shows(app, "Allow spending", "assistants-form", ".spending");
  await app.click("Allow spending");
  await app.sees("Within limits", GROUP);

  assert.equal((await assistant.call("gloam_transfer", payment)).status, "confirmed");
  const [{ left }] = (await assistant.call("gloam_balance")).spending.limits;
  await shows(app, `${left} SOL`, "assistants-limits");
  await app.click("Revoke on all networks");
  await app.sees("Read-only", GROUP);
  await assistant.refused("read_only", "gloam_deposit", { amount: "0.1" });

  await app.goTo("Activity");
  await app.sees("By an assistant", ".entry:first-of-type");
  assert.equal((await app.texts(".by-assistant")).length, 1);
  await app.picture("assistants-activity");

  await app.click("Lock", "aside");
  await app.reaches("Welcome back");
  await assistant.refused("locked", "gloam_balance");
});
