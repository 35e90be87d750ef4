import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { test } from "node:test";

import { fund } from "./practice.js";
import { exportLog, newWallet } from "./steps.js";

const NOT_A_KEY = "HAgk14JpMQLgt6rVgv7cBQFJWFto5Dqxi472uT3DKpqk";

/** Writes a new key as `solana-keygen` would. */
async function writeKey(path) {
  const { d, x } = generateKeyPairSync("ed25519").privateKey.export({ format: "jwk" });
  await writeFile(path, JSON.stringify([d, x].flatMap((half) => [...Buffer.from(half, "base64url")])));
}

test("another key's funds are moved in and labelled, and the log names none of it", async (t) => {
  const { desktop, practiceDir, url, app } = await newWallet(t, { network: ["--no-bitcoin", "--no-server"] });

  await app.goTo("Receive");
  await app.choose("Public");
  await app.click("Move in from a key");
  await app.fill("Private key", NOT_A_KEY);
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
  await app.sees("Edit label");
  await app.picture("entry-label");
  await app.click("Open");
  await app.sees("Open explorer.solana.com?", "dialog[open]");
  await app.picture("explorer");
  await app.click("Cancel", "dialog");

  await app.goTo("Settings");
  const log = await exportLog(app);
  assert.match(log, /started[^]*failed: bad_key[^]*failed: insufficient_funds/);
  for (const secret of [old, NOT_A_KEY, url]) assert.ok(!log.includes(secret));
});
