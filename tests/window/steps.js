// What a user does in more than one test.

import { readFile } from "node:fs/promises";

import { App } from "./app.js";
import { Desktop } from "./desktop.js";
import { copyFirstBlocks, startNetwork } from "./practice.js";

export const PASSWORD = "evening light on water";

/** Opens a new wallet. With `network`, a sandbox's options, it is on a network of the test's own, and not the app's. */
export async function newWallet(t, { network } = {}) {
  const desktop = await Desktop.start(t, { keyring: false });
  if (!network) await copyFirstBlocks(desktop.path("data", "practice"));
  const { practiceDir, url } = network ? await startNetwork(desktop, ...network) : {};
  const app = await App.open(desktop, { dataDir: desktop.path("data"), practiceDir });
  return { desktop, practiceDir, url, app, words: await createWalletWithoutBackup(app) };
}

export async function fillNewPassword(app, password) {
  await app.fill("New password", password);
  await app.fill("New password again", password);
}

/** Goes from the welcome screen to the new phrase, and returns its words. */
export async function createWallet(app) {
  await app.reaches("Welcome to Gloam", "welcome");
  await app.click("Create a new wallet");
  await fillNewPassword(app, PASSWORD);
  await app.reaches("Choose a password", "create");
  await app.click("Create wallet");
  await app.reaches("Write down your recovery phrase", "phrase");
  return app.texts(".phrase li");
}

/** Answers each question of the phrase check with `wordAt(position)`. */
export async function answerPhraseCheck(app, wordAt) {
  await app.reaches("Confirm your phrase", "confirm-phrase");
  for (const label of await app.texts("form label")) await app.fill(label, wordAt(Number(label.split(" ")[1])));
  await app.click("Confirm");
}

export async function openWallet(app) {
  await app.reaches("Your wallet is ready");
  await app.click("Open wallet");
  await app.reaches("Home");
}

export async function createWalletWithoutBackup(app) {
  const words = await createWallet(app);
  await app.click("Do this later");
  await openWallet(app);
  return words;
}

export async function unlock(app, password) {
  await app.reaches("Welcome back", "unlock");
  await app.fill("Password", password);
  await app.click("Unlock");
}

/** Confirms the payment under review, waits until it has ended as `outcome`, and goes home. */
export async function confirm(app, button, outcome) {
  await app.click(button);
  await app.picture("progress");
  await app.reaches(outcome, "result");
  await app.click("Done");
  await app.reaches("Home");
}

/** Takes 10 SOL or 0.5 BTC from the faucet, and waits until it can be spent. */
export async function takeFunds(app, asset) {
  await app.click(`Get ${asset}`);
  await app.holds("public", asset, asset === "BTC" ? "0.5" : "10");
}

/** Agrees to the swap under review. Nothing is locked yet. */
export async function agree(app) {
  await app.reaches("Review swap");
  await app.click("Agree to swap");
  await app.swapIs("Ready to start");
}

/** Saves a file by its button, waits for the note with this title, and returns the file's path. */
export async function saveFile(app, button, title) {
  await app.click(button);
  await app.sees(title);
  const [path] = await app.texts(".saved-path");
  return path;
}

export function saveRescue(app) {
  return saveFile(app, "Save rescue file", "Rescue file saved");
}

/** Exports the log from Settings, and returns its text. */
export async function exportLog(app) {
  return readFile(await saveFile(app, "Export log", "Log saved"), "utf8");
}
