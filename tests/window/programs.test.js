/* global document */

import { readFile } from "node:fs/promises";
import { test } from "node:test";

import { App } from "./app.js";
import { CliWallet } from "./cli.js";
import { Desktop } from "./desktop.js";
import { fund, startNetwork } from "./practice.js";
import { createWalletWithoutBackup } from "./steps.js";

const GROUP = '[aria-label="Programs"]';

async function showsPrograms(app, text, picture) {
  await app.sees(text, GROUP);
  await app.driver.evaluate((css) => document.querySelector(css).scrollIntoView(), GROUP);
  await app.picture(picture);
}

test("Settings says whether the programs are the bundled ones, and who can upgrade them", async (t) => {
  const desktop = await Desktop.start(t, { keyring: false });
  const { practiceDir } = await startNetwork(desktop, "--no-server", "--slot-ms", "100");
  const app = await App.open(desktop, { dataDir: desktop.path("data"), practiceDir });
  await createWalletWithoutBackup(app);
  await app.goTo("Settings");
  await showsPrograms(app, "nobody can upgrade it", "programs-final");

  const deployer = await CliWallet.create(desktop, "deployer", practiceDir);
  await fund(desktop, practiceDir, deployer.solana, "2", "SOL");
  const file = desktop.path("deployed.toml");
  await deployer.run("deploy", "--out", file);
  await app.choose("Custom");
  await app.fill("Network file", await readFile(file, "utf8"));
  await app.click("Switch to custom");
  await showsPrograms(app, deployer.solana, "programs-upgradeable");
});
