import assert from "node:assert/strict";
import { test } from "node:test";

import { App } from "./app.js";
import { Desktop } from "./desktop.js";
import { copyFirstBlocks } from "./practice.js";
import { answerPhraseCheck, createWalletWithoutBackup, fillNewPassword, PASSWORD, unlock } from "./steps.js";

test("a skipped backup is finished, and the password is changed and then reset", async (t) => {
  const desktop = await Desktop.start(t, { keyring: true });
  await copyFirstBlocks(desktop.path("data", "practice"));
  const app = await App.open(desktop, { dataDir: desktop.path("data") });
  const words = await createWalletWithoutBackup(app);

  await app.click("Back up now", "header");
  await app.reaches("Show recovery phrase", "reveal-phrase");
  await app.fill("Password", PASSWORD);
  await app.click("Show phrase");
  await app.reaches("Write down your recovery phrase");
  await app.shows(".phrase li", words);
  await app.click("I have written it down");
  await answerPhraseCheck(app, () => "gloaming");
  await app.until("the refusal", async () => assert.equal((await app.texts("[role=alert]")).length, 1));
  await answerPhraseCheck(app, (position) => words[position - 1]);
  await app.sees("Up to date", ".status-line");

  await app.goTo("Settings");
  await app.click("Change password");
  await app.reaches("Change password", "change-password");
  await app.fill("Current password", PASSWORD);
  await fillNewPassword(app, "the second password");
  await app.click("Change password");
  await app.reaches("Password changed");

  await app.click("Lock", "aside");
  await app.reaches("Welcome back");
  assert.deepEqual(await app.texts(".callout"), []);
  await unlock(app, PASSWORD);
  await app.refuses("Password");
  await unlock(app, "the second password");
  await app.reaches("Home");

  await app.click("Lock", "aside");
  await app.click("Forgot password?");
  await app.reaches("Set a new password", "forgot-password");
  await app.fill("Recovery phrase", words.join(" "));
  await fillNewPassword(app, "the third password");
  await app.click("Set password and unlock");
  await app.reaches("Home");

  await app.click("Lock", "aside");
  await unlock(app, "the third password");
  await app.reaches("Home");
  await app.quit();
});
