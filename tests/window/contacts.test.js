/* global document */

import assert from "node:assert/strict";
import { test } from "node:test";

import { exportLog, newWallet, saveFile, takeFunds } from "./steps.js";

const ADA = "HAgk14JpMQLgt6rVgv7cBQFJWFto5Dqxi472uT3DKpqk";
const LIKE_ADA = "HAgk9TzUe4Wn2bXsRm6yVd8CfJ5hPa3NwLo71vtKpqk";

test("a contact is told from a payment link's look-alike, and comes back from a backup", async (t) => {
  const { app } = await newWallet(t, { network: ["--no-bitcoin", "--no-server"] });
  await takeFunds(app, "SOL");

  await app.goTo("Receive", "receive");
  await app.choose("Public");
  await app.click("Request a payment");
  await app.fill("Amount (optional)", "2,5");
  await app.fill("What it is for (optional)", "Tea & cake");
  await app.picture("request");
  await app.click("Make link");
  await app.reaches("Your payment link", "request-link");
  assert.match((await app.texts(".shared-text"))[0], /^solana:\w+\?amount=2\.5&message=Tea%20%26%20cake$/);
  await app.click("Back");
  await app.click("Back");

  await app.goTo("Settings");
  await app.click("Address book");
  await app.fill("Name", "Ada");
  await app.fill("Address", ADA);
  await app.click("Add contact");
  await app.sees(ADA, ".contact");
  await app.picture("contacts");

  await app.goTo("Send");
  await app.select("Contact", "Ada");
  await app.fill("Amount", "1");
  await app.click("Review");
  await app.sees("Ada", ".review .contact-name");
  await app.picture("review-contact");
  await app.click("Edit");
  await app.type("Recipient’s address", `solana:${LIKE_ADA}?amount=0.25&label=Ada&memo=7`);
  await app.until("the link's memo", async () => assert.equal((await app.field("Memo (optional)")).value, "7"));
  await app.picture("send-link");
  await app.click("Review");
  await app.sees("looks like that of your contact “Ada”");
  await app.sees("0.25 SOL", ".headline-amount");
  assert.deepEqual(await app.texts(".contact-name"), []);
  await app.picture("review-look-alike");

  await app.goTo("Settings");
  const backup = await saveFile(app, "Save backup", "Backup saved");
  assert.ok(!(await exportLog(app)).includes(ADA));
  await app.click("Address book");
  await app.click("Remove Ada");
  await app.click("Remove", "dialog");
  await app.sees("No contacts yet");
  await app.click("Back");
  await app.pickFile("Restore backup", backup);
  await app.sees("Added 1 contact.");
  await app.driver.evaluate(() => document.querySelector("[aria-label='Your data']").scrollIntoView());
  await app.picture("settings-data");
});
