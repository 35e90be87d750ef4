/* global document */

import { readFile } from "node:fs/promises";
import { test } from "node:test";

import { CliWallet } from "./cli.js";
import { fund } from "./practice.js";
import { newWallet } from "./steps.js";

const GROUP = '[aria-label="Programs"]';

async function showsPrograms(app, text, picture) {
  await app.sees(text, GROUP);
  await app.driver.evaluate((css) => document.querySelector(css).scrollIntoView(), GROUP);
  await app.picture(picture);
}

test("Settings says whether the programs are the bundled ones, and who can upgrade them", async (t) => {
  const { desktop, practiceDir, app } = await newWallet(t, { network: ["--no-server", "--slot-ms", "100"] });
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
