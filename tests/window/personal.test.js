/* global document, window */

import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { test } from "node:test";

import { App } from "./app.js";
import { binary, Desktop } from "./desktop.js";
import { fund, startNetwork } from "./practice.js";
import { createWalletWithoutBackup } from "./steps.js";
import { eventually } from "./wait.js";

const ADA = "HAgk14JpMQLgt6rVgv7cBQFJWFto5Dqxi472uT3DKpqk";
const LIKE_ADA = "HAgk9TzUe4Wn2bXsRm6yVd8CfJ5hPa3NwLo71vtKpqk";

/** Writes a new key as `solana-keygen` would. */
async function writeKey(path) {
  const { d, x } = generateKeyPairSync("ed25519").privateKey.export({ format: "jwk" });
  await writeFile(path, JSON.stringify([d, x].flatMap((half) => [...Buffer.from(half, "base64url")])));
}

async function save(app, button, title) {
  await app.click(button);
  await app.sees(title);
  return (await app.texts(".saved-path"))[0];
}

test("a sweep, a label, a contact, links, a backup, the log, and hiding and locking the screen", async (t) => {
  const desktop = await Desktop.start(t, { keyring: true });
  const dataDir = desktop.path("data");
  const { practiceDir, url } = await startNetwork(desktop, "--no-bitcoin", "--no-server");
  const app = await App.open(desktop, { dataDir, practiceDir });
  await app.click("Connect through Tor or another proxy");
  const { host } = new URL(url);
  await app.fill("SOCKS5 proxy", host);
  await app.sees("Not saved yet");
  await app.click("Save proxy");
  await app.sees(`Proxy: ${host}`);
  await app.picture("welcome-proxy");
  await app.fill("SOCKS5 proxy", " ");
  await app.click("Save proxy");
  await app.sees("No proxy is in use");
  await createWalletWithoutBackup(app);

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

  await app.click("Move in from a key");
  await app.fill("Private key", ADA);
  await app.click("Review");
  await app.refuses("Private key");
  await app.picture("sweep");
  await writeKey(desktop.path("id.json"));
  await app.pickFile("Choose key file", desktop.path("id.json"));
  await app.sees("holds nothing");
  const [old] = (await app.texts("[role=alert]"))[0].split(" ");
  await fund(desktop, practiceDir, old, "3", "SOL");
  await fund(desktop, practiceDir, old, "40", "USDC");
  await app.pickFile("Choose key file", desktop.path("id.json"));
  await app.reaches("Review the move", "sweep-review");
  await app.click("Move funds in");
  await app.reaches("Funds moved in", "sweep-done");
  await app.click("Done");
  await app.holds("public", "USDC", "40");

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
  await app.fill("Recipient’s address", `solana:${LIKE_ADA}?amount=0.25&label=Ada&memo=7`);
  await app.until("the link's memo", async () => assert.equal((await app.field("Memo (optional)")).value, "7"));
  await app.picture("send-link");
  await app.click("Review");
  await app.sees("looks like that of your contact “Ada”");
  await app.sees("0.25 SOL", ".headline-amount");
  assert.deepEqual(await app.texts(".contact-name"), []);
  await app.picture("review-look-alike");

  await app.goTo("Home");
  await app.click("Hide balances", "aside");
  await app.hasBalance("public", ["•••• SOL", "•••• USDC"]);
  await app.picture("home-hidden");
  await app.click("Show balances", "aside");

  // Only a public network has an explorer, so the practice chain is passed off as one.
  await app.goTo("Settings");
  await app.choose("Custom");
  await app.fill("Network file", `kind = "mainnet"\n[solana]\nrpc_urls = ["${url}"]`);
  await app.click("Switch to custom");
  await app.sees("Custom network", ".network-badge");
  await app.goTo("Activity");
  await app.openEntry("Received publicly");
  await app.click("Add label");
  await app.fill("Your label", "From the old wallet");
  await app.click("Save label");
  await app.sees("From the old wallet", ".entry-label");
  await app.picture("entry-label");
  await app.click("Open");
  await app.sees("Open explorer.solana.com?", "dialog[open]");
  await app.picture("explorer");
  await app.click("Cancel", "dialog");

  await app.goTo("Settings");
  const backup = await save(app, "Save backup", "Backup saved");
  const log = await readFile(await save(app, "Export log", "Log saved"), "utf8");
  assert.match(log, /started[^]*failed: bad_key[^]*failed: insufficient_funds/);
  for (const secret of [old, ADA, url]) assert.ok(!log.includes(secret));
  await app.click("Address book");
  await app.click("Remove Ada");
  await app.click("Remove", "dialog");
  await app.sees("No contacts yet");
  await app.click("Back");
  await app.pickFile("Restore backup", backup);
  await app.sees("Added 1 contact.");
  await app.driver.evaluate(() => document.querySelector("[aria-label='Your data']").scrollIntoView());
  await app.picture("settings-data");
  await app.choose("5 minutes");
  await app.sees("5 minutes", ".chosen");
  await app.picture("settings-auto-lock");

  // A second start ends by itself, with a session bus and without. Another folder opens, here as on NVIDIA.
  const start = (env) => desktop.spawn(binary("gloam-desktop"), [], { env: { GLOAM_DATA_DIR: dataDir, ...env } });
  const [raising, alone, other] = await Promise.all([
    start({}),
    start({ DBUS_SESSION_BUS_ADDRESS: `unix:path=${desktop.path("no-bus")}` }),
    start({ GLOAM_DATA_DIR: desktop.path("other"), __GLX_VENDOR_LIBRARY_NAME: "nvidia" }),
  ]);
  await eventually(() => assert.match(alone.log, /already open/));
  await eventually(() => assert.ok(!raising.signal(0) && !alone.signal(0)));
  assert.doesNotMatch(raising.log, /already open/);
  await eventually(async () => assert.match(await readFile(desktop.path("other", "log.txt"), "utf8"), /started/));
  assert.match(await readFile(`/proc/${other.pid}/environ`, "utf8"), /WEBKIT_DISABLE_DMABUF_RENDERER=1/);
  await other.stop();

  // The screen offers nothing this short.
  const settings = { auto_lock_seconds: 1, hide_balances: false };
  await app.driver.evaluate(
    (settings) => void window.__TAURI_INTERNALS__.invoke("set_screen_settings", { settings }),
    settings,
  );
  await app.reaches("Welcome back");
});
